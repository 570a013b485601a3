"""Which elements a key picks, found at the cost of those elements and not of the array."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._core.cells import folds
from ..._types import NdArray
from ..base import Shape


def positions_of(shape: Shape, key: Any) -> NdArray:
    """Where the elements that a key picks stand in C order."""
    only = key[0] if isinstance(key, tuple) and len(key) == 1 else key
    plain = len(shape) == 1 and not isinstance(only, tuple) and (indices := np.asarray(only)).dtype.kind in "iu"
    if plain and (places := folds.places_in(shape[0], indices)) is not None:
        return places
    return offsets_of(shape, [math.prod(shape[axis + 1 :]) for axis in range(len(shape))], key)


def offsets_of(shape: Shape, strides: Sequence[int], key: Any) -> NdArray:
    """For each element that a key picks, the sum of its indices times the strides.

    Each axis in turn is cut down to the indices that the key names. numpy then lays those out as it would the elements.
    """
    offsets = np.broadcast_to(0, shape)[key]  # numpy checks the key.
    parts, owners = _spelled_out(key, len(shape))
    for axis, place in enumerate(owners if offsets.size else ()):
        part, extent = parts[place], shape[axis]
        each: slice | NdArray
        if isinstance(part, slice):
            indices, each = np.arange(*part.indices(extent)), slice(None)
        else:
            indices, each = part.ravel() % extent, np.arange(part.size).reshape(part.shape)
        steps = (indices * strides[axis]).reshape(-1, *(1,) * (len(shape) - axis - 1))
        spread = np.broadcast_to(steps, (*shape[:axis], len(indices), *shape[axis + 1 :]))
        offsets = offsets + spread[(*parts[:place], each, *parts[place + 1 :])]
    return np.asarray(offsets)


def _spelled_out(key: object, axes: int) -> tuple[list[Any], list[int]]:
    """An equal key with a slice or an array of indices for every axis, and the places of those among its parts."""
    parts: list[Any] = []
    for part in key if isinstance(key, tuple) else (key,):
        if part is None or part is ... or isinstance(part, slice):
            parts.append(part)
        elif (index := np.asarray(part)).dtype != bool:
            parts.append(index.astype(np.intp, copy=False))
        else:
            parts += index.nonzero() if index.ndim else [bool(index)]
    # An ellipsis stays, since even one that stands for no axis keeps two arrays of indices apart.
    gap = next((place for place, part in enumerate(parts) if part is ...), len(parts))
    parts[gap:gap] = [slice(None)] * (axes - sum(isinstance(part, slice | np.ndarray) for part in parts))
    return parts, [place for place, part in enumerate(parts) if isinstance(part, slice | np.ndarray)]
