"""Finds the points that lie in each of many boxes."""

from collections.abc import Iterator

import numpy as np

from .arrays import Array, runs, slices

PAIRS_AT_ONCE = 1 << 18


class PointBins:
    """The points in a lattice of bins, whose planes crowd where they do."""

    def __init__(self, points: Array) -> None:
        self._coordinates = np.ascontiguousarray(points.T)
        n_spread = max(int(np.count_nonzero(np.ptp(points, axis=0))), 1)
        per_axis = int(len(points)**(1 / n_spread)) + 1
        self._planes = [np.unique(np.sort(x)[::max(len(x) // per_axis, 1)])
                        for x in self._coordinates]
        self._counts = [len(planes) for planes in self._planes]

        bins = np.ravel_multi_index([self._bin_of(x, axis) for axis, x in
                                     enumerate(self._coordinates)], self._counts)
        self._order = np.argsort(bins, kind="stable")
        self._starts = np.concatenate(
            [[0], np.cumsum(np.bincount(bins, minlength=int(np.prod(self._counts))))])

    def _bin_of(self, x: Array, axis: int) -> Array:
        bins: Array = np.maximum(np.searchsorted(self._planes[axis], x, "right") - 1, 0)
        return bins

    def pairs(self, lower: Array, upper: Array) -> Iterator[tuple[Array, Array]]:
        """The numbers of boxes and of the points in them, some at a time. A box is a row."""
        is_near = np.full(len(lower), True)
        for x, low, high in zip(self._coordinates, lower.T, upper.T):
            is_near &= (high >= x.min()) & (low <= x.max())
        boxes = np.flatnonzero(is_near)
        first = [self._bin_of(x[boxes], axis) for axis, x in enumerate(lower.T)]
        lengths = [self._bin_of(x[boxes], axis) + 1 - first[axis] for axis, x in enumerate(upper.T)]

        for some in slices(np.prod(lengths, axis=0), PAIRS_AT_ONCE):
            # The bins of a row along the last axis follow one another, and so do their points.
            owners = np.arange(some.start, some.stop)
            rows: Array = np.zeros(len(owners), int)
            for axis, count in enumerate(self._counts[1:]):
                bins, of_row = runs(first[axis][owners], lengths[axis][owners])
                owners, rows = owners[of_row], (rows[of_row] + bins) * count
            start = self._starts[rows + first[-1][owners]]
            end = self._starts[rows + first[-1][owners] + lengths[-1][owners]]
            for part in slices(end - start, PAIRS_AT_ONCE):
                places, of_row = runs(start[part], (end - start)[part])
                box, point = boxes[owners[part][of_row]], self._order[places]
                for x, low, high in zip(self._coordinates, lower.T, upper.T):
                    is_inside = (x[point] >= low[box]) & (x[point] <= high[box])
                    box, point = box[is_inside], point[is_inside]
                yield box, point
