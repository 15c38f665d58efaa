"""The cells of a snapshot, and where points lie in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array
from .search import PointBins
from .shapes import Shape, shape_of

TOLERANCE = 1e-9  # in reference coordinates
ENTRIES_AT_ONCE = 1 << 20


def in_parts(n: int, entries_of_each: int) -> Iterator[slice]:
    length = ENTRIES_AT_ONCE // entries_of_each + 1
    return (slice(first, first + length) for first in range(0, n, length))


def invert_map(shape: Shape, nodes: Array, x: Array, xi: Array) -> Array:
    """Newton's method, for a cell and a point in each row. NaN where it does not converge."""
    xi, moving = xi.copy(), np.arange(len(x))
    for _ in range(20):
        own = nodes[moving]
        miss = x[moving] - np.einsum("pn,pnk->pk", shape.weights(xi[moving]), own)
        jacobian = np.stack([np.einsum("pn,pnk->pk", shape.weights(xi[moving], axis), own)
                             for axis in range(shape.dimension)], axis=2)
        step = solve(jacobian, miss)
        xi[moving] += step
        is_lost = ~(np.abs(xi[moving]).max(1) < 5)
        xi[moving[is_lost]] = np.nan
        moving = moving[~is_lost & (np.abs(step).max(1) > 1e-7)]
        if len(moving) == 0:
            return xi
    xi[moving] = np.nan
    return xi


def solve(matrices: Array, sides: Array) -> Array:
    """Cramer's rule, which gives a singular matrix NaN and not an exception."""
    columns = list(matrices.transpose(2, 1, 0))

    def volume(vectors: list[Array]) -> Array:
        a, b, c = (vectors + vectors + vectors)[:3]
        result: Array = (a[0] if len(vectors) == 1 else a[0] * b[1] - a[1] * b[0]
                         if len(vectors) == 2 else (a * np.cross(b, c, axis=0)).sum(0))
        return result

    with np.errstate(all="ignore"):
        solution: Array = np.transpose([volume(columns[:k] + [sides.T] + columns[k + 1:])
                                        for k in range(len(columns))] / volume(columns))
    return solution


@dataclass
class Group:
    """Cells of one shape and order."""
    shape: Shape
    numbers: Array  # among all cells
    nodes: Array  # a row of point numbers for each
    points: Array
    are_zones: bool  # rectangles along the axes

    @cached_property
    def is_curved(self) -> Array:
        curved = np.full(len(self.nodes), False)
        linear = self.shape.linear.weights(self.shape.nodes)
        for part in in_parts(len(curved) if self.shape.order > 1 else 0, self.nodes.shape[1]):
            x = self.points[self.nodes[part]]
            bend = np.abs(x - linear @ x[:, :linear.shape[1]]).max((1, 2))
            curved[part] = bend > 1e-10 * np.ptp(x, axis=1).min(1) + 1e-14 * np.abs(x).max((1, 2))
        return curved

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Round the nodes."""
        if self.are_zones:
            opposite = [1, 2, 6][self.shape.dimension - 1]
            return self.points[self.nodes[:, 0]], self.points[self.nodes[:, opposite]]
        lower = self.points[self.nodes[:, 0]]
        upper = lower.copy()
        for column in self.nodes.T[1:]:
            np.minimum(lower, self.points[column], out=lower)
            np.maximum(upper, self.points[column], out=upper)
        return lower, upper

    def _affine_coordinates(self, cells: Array, x: Array) -> tuple[Array, Array]:
        """By the edges at each cell's first corner; and whether those span its other corners."""
        linear = self.shape.linear
        is_new = np.diff(cells, prepend=-1) != 0  # the points of a cell mostly follow one another
        owners = np.cumsum(is_new) - 1
        corners = self.points[self.nodes[cells[is_new], :len(linear.nodes)]]
        spans = corners - corners[:, :1]
        edges = spans[:, linear.nodes.sum(1) == 1]
        is_affine = np.abs(spans - linear.nodes @ edges).max((1, 2)) <= 1e-12 * np.ptp(
            spans, axis=1).min(1)

        xi = np.zeros(x.shape[::-1])
        for axis, unit in enumerate(np.eye(self.shape.dimension)):
            slopes = solve(edges.transpose(0, 2, 1), np.tile(unit, (len(edges), 1)))
            xi += slopes.T.take(owners, 1) * (x[:, axis] - corners[:, 0, axis].take(owners))
        return xi.T, is_affine[owners]

    def reference_coordinates(self, cells: Array, x: Array) -> Array:
        xi, is_affine = self._affine_coordinates(cells, x)
        linear, n_corners = self.shape.linear, len(self.shape.linear.nodes)
        twisted = np.flatnonzero(~is_affine)
        for part in in_parts(len(twisted), 4 * n_corners):
            rows = twisted[part]
            corners = self.points[self.nodes[cells[rows], :n_corners]]
            xi[rows] = invert_map(linear, corners - corners[:, :1], x[rows] - corners[:, 0],
                                  np.tile(linear.centre, (len(corners), 1)))

        curved = np.flatnonzero(self.is_curved[cells])
        for part in in_parts(len(curved), 4 * self.nodes.shape[1]):
            rows = curved[part]
            nodes = self.points[self.nodes[cells[rows]]]
            xi[rows] = invert_map(self.shape, nodes - nodes[:, :1], x[rows] - nodes[:, 0],
                                  np.clip(np.nan_to_num(xi[rows], nan=0.3), 0, 1))
        return xi


@dataclass
class Places:
    """Where some points lie."""
    group: Array  # -1 outside the mesh
    cell: Array  # in its group
    xi: Array


class Cells:
    def __init__(self, points: Array, connectivity: Array, ends: Array, types: Array,
                 are_zones: bool) -> None:
        counts = np.diff(ends, prepend=0)
        kinds = 256 * counts + types
        self.dimension = shape_of(int(types[0]), int(counts[0])).dimension
        self.points = np.ascontiguousarray(points[:, :self.dimension])
        self.groups = []
        for kind in np.flatnonzero(np.bincount(kinds)).tolist():
            numbers, n = np.flatnonzero(kinds == kind), kind // 256
            nodes = (connectivity.reshape(-1, n) if len(numbers) == len(types)
                     else connectivity[ends[numbers, None] - n + np.arange(n)])
            self.groups.append(Group(shape_of(kind % 256, n), numbers, nodes, self.points,
                                     are_zones))

    def locate(self, x: Array) -> Places:
        places = Places(np.full(len(x), -1), np.zeros(len(x), int), np.zeros_like(x))
        finite = np.flatnonzero(np.isfinite(x).all(1))
        if len(finite) == 0:
            return places
        bins = PointBins(x[finite])
        least = np.full(len(x), np.inf)  # of the distances outside a cell

        for number, group in enumerate(self.groups):
            # A curved side bulges between its nodes, and is drawn only nearly where it is.
            lower, upper = group.boxes
            margin = np.where(group.is_curved, 0.15, TOLERANCE)[:, None] * (upper - lower)
            for cells, found in bins.pairs(lower - margin, upper + margin):
                is_open = least[finite[found]] > TOLERANCE
                cells, rows = cells[is_open], finite[found[is_open]]
                if len(rows) == 0:
                    continue
                distance = np.zeros(len(rows))
                xi = np.zeros((len(rows), self.dimension))
                if not group.are_zones:
                    xi = group.reference_coordinates(cells, x[rows])
                    distance = np.maximum(group.shape.distance_outside(xi), TOLERANCE)
                allowed = np.where(group.is_curved[cells], 2e-3, TOLERANCE)
                fits = np.flatnonzero((distance <= allowed) & (distance < least[rows]))

                # Of several writes to one point, the last counts: the nearest, or the first cell.
                fits = fits[np.argsort(distance[fits], kind="stable")[::-1]]
                rows = rows[fits]
                least[rows], places.group[rows] = distance[fits], number
                places.cell[rows], places.xi[rows] = cells[fits], xi[fits]
        return places
