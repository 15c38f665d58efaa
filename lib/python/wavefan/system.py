"""A conservation law with its Riemann solvers, on arrays of states."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Columns
from .compiled import Keys, core, overrides_of
from .errors import InputError

State = Mapping[str, ArrayLike]


def columns_of(names: list[str], rows: Array, shape: tuple[int, ...]) -> Columns:
    return {name: row.reshape(shape)[()] for name, row in zip(names, rows)}


class System:
    """`keys` are those of the subsection Equations, as in System("euler", {"Gamma": 5 / 3}).

    A state has primitive variables by name, as numbers or as arrays that broadcast together; those
    that it leaves out are 0. Fluxes come by the names of the conserved variables.
    """

    def __init__(self, name: str = "euler", keys: Keys | None = None) -> None:
        self._laws = core().Laws(overrides_of({"System": name, **(keys or {})}, "Equations/"))
        self.primitive_names: list[str] = self._laws.primitive_names()
        self.conserved_names: list[str] = self._laws.conserved_names()
        self.solvers: list[str] = self._laws.solvers()
        self.vertex_solvers: list[str] = self._laws.vertex_solvers()

    def _rows(self, states: list[State], vector: ArrayLike = 0.,
              names: list[str] | None = None) -> tuple[list[Array], Array, tuple[int, ...]]:
        """A row for each variable of each state, and for each component of a vector."""
        names = names or self.primitive_names
        for state in states:
            if not isinstance(state, Mapping) or set(state) - set(names):
                raise InputError(f"cannot use the state {state}. Give a dict of some of: "
                                 f"{', '.join(names)}.")
        components = np.atleast_1d(np.asarray(vector, dtype=float))
        try:
            arrays = np.broadcast_arrays(*(state.get(name, 0.) for state in states
                                           for name in names), *np.moveaxis(components, -1, 0))
        except ValueError as error:
            raise InputError(f"the arrays do not fit together: {error}") from None
        rows = np.reshape(arrays, (len(arrays), -1)).astype(float)
        n = len(states) * len(names)
        return np.split(rows[:n], len(states)), rows[n:], arrays[0].shape

    @staticmethod
    def _unit_normals(components: Array) -> Array:
        lengths = np.linalg.norm(components, axis=0)
        if len(components) > 3 or not np.all((lengths > 0) & np.isfinite(lengths)):
            raise InputError("a normal has one to three components, and a length above 0.")
        normals: Array = np.pad(components, [(0, 3 - len(components)), (0, 0)]) / lengths
        return normals

    def conserved(self, state: State) -> Columns:
        (rows,), _, shape = self._rows([state])
        return columns_of(self.conserved_names, self._laws.conserved(rows), shape)

    def primitive(self, conserved: State) -> Columns:
        (rows,), _, shape = self._rows([conserved], names=self.conserved_names)
        return columns_of(self.primitive_names, self._laws.primitive(rows), shape)

    def flux(self, state: State, normal: ArrayLike = (1, 0, 0)) -> Columns:
        """The physical one."""
        (rows,), normals, shape = self._rows([state], normal)
        return columns_of(self.conserved_names, self._laws.flux(rows, self._unit_normals(normals)),
                          shape)

    def face_flux(self, solver: str, left: State, right: State, normal: ArrayLike = (1, 0, 0),
                  options: Keys | None = None) -> Columns:
        """That of one of `solvers`. Its `options` are keys of the subsection Scheme."""
        rows, normals, shape = self._rows([left, right], normal)
        fluxes = self._laws.face_flux(solver, overrides_of(options, "Scheme/"), *rows,
                                      self._unit_normals(normals))
        return columns_of(self.conserved_names, fluxes, shape)

    def vertex_fluxes(self, solver: str, right_up: State, left_up: State, left_down: State,
                      right_down: State, options: Keys | None = None) -> tuple[Columns, Columns]:
        """Along x and along y, of one of `vertex_solvers`, where four states meet."""
        rows, _, shape = self._rows([right_up, left_up, left_down, right_down])
        along_x, along_y = self._laws.vertex_fluxes(solver, overrides_of(options, "Scheme/"), *rows)
        return (columns_of(self.conserved_names, along_x, shape),
                columns_of(self.conserved_names, along_y, shape))

    def exact(self, left: State, right: State, xi: ArrayLike) -> Columns:
        """The solution of the Riemann problem along x, at xi = x / t."""
        if np.isnan(np.asarray(xi, dtype=float)).any():
            raise InputError("xi = x / t is not a number. Choose a time after 0.")
        (lefts, rights), speeds, shape = self._rows([left, right], np.asarray(xi)[..., None])
        return columns_of(self.primitive_names, self._laws.exact(lefts, rights, speeds), shape)
