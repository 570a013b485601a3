"""The types of the layers below the two classes of arrays, which name them by their compiled base class."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

from .._core.cells import packing
from .._core.rows.array import Array

Values: TypeAlias = Array

Axes: TypeAlias = int | tuple[int, ...] | None
Shape: TypeAlias = tuple[int, ...]
Casting: TypeAlias = Literal["no", "equiv", "safe", "same_kind", "unsafe"]
Order: TypeAlias = Literal["K", "A", "C", "F"] | None
SortKind: TypeAlias = Literal["quicksort", "mergesort", "heapsort", "stable"] | None
Fields: TypeAlias = str | Sequence[str] | None

# A call as numpy hands it over, whose types only the function that is called knows.
Function: TypeAlias = Callable[..., Any]
Arguments: TypeAlias = tuple[Any, ...]
Options: TypeAlias = dict[str, Any]


def refusal(what: str) -> TypeError:
    """For what has no meaning modulo a number, or would drop the modulus."""
    return TypeError(f"a ModArray does not support {what}; lm.array(x) gives its residues as plain integers")


def as_values(result: Values | int) -> Values:
    """An operation on arrays with no axes gives an int, which this makes such an array again."""
    return packing.from_ints([result], ()) if isinstance(result, int) else result  # type: ignore[return-value]
