"""What the argument `method=` means."""

import functools
from typing import TypeAlias

from . import _algorithms, _tuning
from ._algorithms import AlgorithmLike
from ._core.context import Algorithm
from ._core.dispatch import Method
from ._ladder import Ladder

MethodLike: TypeAlias = "AlgorithmLike | Ladder"

_SCHOOLBOOK = (0, _algorithms.build("schoolbook"))


def methods() -> tuple[str, ...]:
    """The names that ``method=`` takes."""
    return ("auto", *_algorithms.NAMES)


def checked(method: object) -> MethodLike:
    if isinstance(method, Ladder):
        return method
    return "auto" if isinstance(method, str) and method == "auto" else _algorithms.checked(method, ("auto",))


def compile_method(method: object) -> Method:
    return _compile(checked(method), _tuning.current())


@functools.lru_cache(maxsize=128)
def _compile(method: MethodLike, tuning: _tuning.Tuning) -> Method:
    if isinstance(method, Ladder):
        return Method.ladder(_rungs(method), _rungs(method))
    if method == "auto":
        return Method.ladder(_rungs(tuning.products), _rungs(tuning.squares), automatic=True)
    top = [(0, _algorithms.build(method, tuning.schoolbook_limit)), _SCHOOLBOOK]
    return Method.ladder(top, top, inner=_compile("auto", tuning))


def _rungs(ladder: Ladder) -> list[tuple[int, Algorithm]]:
    rungs = [(start, _algorithms.build(algorithm, start)) for algorithm, start in ladder.items()]
    return [*reversed(rungs), _SCHOOLBOOK]
