"""What the other modules share about arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Array = NDArray[Any]
Columns = dict[str, Array]


def as_points(points: ArrayLike, dimension: int) -> tuple[Array, tuple[int, ...]]:
    """A row for each point, and the shape in which they came."""
    given = np.asarray(points, dtype=float)
    if dimension == 1 and given.shape[-1:] != (1,) and given.ndim < 2:
        given = given[..., None]
    if given.shape[-1:] != (dimension,):
        raise InputError(f"the points have the shape {given.shape}, and the mesh is in "
                         f"{dimension}D. Give them as (n, {dimension}).")
    return given.reshape(-1, dimension), given.shape[:-1]


def runs(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """The numbers in some ranges one after the other, and for each the range that it is in."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return np.arange(len(owners)) + (starts - np.cumsum(lengths) + lengths)[owners], owners


def slices(costs: Array, budget: int) -> list[slice]:
    """Cuts a list into parts that cost about so much."""
    total = np.cumsum(costs)
    marks = np.arange(budget, total[-1] if len(total) else 0, budget)
    cuts = np.unique([0, *np.searchsorted(total, marks), len(costs)])
    return [slice(first, end) for first, end in zip(cuts, cuts[1:])]
