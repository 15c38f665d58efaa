"""A 2D snapshot or a slice of a 3D one, sampled at pixels."""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..snapshot import Snapshot

Cut = tuple[str, float | None]


def scalar_of(values: Array) -> Array:
    """A vector counts by its length."""
    scalar: Array = np.linalg.norm(values, axis=1) if values.ndim > 1 else values
    return scalar


def place_of_slice(bounds: Array, cut: Cut) -> float:
    low, high = bounds["xyz".index(cut[0])]
    place = (low + high) / 2 if cut[1] is None else cut[1]
    if not low <= place <= high:
        raise InputError(f"--slice: the mesh runs from {cut[0]} = {low:g} to {high:g}. Cut it "
                         "there.")
    # A plane through faces would show the cells of both sides.
    return float(place + 1e-6 * (high - low) * (1 if place < (low + high) / 2 else -1))


class Sheet:
    """Its arrays are indexed by row and column, from the lower left corner on."""

    def __init__(self, snapshot: Snapshot, cut: Cut, window: list[float]) -> None:
        self.snapshot, self._cut = snapshot, cut
        self.axes = "xy" if snapshot.dimension == 2 else "xyz".replace(cut[0], "")
        self._numbers = ["xyz".index(axis) for axis in self.axes]
        self.extent = window + snapshot.bounds[self._numbers].ravel().tolist()[len(window):]
        self.lengths = np.diff(np.reshape(self.extent, (2, 2)))[:, 0]

    def sample(self, name: str, n_columns: int, n_rows: int) -> Array:
        self._counts = np.array([n_columns, n_rows])
        points = np.empty((n_rows, n_columns, self.snapshot.dimension))
        if self.snapshot.dimension == 3:
            points[...] = place_of_slice(self.snapshot.bounds, self._cut)
        points[..., self._numbers] = np.stack(np.meshgrid(*(
            low + (np.arange(n) + 0.5) / n * length
            for low, length, n in zip(self.extent[::2], self.lengths, self._counts))), -1)

        self._places = self.snapshot.cells.locate(points.reshape(n_rows * n_columns, -1))
        if self._places.group.max() < 0:
            raise InputError("this plane or window meets no cell. Move --slice or --window.")
        return self._as_image(scalar_of(self.snapshot.values_at(self._places, [name])[name]))

    def _as_image(self, values: Array) -> Array:
        return values.reshape(self._counts[::-1])

    # These two are for the pixels of the last sample.
    def cell_edges(self) -> Array:
        groups = self._places.group
        cells = self._as_image(np.where(groups < 0, -1, self._places.cell * 64 + groups))
        edges: Array = ((np.diff(cells, axis=0, append=cells[-1:]) != 0) |
                        (np.diff(cells, axis=1, append=cells[:, -1:]) != 0))
        return edges

    def steepness(self, image: Array) -> Array:
        """Over the distance that the cell at each pixel resolves, so that jumps at faces count."""
        spacings = np.zeros((len(self._places.cell), 2))
        for number, group in enumerate(self.snapshot.cells.groups):
            own = self._places.group == number
            lower, upper = (ends[self._places.cell[own]][:, self._numbers] for ends in group.boxes)
            spacings[own] = (upper - lower) / (1 if group.are_zones else 2 * group.shape.order)

        squares = np.zeros_like(image)
        for axis, pixel in enumerate(self.lengths / self._counts):
            reach = self._as_image(np.maximum(np.rint(spacings[:, axis] / pixel), 1).astype(int))
            own = np.indices(image.shape)[1 - axis]
            slopes = []
            for other in np.clip([own - reach, own + reach], 0, self._counts[axis] - 1):
                change = np.nan_to_num(np.take_along_axis(image, other, 1 - axis) - image)
                slopes.append(change / (pixel * np.where(other == own, 1, other - own)))
            squares += np.mean(slopes, axis=0)**2
        return np.where(np.isnan(image), np.nan, np.sqrt(squares))
