"""Uniform random integers of any size."""

import math

import numpy as np

from ..._core.cells import packing
from ..._core.runtime.memory import require
from ..base import Shape, Values


def uniform(below: int, shape: Shape, generator: np.random.Generator) -> Values:
    """Each value has as many random bits as `below - 1`, and is drawn again if it is too large, as under half are."""
    bits = (below - 1).bit_length()
    width = max(-(-bits // 64), 1)
    require(2 * math.prod(shape) * width, "the values")

    def draw(count: int) -> Values:
        limbs = generator.integers(0, 2**64, (count, width), np.uint64)
        limbs[:, -1] &= np.uint64((1 << bits - 64 * (width - 1)) - 1)
        return packing.from_rows(limbs, False)

    values = draw(math.prod(shape))
    rejected = np.flatnonzero(values >= below)
    while rejected.size:
        values[rejected] = again = draw(rejected.size)
        rejected = rejected[again >= below]
    return values.reshape(shape)
