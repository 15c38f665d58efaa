"""A snapshot has primitive variables at its nodes, and the scheme's polynomials are of conserved
ones. So values between nodes are taken by way of those, where the system is known here."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .arrays import Array

Values = Callable[[str], Array]


def equations_in(listing: Path) -> dict[str, str]:
    """The keys of the subsection Equations in a run's parameters.prm, if there is one."""
    try:
        text = listing.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return {}
    section = re.search(r"(?ms)^subsection Equations$(.*?)^end$", text)
    pairs = re.findall(r"(?m)^\s*set ([^=]*?)\s*=\s*(.*?)\s*$", section[1] if section else "")
    return {key.lower(): value for key, value in pairs}


def number_of(text: str) -> float:
    """It may be a fraction, and have Fortran's exponent."""
    plain = re.sub(r"[\s\"']", "", text.lower()).replace("d", "e").replace("\u2212", "-")
    numerator, _, denominator = plain.partition("/")
    return float(numerator) / float(denominator or 1)


@dataclass
class Mixing:
    """How the values at a point follow from weights for the nodes of its cell."""
    density: str = ""
    per_mass: Iterable[str] = ()
    gamma: float | None = None  # if the pressure is that of an ideal or a stiffened gas
    field_energy: float = 0  # over B^2

    @staticmethod
    def of(keys: dict[str, str]) -> "Mixing":
        system = keys.get("system", "").lower()
        if system not in ("euler", "mhd", "shallow water"):
            return Mixing()
        has_gamma = keys.get("equation of state", "").lower() in ("ideal", "stiffened")
        is_gaussian = keys.get("magnetic units", "").lower() == "gaussian"
        gamma = number_of(keys["gamma"]) if has_gamma else None
        return Mixing("h" if system == "shallow water" else "rho",
                      ["vx", "vy", "vz", *re.findall(r"\w+", keys.get("scalars", ""))], gamma,
                      0 if system != "mhd" else 1 / (8 * np.pi) if is_gaussian else 0.5)

    def _other_energy(self, values: Values) -> Array:
        energy: Array = 0.5 * values("rho") * sum(values("v" + axis)**2 for axis in "xyz")
        if self.field_energy > 0:
            energy += self.field_energy * sum(values(name)**2 for name in ("Bx", "By", "Bz"))
        return energy

    def at_points(self, name: str, at_nodes: Values, weights: Array) -> Array:
        def mixed(nodal: Array) -> Array:
            values: Array = np.einsum("pn,pn...->p...", weights, nodal)
            return values

        plain = mixed(at_nodes(name))
        if name in self.per_mass:
            mass = mixed(at_nodes(self.density))
            np.divide(mixed(at_nodes(self.density) * at_nodes(name)), mass, out=plain,
                      where=mass > 0)
        elif name == "p" and self.gamma is not None:
            there = self._other_energy(lambda other: self.at_points(other, at_nodes, weights))
            plain += (self.gamma - 1) * (mixed(self._other_energy(at_nodes)) - there)
        return plain
