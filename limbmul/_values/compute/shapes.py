"""Shapes and layouts of results."""

from typing import Any, TypeVar

_Values = TypeVar("_Values", bound=Any)


def broadcast_shapes(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    """numpy's own function stops at 32 axes."""
    axes = max(map(len, shapes))
    extents = [set(column) - {1} for column in zip(*((1,) * (axes - len(s)) + s for s in shapes), strict=True)]
    if any(len(distinct) > 1 for distinct in extents):
        raise ValueError(f"operands could not be broadcast together with shapes {' '.join(map(str, shapes))}")
    return tuple(min(distinct, default=1) for distinct in extents)


def swapped_back(results: _Values, axis: int) -> _Values:
    """Put the last axis back at `axis`. The result is in C order, so that `reshape` gives views, as in numpy."""
    swapped = results.swapaxes(axis, -1)
    ordered: _Values = swapped if swapped.flags.c_contiguous else swapped.copy()
    return ordered
