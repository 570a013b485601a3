from collections.abc import Callable

from ..._values.array import BigIntArray
from ..._values.base import Values

def register(function: Callable[[Values, Values, str, int | None], Values]) -> None: ...
def convolve_part(
    left: Values, right: Values, start: int, dropped: int, method: str, workers: int | None, insist: bool
) -> Values: ...
def convolve(a: object, b: object, *, method: str = "auto", workers: int | None = None) -> BigIntArray: ...
