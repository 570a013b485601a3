"""Python's operators with an operand that is not plainly an integer, by numpy's rules for whose turn it is."""

from collections.abc import Iterable, Sequence
from numbers import Number

import numpy as np

from ..base import Values

_REFLECTIONS = {
    "add": "radd", "subtract": "rsub", "multiply": "rmul", "matmul": "rmatmul", "divide": "rtruediv",
    "floor_divide": "rfloordiv", "remainder": "rmod", "divmod": "rdivmod", "power": "rpow", "left_shift": "rlshift",
    "right_shift": "rrshift", "bitwise_and": "rand", "bitwise_or": "ror", "bitwise_xor": "rxor", "less": "gt",
    "less_equal": "ge", "greater": "lt", "greater_equal": "le",
}  # fmt: skip


def is_array_operand(value: object) -> bool:
    hooks = ("__array__", "__array_ufunc__", "__index__")
    return isinstance(value, Number | Sequence) or any(hasattr(value, hook) for hook in hooks)


def _outranks_arrays(value: object) -> bool:
    """By numpy's rule for the types that are older than `__array_ufunc__`."""
    return not hasattr(value, "__array_ufunc__") and getattr(value, "__array_priority__", 0) > 0


def apply(array: Values, name: str, other: object, reflected: bool, in_place: bool) -> object:
    """An object that is no kind of array or number is first offered the whole array, and otherwise each element."""
    if getattr(other, "__array_ufunc__", True) is None and not in_place:
        return NotImplemented
    if isinstance(other, np.matrix) and name == "multiply" and not in_place:  # Its `*` is the matrix product.
        return other * np.asarray(array) if reflected else np.asarray(array) * other
    if not (reflected or in_place) and (_outranks_arrays(other) or not is_array_operand(other)):
        answer = getattr(other, f"__{_REFLECTIONS.get(name)}__", lambda _: NotImplemented)(array)
        if answer is not NotImplemented:
            return answer
    if isinstance(other, Iterable) and not hasattr(other, "__getitem__") and not is_array_operand(other):
        other = np.asarray(other, object)  # A set, for one, is a single object to numpy.
    inputs = (other, array) if reflected else (array, other)
    return getattr(np, name)(*inputs, **({"out": array} if in_place else {}))
