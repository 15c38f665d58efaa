"""VTK's linear and Lagrange cells, as polynomials on the unit simplex or the unit cube."""

import itertools
import math
from functools import cache

import numpy as np

from .arrays import Array

# By VTK's number: the dimension, and whether it is a simplex.
KINDS = {3: (1, False), 68: (1, False), 5: (2, True), 69: (2, True), 9: (2, False),
         70: (2, False), 10: (3, True), 71: (3, True), 12: (3, False), 72: (3, False)}

TRIANGLE_EDGES = [(0, 1), (1, 2), (2, 0)]
QUAD_EDGES = [(0, 1), (1, 3), (2, 3), (0, 2)]


def on_edges(v: Array, edges: list[tuple[int, int]], n: int) -> list[Array]:
    return [v[a] + i / n * (v[b] - v[a]) for a, b in edges for i in range(1, n)]


def simplex_nodes(v: Array, n: int) -> list[Array]:
    """The corners, the edges, the faces, and then a smaller simplex in the same way."""
    if n <= 0:
        return [v[0]] if n == 0 else []

    def inset(corners: Array) -> list[Array]:
        return simplex_nodes(corners + (corners.sum(0) - len(corners) * corners) / n,
                             n - len(corners))

    if len(v) == 3:
        return [*v, *on_edges(v, TRIANGLE_EDGES, n), *inset(v)]
    faces = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]]
    return [*v, *on_edges(v, TRIANGLE_EDGES + [(0, 3), (1, 3), (2, 3)], n),
            *(node for face in faces for node in inset(v[face])), *inset(v)]


def cube_nodes(dimension: int, n: int) -> list[Array]:
    """In the order of VTK's file version 1.0."""
    v = np.array([corner[::-1] for corner in itertools.product([0., 1.], repeat=dimension)])

    def inside(origin: int, *ends: int) -> list[Array]:
        axes = (v[list(ends[::-1])] - v[origin]) / n
        return [v[origin] + steps @ axes
                for steps in itertools.product(range(1, n), repeat=len(ends))]

    if dimension == 1:
        return [*v, *inside(0, 1)]
    if dimension == 2:
        return [*v[[0, 1, 3, 2]], *on_edges(v, QUAD_EDGES, n), *inside(0, 1, 2)]
    edges = QUAD_EDGES + [(a + 4, b + 4) for a, b in QUAD_EDGES] + [(a, a + 4) for a in range(4)]
    faces = [(0, 2, 4), (1, 3, 5), (0, 1, 4), (2, 3, 6), (0, 1, 2), (4, 5, 6)]
    return [*v[[0, 1, 3, 2, 4, 5, 7, 6]], *on_edges(v, edges, n),
            *(node for face in faces for node in inside(*face)), *inside(0, 1, 2, 4)]


class Shape:
    def __init__(self, dimension: int, is_simplex: bool, order: int) -> None:
        self.dimension, self.is_simplex, self.order = dimension, is_simplex, order
        corners = np.vstack([np.zeros(dimension), np.eye(dimension)])
        self.nodes = np.array(simplex_nodes(corners, order) if is_simplex
                              else cube_nodes(dimension, order))
        self.centre: Array = self.nodes.mean(0)
        self._powers = np.array([powers for powers in
                                 itertools.product(range(order + 1), repeat=dimension)
                                 if not is_simplex or sum(powers) <= order])
        self._inverse = np.linalg.inv(self._monomials(self.nodes).T)

    @property
    def linear(self) -> "Shape":
        return shape_of_order(self.dimension, self.is_simplex, 1)

    def _monomials(self, xi: Array, derivative: int | None = None) -> Array:
        """A row for each, in powers of 2 (xi - centre)."""
        rows = np.ones((len(self._powers), len(xi)))
        for axis, exponents in enumerate(self._powers.T):
            table = np.ones((self.order + 1, len(xi)))
            table[1:] = 2 * (xi[:, axis] - self.centre[axis])
            np.cumprod(table, axis=0, out=table)
            rows *= (2 * exponents[:, None] * table[exponents - 1] if axis == derivative
                     else table[exponents])
        return rows

    def weights(self, xi: Array, derivative: int | None = None) -> Array:
        """Of the nodes in the value at each point, or in its derivative along an axis."""
        weights: Array = self._monomials(xi, derivative).T @ self._inverse
        return weights

    def distance_outside(self, xi: Array) -> Array:
        beyond: Array = np.maximum(-xi.min(1), (xi.sum(1) if self.is_simplex else xi.max(1)) - 1)
        return beyond


@cache
def shape_of_order(dimension: int, is_simplex: bool, order: int) -> Shape:
    return Shape(dimension, is_simplex, order)


def shape_of(vtk_type: int, n_nodes: int) -> Shape:
    dimension, is_simplex = KINDS[vtk_type]
    order = next(n for n in itertools.count(1) if n_nodes <= (
        math.comb(n + dimension, dimension) if is_simplex else (n + 1)**dimension))
    return shape_of_order(dimension, is_simplex, order)
