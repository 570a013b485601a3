"""`numpy.einsum`, as a series of matrix products."""

import itertools
import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..._core.cells.rearranging import Pins
from ..base import Casting, Order, Values
from ..compute.contraction import sums_of_products
from .objects import integers, require_object


class _Tensor(NamedTuple):
    values: Values
    labels: list[int]  # of its axes. Those that an ellipsis stands for count up to -1.

    def arranged(self, *groups: list[int]) -> Values:
        """With one axis for each group of labels."""
        extents = dict(zip(self.labels, self.values.shape, strict=True))
        ordered = self.values.transpose([self.labels.index(label) for group in groups for label in group])
        return ordered.reshape([math.prod([extents[label] for label in group]) for group in groups])


def _parsed(arguments: tuple[Any, ...]) -> tuple[list[Any], list[list[Any]], list[Any] | None]:
    """The operands, their subscripts, and those of the output if they are given."""
    if not isinstance(arguments[0], str):
        pairs = arguments[: len(arguments) // 2 * 2]
        return list(pairs[::2]), list(map(list, pairs[1::2])), list(arguments[-1]) if len(arguments) % 2 else None
    inputs, arrow, output = arguments[0].replace(" ", "").replace("...", ".").partition("->")
    terms = [[... if letter == "." else ord(letter) for letter in term] for term in (*inputs.split(","), output)]
    return list(arguments[1:]), terms[:-1], terms[-1] if arrow else None


def _expanded(subscripts: list[Any], axes: int) -> list[int]:
    hidden = range(len(subscripts) - 1 - axes, 0)
    return [label for item in subscripts for label in (hidden if item is ... else (item,))]


def _diagonal(tensor: _Tensor, labels: list[int]) -> _Tensor:
    """A view with the same labels, each once and in this order."""
    with Pins() as pins:
        cells = np.einsum(pins.cells_of(tensor.values), [labels.index(x) for x in tensor.labels], range(len(labels)))
        return _Tensor(integers(pins.values_of(cells)), labels)


def _summed(tensor: _Tensor, needed: set[int]) -> _Tensor:
    axes = tuple(axis for axis, label in enumerate(tensor.labels) if label not in needed)
    return _Tensor(integers(tensor.values.sum(axes)), [x for x in tensor.labels if x in needed]) if axes else tensor


def _contracted(a: _Tensor, b: _Tensor, needed: set[int], extents: dict[int, int]) -> _Tensor:
    a, b = _summed(a, needed | set(b.labels)), _summed(b, needed | set(a.labels))
    stack, terms = ([x for x in a.labels if x in b.labels and (x in needed) == kept] for kept in (True, False))
    rows, columns = [x for x in a.labels if x not in b.labels], [x for x in b.labels if x not in a.labels]
    result = sums_of_products(a.arranged(stack, rows, terms), b.arranged(stack, columns, terms))
    return _Tensor(result.reshape([extents[x] for x in stack + rows + columns]), stack + rows + columns)


def einsum(
    *arguments: Any,
    dtype: DTypeLike | None = None,
    order: Order = "K",
    casting: Casting = "safe",
    optimize: object = False,
) -> object:
    """The two operands with the smallest product meet first, whatever `optimize` says."""
    require_object(dtype)
    operands, subscripts, output = _parsed(arguments)
    arrays = list(map(integers, operands))
    empty = iter(np.zeros([min(extent, 2) for extent in x.shape], bool) for x in arrays)
    np.einsum(*(next(empty) if any(x is y for y in operands) else x for x in arguments))  # It checks the subscripts.
    tensors = [_Tensor(x, _expanded(labels, x.ndim)) for x, labels in zip(arrays, subscripts, strict=True)]
    counts = Counter(label for tensor in tensors for label in tensor.labels)
    if output is None:
        output = sorted(label for label, count in counts.items() if label < 0 or count == 1)
    labels = _expanded(output, len(output) - 1 - min(0, *counts, 0))

    tensors = [_diagonal(tensor, list(dict.fromkeys(tensor.labels))) for tensor in tensors]
    extents = dict.fromkeys(counts, 1)
    for tensor in tensors:
        extents |= {label: n for label, n in zip(tensor.labels, tensor.values.shape, strict=True) if n != 1}
    if len(tensors) > 1:
        tensors = [
            x._replace(values=integers(np.broadcast_to(x.values, [extents[i] for i in x.labels]))) for x in tensors
        ]

    def needed_after(pair: tuple[int, int]) -> set[int]:
        return set(labels).union(*(x.labels for i, x in enumerate(tensors) if i not in pair))

    def size_after(pair: tuple[int, int]) -> int:
        return math.prod(
            [extents[x] for x in needed_after(pair) & {*tensors[pair[0]].labels, *tensors[pair[1]].labels}]
        )

    while len(tensors) > 1:
        i, j = min(itertools.combinations(range(len(tensors)), 2), key=size_after)
        tensors[i] = _contracted(tensors[i], tensors[j], needed_after((i, j)), extents)
        del tensors[j]
    return _diagonal(_summed(tensors[0], set(labels)), labels).values[()]
