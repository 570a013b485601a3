# An array has __index__ too, so the overloads overlap and their order decides.
# mypy: disable-error-code="overload-overlap"
from typing import SupportsIndex, overload

from ..._plans.methods import MethodLike
from ..._types import Limbs
from ..._values.array import BigIntArray

@overload
def mul(
    a: Limbs,
    b: Limbs | int,
    *,
    width: SupportsIndex | None = None,
    out: Limbs | None = None,
    method: MethodLike = "auto",
    split: str = "auto",
    workers: int | None = None,
) -> Limbs: ...
@overload
def mul(
    a: int,
    b: Limbs,
    *,
    width: SupportsIndex | None = None,
    out: Limbs | None = None,
    method: MethodLike = "auto",
    split: str = "auto",
    workers: int | None = None,
) -> Limbs: ...
@overload
def mul(
    a: BigIntArray,
    b: BigIntArray | int,
    *,
    width: None = None,
    out: None = None,
    method: MethodLike = "auto",
    split: str = "auto",
    workers: int | None = None,
) -> BigIntArray: ...
@overload
def mul(
    a: int,
    b: BigIntArray,
    *,
    width: None = None,
    out: None = None,
    method: MethodLike = "auto",
    split: str = "auto",
    workers: int | None = None,
) -> BigIntArray: ...
@overload
def mul(
    a: SupportsIndex,
    b: SupportsIndex,
    *,
    width: None = None,
    out: None = None,
    method: MethodLike = "auto",
    split: str = "auto",
    workers: int | None = None,
) -> int: ...
@overload
def sqr(
    a: Limbs,
    *,
    width: SupportsIndex | None = None,
    out: Limbs | None = None,
    method: MethodLike = "auto",
    workers: int | None = None,
) -> Limbs: ...
@overload
def sqr(
    a: BigIntArray, *, width: None = None, out: None = None, method: MethodLike = "auto", workers: int | None = None
) -> BigIntArray: ...
@overload
def sqr(
    a: SupportsIndex, *, width: None = None, out: None = None, method: MethodLike = "auto", workers: int | None = None
) -> int: ...
