"""Taking a large array a part at a time, to bound what is copied at once and the wait for Ctrl-C."""

import itertools
import math
from collections.abc import Iterator
from typing import TypeAlias

from ..base import Shape, Values

Key: TypeAlias = tuple[slice, ...]

SLAB_SIZE = 1 << 18  # elements: 2 MB of cells, and about a millisecond of work, which dwarfs the Python around it


def slabs(shape: Shape, axes: int | None = None) -> Iterator[Key]:
    """The keys of consecutive parts in C order, which cut only so many leading axes. Each part keeps all its axes."""
    axes = len(shape) if axes is None else axes
    cut = next((axis for axis in range(axes) if math.prod(shape[axis + 1 :]) <= SLAB_SIZE), axes - 1)
    step = max(SLAB_SIZE // math.prod(shape[cut + 1 :]), 1)
    for outer in itertools.product(*map(range, shape[:cut])):
        for start in range(0, shape[cut], step):
            yield (*(slice(i, i + 1) for i in outer), slice(start, start + step))


def is_inflated(values: Values) -> bool:
    """Whether it is a large view, such as a broadcast or sliding windows, whose copy would outgrow its memory."""
    if values.size <= SLAB_SIZE:
        return False
    reach = sum((extent - 1) * abs(stride) for extent, stride in zip(values.shape, values.strides, strict=True))
    return values.size > reach // values.itemsize + 1


def parts_of(values: Values) -> Iterator[Values]:
    """An inflated view in slabs, and any other array whole."""
    if is_inflated(values):
        return (values[key] for key in slabs(values.shape))
    return iter([values])
