"""Shapes and layouts of results."""

from typing import TypeVar, cast

import numpy as np

from ..._types import NdArray
from ..base import Shape, Values

_Array = TypeVar("_Array", Values, NdArray)


def broadcast_shapes(*shapes: Shape) -> Shape:
    """numpy's own function stops at 32 axes."""
    axes = max(map(len, shapes))
    extents = [set(column) - {1} for column in zip(*((1,) * (axes - len(s)) + s for s in shapes), strict=True)]
    if any(len(distinct) > 1 for distinct in extents):
        raise ValueError(f"operands could not be broadcast together with shapes {' '.join(map(str, shapes))}")
    return tuple(min(distinct, default=1) for distinct in extents)


def broadcast_to(values: Values, shape: Shape) -> Values:
    return values if values.shape == shape else cast("Values", np.broadcast_to(values, shape))


def swapped_back(results: _Array, axis: int) -> _Array:
    """Put the last axis back at `axis`. The result is in C order, so that `reshape` gives views, as in numpy."""
    swapped = results.swapaxes(axis, -1)
    return swapped if swapped.flags.c_contiguous else swapped.copy()
