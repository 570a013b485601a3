"""The product of any number of integers, in memory that follows the result."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..._core.cells.operations import OPERATIONS
from ..._core.convert.nesting import length_of
from ..._core.runtime.memory import require
from ..base import Values
from ..convert.reading import read
from ..convert.slabs import parts_of

_BATCH = 1 << 16


def _batches(values: object) -> Iterator[Values]:
    if isinstance(values, range):
        return (read(values[start : start + _BATCH]) for start in range(0, int(length_of(values)), _BATCH))
    if not isinstance(values, Iterator):
        return parts_of(read(values))
    lists = iter(lambda: list(itertools.islice(values, _BATCH)), [])
    return (read(batch, first_index=i * _BATCH) for i, batch in enumerate(lists))


def product(values: object) -> int:
    """The products of the batches wait on a stack, and the top two meet once they are of like length."""
    if isinstance(values, range):
        if 0 in values:
            return 0
        # The factors have at most 4 bits fewer than the largest, on average. The last product needs 5 times its size.
        bits = max(abs(values.start), abs(values.stop - values.step)).bit_length() - 4
        require(5 * length_of(values) * bits / 64, "the product")
    stack: list[int] = []
    for batch in _batches(values):
        stack.append(batch.prod())
        while len(stack) > 1 and 3 * stack[-1].bit_length() >= 2 * stack[-2].bit_length():
            stack.append(OPERATIONS["multiply"](stack.pop(), stack.pop()))
    while len(stack) > 1:
        stack.append(OPERATIONS["multiply"](stack.pop(), stack.pop()))
    return stack[0] if stack else 1


def product_modulo(values: object, modulus: int) -> int:
    if not modulus:
        raise ValueError("a modulus must be at least 1 in magnitude, but is 0")
    result = OPERATIONS["remainder"](1, modulus)
    for batch in _batches(values):
        level = np.append(batch.reshape(-1) % modulus, result)
        while len(level) > 1:
            half = len(level) // 2
            level = np.concatenate([level[:half] * level[half : 2 * half] % modulus, level[2 * half :]])
        result = level[0]
    return int(result)
