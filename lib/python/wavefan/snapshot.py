"""The solution at one time."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Columns, as_points
from .cells import Cells, Group, Places, in_parts
from .conserved import Mixing, equations_in
from .errors import InputError
from .spectrum import power_spectrum
from .stamp import Stamp
from .vtu import Piece, damaged, pieces_of

LABELS = ("level", "rank", "limited", "cluster")
MOST_GRID_POINTS = 1 << 24  # unless more are asked for


def names_of_components(vector: str, n_components: int) -> list[str]:
    """vx of v, vx1 of v1, and vorticity_x of vorticity."""
    suffixes = {3: "x y z", 6: "xx yy zz xy yz xz"}.get(n_components, "").split()
    short = re.fullmatch(r"(\D)(\d*)", vector)
    return [short[1] + suffix + short[2] if short else f"{vector}_{suffix}"
            for suffix in suffixes or [str(k) for k in range(n_components)]]


class Snapshot:
    """A .vtu or .pvtu file. Nothing is read before it is needed, and what has been read is kept.

    snapshot["rho"] has the values as they are stored: one for each of `points`, or for each cell
    on blocks. A vector has a row for each, and its components have names of their own.
    """

    def __init__(self, file: str | Path, time: float | None = None) -> None:
        self.file = Path(file)
        self._stamp = Stamp(self.file.parent)
        self.time = float(self._pieces[0].read("FieldData", "TimeValue")[0] if time is None
                          else time)
        self._arrays: Columns = {}

    def __repr__(self) -> str:
        return f"Snapshot({str(self.file)!r}, time={self.time})"

    def forget(self) -> None:
        """Frees what has been read."""
        vars(self).pop("cells", None)
        self._arrays.clear()

    @cached_property
    def _all_pieces(self) -> list[Piece]:
        return pieces_of(self.file)

    @property
    def _pieces(self) -> list[Piece]:
        self._stamp.check()
        return self._all_pieces

    def _joined(self, section: str, name: str) -> Array:
        parts = [piece.read(section, name) for piece in self._pieces]
        return np.concatenate(parts) if len(parts) > 1 else parts[0]

    @cached_property
    def _catalogue(self) -> dict[str, tuple[str, str, int | None]]:
        """For each name: the section and the array of the file, and its column there."""
        found: dict[str, tuple[str, str, int | None]] = {}
        for entry in self._pieces[0].entries:
            if entry.section in ("PointData", "CellData"):
                name = entry.attributes["Name"]
                n = int(entry.attributes.get("NumberOfComponents", 1))
                for column, component in enumerate(names_of_components(name, n) if n > 1 else []):
                    found[component] = entry.section, name, column
                found[name] = entry.section, name, None
        return found

    @property
    def names(self) -> list[str]:
        """Of all fields and their components, and then of the labels of cells."""
        return list(self._catalogue)

    def components_of(self, name: str) -> list[str]:
        """None for a scalar."""
        return [other for other, (_, array, column) in self._catalogue.items()
                if array == name and column is not None]

    def _entry(self, name: str) -> tuple[str, str, int | None]:
        if name not in self._catalogue:
            raise InputError(f"there is no field \"{name}\". Use one of: {', '.join(self.names)}.")
        return self._catalogue[name]

    def is_on_cells(self, name: str) -> bool:
        return self._entry(name)[0] == "CellData"

    def __contains__(self, name: str) -> bool:
        return name in self._catalogue

    def __getitem__(self, name: str) -> Array:
        section, array, column = self._entry(name)
        if array not in self._arrays:
            self._arrays[array] = self._joined(section, array)
        return self._arrays[array] if column is None else self._arrays[array][:, column]

    @cached_property
    def cells(self) -> Cells:
        points, nodes, ends = [], [], []
        n_points = n_nodes = 0
        for piece in self._pieces:
            points.append(piece.read("Points", "Points"))
            nodes.append(piece.read("Cells", "connectivity") + n_points)
            ends.append(piece.read("Cells", "offsets") + n_nodes)
            n_points, n_nodes = n_points + len(points[-1]), n_nodes + len(nodes[-1])
        if n_nodes == 0:
            raise damaged(self.file)
        return Cells(np.concatenate(points), np.concatenate(nodes), np.concatenate(ends),
                     self._joined("Cells", "types"), are_zones=self.is_on_cells(self.names[0]))

    @property
    def dimension(self) -> int:
        return self.cells.dimension

    @property
    def points(self) -> Array:
        """The nodes of the cells, a row for each."""
        return self.cells.points

    @property
    def centres(self) -> Array:
        """The mean of each cell's nodes."""
        centres = np.empty((sum(len(group.numbers) for group in self.cells.groups), self.dimension))
        for group in self.cells.groups:
            centres[group.numbers] = np.mean([self.points[nodes] for nodes in group.nodes.T], 0)
        return centres

    @property
    def bounds(self) -> Array:
        """The least and the largest coordinate along each axis."""
        return np.array([[x.min(), x.max()] for x in self.points.T])

    @cached_property
    def _mixing(self) -> Mixing:
        return Mixing.of(equations_in(self.file.parent / "parameters.prm"))

    def _interpolate(self, group: Group, cells: Array, xi: Array, names: list[str]) -> Columns:
        nodes, weights = group.nodes[cells], group.shape.weights(xi)

        @cache
        def at_nodes(name: str) -> Array:
            values: Array = self[name][nodes]
            return values

        return {name: self._mixing.at_points(name, at_nodes, weights) for name in names}

    def values_at(self, places: Places, names: Iterable[str]) -> Columns:
        """For the result of cells.locate()."""
        components = {name: self.components_of(name) for name in names}
        scalars = list({scalar: self._entry(scalar) for name, parts in components.items()
                        for scalar in parts or [name]})
        values = {name: np.full(len(places.cell), np.nan) for name in scalars}
        on_nodes = [name for name in scalars if not self.is_on_cells(name)]

        for number, group in enumerate(self.cells.groups):
            inside = np.flatnonzero(places.group == number)
            for name in set(scalars) - set(on_nodes):
                values[name][inside] = self[name][group.numbers[places.cell[inside]]]
            for part in in_parts(len(inside) if on_nodes else 0, 2 * group.nodes.shape[1]):
                rows = inside[part]
                found = self._interpolate(group, places.cell[rows], places.xi[rows], on_nodes)
                for name in on_nodes:
                    values[name][rows] = found[name]
        return {name: np.stack([values[part] for part in parts], -1) if parts else values[name]
                for name, parts in components.items()}

    def sample(self, points: ArrayLike, names: str | Iterable[str] | None = None) -> Columns:
        """The fields at points of the shape (..., dimension); NaN outside the mesh.

        They are those of the polynomials, or the means of zones and of sub-cells, as in probes.csv.
        """
        x, shape = as_points(points, self.dimension)
        chosen = self.names if names is None else [names] if isinstance(names, str) else names
        values = self.values_at(self.cells.locate(x), chosen)
        return {name: column.reshape(shape + column.shape[1:]) for name, column in values.items()}

    def finest_spacing(self) -> Array:
        """Along each axis: the least width of a cell, over the degree of its polynomial."""
        least: Array = np.min([np.min(group.boxes[1] - group.boxes[0], axis=0) / group.shape.order
                               for group in self.cells.groups], axis=0)
        return least

    def _box(self, bounds: ArrayLike | None) -> Array:
        box = self.bounds if bounds is None else np.asarray(bounds, dtype=float)
        if box.size != 2 * self.dimension or not np.all(np.diff(box.reshape(-1, 2)) >= 0):
            raise InputError(f"cannot use the bounds {bounds!r}. Give (low, high) for each of the "
                             f"{self.dimension} axes.")
        return box.reshape(-1, 2)

    def on_grid(self, shape: int | Sequence[int] | None = None, bounds: ArrayLike | None = None,
                names: str | Iterable[str] | None = None) -> Columns:
        """The fields at the centres of a uniform grid, and its x, y and z, all as [i, j, k].

        By default the grid fills the box round the mesh and is as fine as its finest cells. Equal
        bounds along an axis give a slice.
        """
        box = self._box(bounds)
        lengths = box[:, 1] - box[:, 0]
        counts = np.maximum(np.rint(lengths / self.finest_spacing()), 1) if shape is None else shape
        if np.size(counts) not in (1, self.dimension) or not np.all(np.asarray(counts) >= 1):
            raise InputError(f"cannot use the shape {shape}. Give a positive count for each axis.")
        if shape is None and np.prod(counts) > MOST_GRID_POINTS:
            raise InputError(f"a grid as fine as the finest cells has {np.prod(counts):.3g} "
                             "points. Give it a shape, or smaller bounds.")

        axes = [low + (np.arange(n) + 0.5) / n * length for low, length, n in
                zip(box[:, 0], lengths, np.where(lengths > 0, counts, 1).astype(int))]
        coordinates = np.meshgrid(*axes, indexing="ij")
        return dict(zip("xyz", coordinates)) | self.sample(np.stack(coordinates, -1), names)

    def spectrum(self, name: str, shape: int | Sequence[int] | None = None,
                 bounds: ArrayLike | None = None) -> tuple[Array, Array]:
        """The power_spectrum() of a scalar or a vector on that grid."""
        lengths = np.diff(self._box(bounds))[:, 0]
        values = self.on_grid(shape, bounds, name)[name]
        return power_spectrum(values.squeeze(tuple(np.flatnonzero(lengths == 0))),
                              lengths[lengths > 0])
