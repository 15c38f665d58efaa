#!/usr/bin/env python3
"""Prints tests/reference/adaptive_blast.csv, in a few minutes.

It solves the blast along its radius, by a scheme that shares no code with wavefan: finite volumes
with van Leer's slopes, the HLLC flux and Heun's steps.
"""

import numpy as np
from numpy.typing import NDArray

GAMMA = 1.4
Array = NDArray[np.float64]


def conserved(W: Array) -> Array:
    rho, v, p = W
    return np.array([rho, rho * v, p / (GAMMA - 1) + rho * v**2 / 2])


def primitive(U: Array) -> Array:
    rho, m, E = U
    return np.array([rho, m / rho, (GAMMA - 1) * (E - m**2 / (2 * rho))])


def hllc(left: Array, right: Array) -> Array:
    """Toro (2009), section 10.4."""
    c_left, c_right = (np.sqrt(GAMMA * W[2] / W[0]) for W in (left, right))
    S_left = np.minimum(left[1] - c_left, right[1] - c_right)
    S_right = np.maximum(left[1] + c_left, right[1] + c_right)
    m_left, m_right = left[0] * (S_left - left[1]), right[0] * (S_right - right[1])
    S_star = (right[2] - left[2] + m_left * left[1] - m_right * right[1]) / (m_left - m_right)

    W, S = np.where(S_star > 0, left, right), np.where(S_star > 0, S_left, S_right)
    (rho, v, p), U = W, conserved(W)
    U_star = rho * (S - v) / (S - S_star) * np.array(
        [1 + 0 * v, S_star, U[2] / rho + (S_star - v) * (S_star + p / (rho * (S - v)))])
    flux: Array = v * U + np.array([0 * p, p, p * v])
    flux += np.where(S_star > 0, np.minimum(S, 0), np.maximum(S, 0)) * (U_star - U)
    return flux


def rate_of_change(U: Array, faces: Array) -> Array:
    W = primitive(U)
    mirror = np.array([[1], [-1], [1]])
    wide = np.hstack([mirror * W[:, 1::-1], W, W[:, -1:], W[:, -1:]])
    below, above = np.diff(wide)[:, :-1], np.diff(wide)[:, 1:]
    half_slope = np.maximum(below * above, 0) / (below + above + 1e-300)
    flux = hllc((wide[:, 1:-1] + half_slope)[:, :-1], (wide[:, 1:-1] - half_slope)[:, 1:])
    change: Array = -np.diff(faces * flux)
    change[1] += W[2] * np.diff(faces)
    change /= np.diff(faces**2 / 2)
    return change


def density_at(end_time: float, n_zones: int) -> tuple[Array, Array]:
    faces = np.linspace(0, 1, n_zones + 1)
    r = (faces[1:] + faces[:-1]) / 2
    U = conserved(np.array([1 + 0 * r, 0 * r, np.where(r < 0.1, 10, 0.1)]))
    time = 0.0
    while time < end_time:
        rho, v, p = primitive(U)
        dt = min(0.5 / n_zones / np.max(abs(v) + np.sqrt(GAMMA * p / rho)), end_time - time)
        later = U + dt * rate_of_change(U, faces)
        U = (U + later + dt * rate_of_change(later, faces)) / 2
        time += dt
    return r, U[0]


def main() -> None:
    r, rho = (values.reshape(-1, 2).mean(axis=1) for values in density_at(0.5, 5000))
    end = np.nonzero(abs(rho - 1) > 1e-7)[0][-1] + 2
    print("# The blast of euler/adaptive_blast.prm at t = 0.5, from adaptive_blast.py "
          "with 5000 zones.", "r,rho",
          *(f"{x:.4f},{value:.6f}" for x, value in zip(r[:end], rho[:end])), "2,1", sep="\n")


if __name__ == "__main__":
    main()
