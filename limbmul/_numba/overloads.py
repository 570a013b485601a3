"""The public functions as numba compiles them. Each checks its types, and is inlined as one call of lowering.py."""

import functools
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import overload, register_jitable

from .. import primitives
from .._core.rows.accumulate import addmul, submul
from .._core.rows.entry import mul, sqr
from . import lowering

_overload = functools.partial(overload, inline="always", strict=False)


def _is_absent(kind: Any) -> bool:
    return kind is None or isinstance(kind, types.NoneType | types.Omitted)


def _is_integer(kind: Any) -> bool:
    """An argument that was left out comes as its default."""
    return isinstance(kind, int | types.Integer | types.Boolean | types.Omitted)


def _require_limbs(kind: Any, name: str) -> None:
    if not isinstance(kind, types.Array) or kind.dtype != types.uint64:
        raise TypingError(
            f"in compiled code, limbmul takes {name} as an array of uint64 limbs, and not as {kind}; "
            "make limbs with limbmul.to_limbs before the call, or with numpy.zeros(n, numpy.uint64)"
        )
    if kind.ndim != 1:
        raise TypingError(f"in compiled code, limbmul takes one number at a time, but {name} is {kind}; loop over rows")


def _require_operands(out: Any, **kinds: Any) -> None:
    if not _is_absent(out):
        _require_limbs(out, "out")
    for name, kind in kinds.items():
        if not _is_integer(kind):
            _require_limbs(kind, name)
    if all(map(_is_integer, kinds.values())):
        raise TypingError(
            "in compiled code, limbmul needs an operand that is limbs, since a machine integer cannot hold the result; "
            "pass numpy.array([x], numpy.uint64)"
        )


def _require_integers(**kinds: Any) -> None:
    for name, kind in kinds.items():
        if not (_is_integer(kind) or (name in ("width", "workers") and _is_absent(kind))):
            raise TypingError(f"limbmul takes {name} as an integer, and not as {kind}; convert it with int()")


def _require_defaults(**kinds: Any) -> None:
    for name, kind in kinds.items():
        if getattr(kind, "literal_value", getattr(kind, "value", kind)) != "auto":
            raise TypingError(f"in compiled code, limbmul always chooses the {name} itself; leave {name}= out")


def _length(operand: Any) -> Any: ...
def _given_or(value: Any, default: Any) -> Any: ...
def _result(out: Any, length: Any) -> Any: ...


@_overload(_length)
def _length_of(operand: Any) -> Any:
    return (lambda operand: len(operand)) if isinstance(operand, types.Array) else lambda operand: 1


@_overload(_given_or)
def _given_or_default(value: Any, default: Any) -> Any:
    return (lambda value, default: default) if _is_absent(value) else lambda value, default: value


@_overload(_result)
def _given_or_new(out: Any, length: Any) -> Any:
    return (lambda out, length: np.empty(length, np.uint64)) if _is_absent(out) else lambda out, length: out


@_overload(mul, prefer_literal=True)
def _mul(
    a: Any, b: Any, width: Any = None, out: Any = None, method: Any = "auto", split: Any = "auto", workers: Any = None
) -> Any:
    _require_operands(out, a=a, b=b)
    _require_integers(width=width, workers=workers)
    _require_defaults(method=method, split=split)

    def compiled(
        a: Any,
        b: Any,
        width: Any = None,
        out: Any = None,
        method: Any = "auto",
        split: Any = "auto",
        workers: Any = None,
    ) -> Any:
        length = _given_or(width, _length(a) + _length(b))
        r = _result(out, length)
        lowering.mul((r, a, b), length, _given_or(workers, 1))
        return r

    return compiled


@_overload(sqr, prefer_literal=True)
def _sqr(a: Any, width: Any = None, out: Any = None, method: Any = "auto", workers: Any = None) -> Any:
    _require_operands(out, a=a)
    _require_integers(width=width, workers=workers)
    _require_defaults(method=method)
    return lambda a, width=None, out=None, method="auto", workers=None: mul(a, a, width=width, out=out, workers=workers)


def _accumulation(sign: int) -> Any:
    def typed(acc: Any, a: Any, b: Any, workers: Any = None) -> Any:
        _require_limbs(acc, "acc")
        _require_operands(None, acc=acc, a=a, b=b)
        _require_integers(workers=workers)
        return lambda acc, a, b, workers=None: lowering.accumulate((acc, a, b), sign, _given_or(workers, 1))

    return typed


_overload(addmul)(_accumulation(1))
_overload(submul)(_accumulation(-1))


@register_jitable(inline="always")
def _combined(a: Any, b: Any, sign: int, carry: int, out: Any) -> Any:
    r = _result(out, max(_length(a), _length(b)))
    return r, lowering.combine((r, a, b), sign, carry)


@_overload(primitives.add)
def _add(a: Any, b: Any, carry: Any = 0, out: Any = None) -> Any:
    _require_operands(out, a=a, b=b)
    _require_integers(carry=carry)
    return lambda a, b, carry=0, out=None: _combined(a, b, 1, carry, out)


@_overload(primitives.sub)
def _sub(a: Any, b: Any, borrow: Any = 0, out: Any = None) -> Any:
    _require_operands(out, a=a, b=b)
    _require_integers(borrow=borrow)
    return lambda a, b, borrow=0, out=None: _combined(a, b, -1, borrow, out)


@_overload(primitives.sa)
def _sa(x: Any, y: Any, e: Any, op: Any, out: Any = None) -> Any:
    _require_operands(out, x=x, y=y)
    _require_integers(e=e, op=op)

    def compiled(x: Any, y: Any, e: Any, op: Any, out: Any = None) -> Any:
        r = _result(out, max(_length(x), _length(y)))
        return r, np.uint64(lowering.sa((r, x, y), e, op))

    return compiled


@_overload(primitives.compare)
def _compare(a: Any, b: Any) -> Any:
    _require_operands(None, a=a, b=b)
    return lambda a, b: lowering.compare((a, b), 0, 0) - 1


@_overload(primitives.divmod)
def _divmod(a: Any, b: Any, out: Any = None) -> Any:
    if not (_is_absent(out) or (isinstance(out, types.BaseTuple) and len(out) == 2)):
        raise TypingError(f"limbmul takes out as a tuple of a quotient and a remainder, and not as {out}")
    for part in [None] if _is_absent(out) else out:
        _require_operands(part, a=a, b=b)

    def compiled(a: Any, b: Any, out: Any = None) -> Any:
        parts = _given_or(out, (None, None))
        q, r = _result(parts[0], _length(a)), _result(parts[1], _length(b))
        lowering.divide((q, r, a, b), 0, 0)
        return q, r

    return compiled
