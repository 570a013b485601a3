"""Matrix and tensor products."""

import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike

from ..._core.residues.items import ResidueArray
from ..._core.rows.dot import matrix_product
from ..._core.runtime.memory import require
from ..base import Function, Values
from ..compute.contraction import sums_of_products
from ..compute.shapes import broadcast_shapes
from .objects import Declined, integers

_MOST_COPIED = 4096  # cells, for each Python-level step that copying them saves
_SQUARINGS_TO_FORESEE = 16  # With fewer to come, looking ahead would cost small powers more than it could save.


def _require_equal_terms(a: Values, b: Values, terms: object, other_terms: object) -> None:
    if terms != other_terms:
        raise ValueError(f"shapes {a.shape} and {b.shape} are not aligned: {terms} terms against {other_terms}")


def _stacked(rows: Values, columns: Values, method: str, workers: int | None) -> Any:
    """For shapes (..., i, k) and (..., j, k), whose stacks broadcast."""
    stack = broadcast_shapes(rows.shape[:-2], columns.shape[:-2])
    x, y = (np.broadcast_to(v, stack + v.shape[-2:]) for v in (rows, columns))
    # Merging the stack's axes copies what was broadcast, so a large stack goes one outer index at a time.
    outer = stack[:-1] if x.size + y.size > _MOST_COPIED * math.prod(stack[:-1]) else ()
    layers = math.prod(stack[len(outer) :])

    def as_layers(v: Values) -> Values:
        return v.reshape(layers, *v.shape[-2:])

    parts = [
        sums_of_products(as_layers(x[index]), as_layers(y[index]), method, workers)
        for index in itertools.product(*map(range, outer))
    ]
    return (integers(np.concatenate(parts)) if len(parts) > 1 else parts[0]).reshape(*stack, x.shape[-2], y.shape[-2])


def matmul(a: Values, b: Values, method: str = "auto", workers: int | None = None) -> Any:
    if (product := matrix_product(a, b, method, workers)) is not None:
        return product
    if not (a.ndim and b.ndim):
        raise ValueError("matmul takes no scalars; use * instead")
    rows, columns = a[None] if a.ndim == 1 else a, b[None] if b.ndim == 1 else b.swapaxes(-1, -2)
    _require_equal_terms(a, b, rows.shape[-1], columns.shape[-1])
    result = _stacked(rows, columns, method, workers)
    return result.reshape(result.shape[:-2] + a.shape[-2:-1] + b.shape[1:][-1:])[()]


def _vecdot(x1: object, x2: object, /, *, axis: int = -1) -> object:
    a, b = (np.moveaxis(integers(x), axis, -1)[..., None, :] for x in (x1, x2))
    return matmul(a, b.mT)[..., 0, 0][()]


def _matvec(a: Values, b: Values) -> object:
    if a.ndim < 2 or not b.ndim:
        raise Declined
    return matmul(a, b[..., None])[..., 0]


def _vecmat(a: Values, b: Values) -> object:
    return _matvec(b.swapaxes(-1, -2) if b.ndim > 1 else b, a)


def _tensordot(a: object, b: object, axes: Any = 2) -> Values:
    a, b = integers(a), integers(b)
    pair = axes if np.iterable(axes) else (range(-axes, 0), range(axes))
    summed = [normalize_axis_tuple(group, x.ndim) for group, x in zip(pair, (a, b), strict=True)]
    terms = [[x.shape[i] for i in group] for group, x in zip(summed, (a, b), strict=True)]
    _require_equal_terms(a, b, *terms)
    shape, matrices = [], []
    for x, group in zip((a, b), summed, strict=True):
        kept = [i for i in range(x.ndim) if i not in group]
        shape += [x.shape[i] for i in kept]
        matrices.append(
            x.transpose([*kept, *group]).reshape(1, math.prod([x.shape[i] for i in kept]), math.prod(terms[0]))
        )
    return sums_of_products(matrices[0], matrices[1]).reshape(shape)


def _contracting(axis_of_b: int) -> Function:
    def product(a: object, b: object, out: None = None) -> object:
        a, b = integers(a), integers(b)
        if not (a.ndim and b.ndim):
            return a * b
        if a.ndim <= 2 and b.ndim <= 2:
            return a @ (b.T if axis_of_b == -1 else b)
        return _tensordot(a, b, (-1, max(axis_of_b, -b.ndim)))

    return product


def _kron(a: object, b: object) -> object:
    a, b = integers(a), integers(b)
    axes = max(a.ndim, b.ndim)
    p, q = ((1,) * (axes - x.ndim) + x.shape for x in (a, b))
    products = a.reshape([n for extent in p for n in (extent, 1)]) * b.reshape([n for extent in q for n in (1, extent)])
    return products.reshape(list(map(operator.mul, p, q))) if axes else products


def _require_room_for_power(a: Values, squarings: int) -> None:
    """Some eigenvalue is at least |trace| / side in magnitude, and some entry of a power at least its power / side."""
    least = integers(abs(np.linalg.trace(a))).max(initial=0) // max(a.shape[-1], 1)
    require((max(least.bit_length() - 1, 0) << min(squarings, 500)) / 64, "the power")


def _matrix_power(a: Values, n: object) -> object:
    if a.ndim < 2 or a.shape[-1] != a.shape[-2] or not isinstance(n, int | np.integer) or n < 0:
        raise Declined
    result = a if n else np.full_like(a, np.eye(a.shape[-1], dtype=int))
    for left in reversed(range(int(n).bit_length() - 1)):
        if left >= _SQUARINGS_TO_FORESEE and not isinstance(a, ResidueArray):
            _require_room_for_power(integers(result), left + 1)
        result = result @ result @ a if int(n) >> left & 1 else result @ result
    return result


def _multi_dot(arrays: Sequence[object]) -> object:
    factors = list(map(integers, arrays))
    if len(factors) == 2:
        return np.dot(*factors)
    if len(factors) < 2 or any(x.ndim != 2 for x in factors[1:-1]) or {factors[0].ndim, factors[-1].ndim} - {1, 2}:
        raise Declined
    sides = [factors[0].shape[0] if factors[0].ndim > 1 else 1, *(x.shape[0] for x in factors[1:])]
    sides.append(factors[-1].shape[1] if factors[-1].ndim > 1 else 1)

    # The fewest products of entries for each run of factors, and where to cut it. Among equals the cut nearest to
    # the middle wins, since entries grow with each factor.
    costs, cuts = {(i, i + 1): 0 for i in range(len(factors))}, {}
    for i, k in sorted(itertools.combinations(range(len(sides)), 2), key=lambda run: run[1] - run[0])[len(factors) :]:
        costs[i, k], _, cuts[i, k] = min(
            (costs[i, j] + costs[j, k] + sides[i] * sides[j] * sides[k], abs(2 * j - i - k), j) for j in range(i + 1, k)
        )

    def product(i: int, k: int) -> Any:
        return factors[i] if k == i + 1 else product(i, cuts[i, k]) @ product(cuts[i, k], k)

    return product(0, len(factors))


def _outer(a: object, b: object, out: None = None) -> object:
    return integers(a).reshape(-1, 1) * integers(b).reshape(-1)


def _outer_of_vectors(x1: ArrayLike, x2: ArrayLike, /) -> object:
    if np.ndim(x1) != 1 or np.ndim(x2) != 1:
        raise Declined
    return _outer(x1, x2)


def _cross(a: object, b: object, axisa: int = -1, axisb: int = -1, axisc: int = -1, axis: int | None = None) -> object:
    axes = (axisa, axisb, axisc) if axis is None else (axis,) * 3
    factors = integers(a), integers(b)
    if not all(x.ndim for x in factors):
        raise Declined
    u, v = (np.moveaxis(x, along, -1) for x, along in zip(factors, axes, strict=False))
    if not u.shape[-1] == v.shape[-1] == 3:
        raise Declined
    after, before = np.array([[1, 2, 0], [2, 0, 1]])
    return np.moveaxis(u.take(after, -1) * v.take(before, -1) - u.take(before, -1) * v.take(after, -1), -1, axes[2])


UFUNCS: dict[np.ufunc, Function] = {np.matmul: matmul, np.vecdot: _vecdot}
if hasattr(np, "matvec"):
    UFUNCS |= {np.matvec: _matvec, np.vecmat: _vecmat}

FUNCTIONS: dict[Function, Function] = {
    np.dot: _contracting(-2),
    np.inner: _contracting(-1),
    np.vdot: lambda a, b: integers(a).reshape(-1) @ integers(b).reshape(-1),
    np.outer: _outer,
    np.kron: _kron,
    np.cross: _cross,
    np.tensordot: _tensordot,
    np.linalg.matmul: np.matmul,
    np.linalg.vecdot: _vecdot,
    np.linalg.outer: _outer_of_vectors,
    np.linalg.tensordot: _tensordot,
    np.linalg.matrix_power: _matrix_power,
    np.linalg.multi_dot: _multi_dot,
}
