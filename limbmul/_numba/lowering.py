"""The calls of calls.pyx as numba's intrinsics, which raise what the plain functions raise.

Counting the references to a few rows would take ten times as long as a short call. numba drops those counts only if
every way out of the loop is a `raise` in the user's own function. So an intrinsic raises by itself.
"""

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .calls import ADDRESSES, FAILURES

_WORD = ir.IntType(64)
_WRONG_OUT = "out has another shape than the result needs"
_WORKERS = "workers must be at least 1, or None for the default"
_KINDS_OF_ERRORS = {"memory": MemoryError, "divisor": ZeroDivisionError}


def _raise_if(context: Any, builder: Any, condition: Any, kind: type[Exception], message: str) -> None:
    with builder.if_then(condition, likely=False):
        context.call_conv.return_user_exc(builder, kind, (message,))


def _vector_of(context: Any, builder: Any, kind: Any, value: Any, is_result: bool) -> Any:
    """A machine integer is one limb on the stack."""
    if isinstance(kind, types.Array):
        if is_result and not kind.mutable:
            _raise_if(context, builder, cgutils.true_bit, ValueError, "the output is read-only; pass a writable array")
        array = context.make_array(kind)(context, builder, value)
        fields = array.data, builder.extract_value(array.shape, 0), builder.extract_value(array.strides, 0)
        return cgutils.pack_struct(builder, fields)
    if getattr(kind, "signed", False):
        message = "limbs have no sign, so an int beside them must not be negative"
        _raise_if(context, builder, cgutils.is_neg_int(builder, value), ValueError, message)
    limb = cgutils.alloca_once(builder, _WORD)
    builder.store(context.cast(builder, value, kind, types.uint64), limb)
    return cgutils.pack_struct(builder, (limb, _WORD(1), _WORD(8)))


def _call_of(name: str, results: int, **messages: str) -> Any:
    """It finds its function by a symbol, since cached code can hold no address. The messages are for its failures."""
    symbol, messages = f"limbmul_numba_{name}", messages | {"memory": "cannot allocate working memory"}
    binding.add_symbol(symbol, ADDRESSES[name])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = enumerate(zip(signature.args[0], cgutils.unpack_tuple(builder, arguments[0]), strict=True))
        vectors = cgutils.pack_array(builder, [_vector_of(context, builder, *pair, i < results) for i, pair in pairs])
        room = cgutils.alloca_once(builder, vectors.type)
        builder.store(vectors, room)
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_WORD, [room.type, _WORD, _WORD]), symbol
        )
        outcome = builder.call(function, [room, *arguments[1:]])
        for failure, message in messages.items():
            failed = builder.icmp_signed("==", outcome, _WORD(FAILURES[failure]))
            _raise_if(context, builder, failed, _KINDS_OF_ERRORS.get(failure, ValueError), message)
        return outcome

    def call(typing_context: Any, vectors: Any, first: Any, second: Any) -> Any:
        return types.int64(vectors, types.int64, types.int64), generate

    call.__name__ = symbol
    return intrinsic(call)


mul = _call_of("mul", 1, length=_WRONG_OUT, number=_WORKERS)
accumulate = _call_of(
    "accumulate", 1, length="acc has fewer limbs than a and b together; pass a wider acc", number=_WORKERS
)
combine = _call_of("combine", 1, length=_WRONG_OUT, number="a carry or a borrow must be 0 or 1")
sa = _call_of("sa", 1, length=_WRONG_OUT, number="e must be less than 64 in magnitude, and op must be 1 or -1")
compare = _call_of("compare", 0)
divide = _call_of("divide", 2, length=_WRONG_OUT, divisor="division by zero")
