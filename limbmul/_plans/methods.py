"""What the argument `method=` means."""

import functools
from typing import TypeAlias

from .._core.algorithms import karatsuba_digits as _digits
from .._core.algorithms.context import Algorithm
from .._core.algorithms.dispatch import Method
from . import algorithms as _algorithms
from . import tuning as _tuning
from .algorithms import AlgorithmLike
from .ladder import Ladder
from .tuning import Tuning

MethodLike: TypeAlias = "AlgorithmLike | Ladder"
_Rung: TypeAlias = tuple[int, int, Algorithm]

_SCHOOLBOOK = (0, 0, _algorithms.build("schoolbook"))


def methods(operation: str = "mul") -> tuple[str, ...]:
    """The names that ``method=`` takes.

    ``"auto"`` chooses by size. For `mul`, another name chooses the algorithm of the top step; use a `Ladder` to choose
    for every level.

    Parameters
    ----------
    operation : {"mul", "matmul", "convolve", "divmod"}, optional
        The function whose methods are wanted. Those of ``"mul"`` also serve `sqr`.

    Examples
    --------
    >>> lm.methods()[:3]
    ('auto', 'schoolbook', 'karatsuba')
    >>> all(lm.mul(3**500, 5**400, method=name) == 3**500 * 5**400 for name in lm.methods())
    True
    >>> lm.methods("convolve")
    ('auto', 'classical', 'kronecker', 'ntt')
    """
    if operation == "mul":
        return ("auto", *_algorithms.NAMES)
    from .._core.arithmetic import division, matrices, polynomials  # A program that only calls `mul` needs none.

    known = {"matmul": matrices.METHODS, "convolve": polynomials.METHODS, "divmod": division.METHODS}
    if operation not in known:
        raise ValueError(f"unknown operation {operation!r}; choose from mul, {', '.join(known)}")
    return known[operation]


def checked(method: object) -> MethodLike:
    if isinstance(method, Ladder):
        return method
    return "auto" if isinstance(method, str) and method == "auto" else _algorithms.checked(method, ("auto",))


def compile_method(method: object) -> Method:
    return compile_with(checked(method), _tuning.current())


@functools.lru_cache(maxsize=128)
def compile_with(method: MethodLike, tuning: Tuning) -> Method:
    """The method as it runs when `auto` stands for this tuning."""
    if isinstance(method, Ladder):
        return Method.ladder(_rungs(method), _rungs(method))
    if method == "auto":
        products = _rungs(tuning.products, tuning.lopsided_ntt, _digits.start(square=False))
        return Method.ladder(products, _rungs(tuning.squares, None, _digits.start(square=True)), automatic=True)
    top = [(0, 0, _algorithms.build(method, schoolbook_limit(tuning.products))), _SCHOOLBOOK]
    return Method.ladder(top, top, inner=compile_with("auto", tuning))


def schoolbook_limit(ladder: Ladder) -> int:
    """The length below which the ladder does not cut its operands."""
    return min((start for algorithm, start in ladder.items() if algorithm != "schoolbook"), default=2**63 - 1)


def _rungs(ladder: Ladder, lopsided_ntt: int | None = None, digits_start: int | None = None) -> list[_Rung]:
    """From the highest down. Karatsuba on digits pays sooner than on limbs, and takes precedence over it."""
    rungs = [_SCHOOLBOOK]
    for algorithm, start in ladder.items():
        lopsided = min(start, lopsided_ntt or start) if algorithm == "ntt" else start
        rungs.append((start, lopsided, _algorithms.build(algorithm, start)))
        if algorithm == "karatsuba" and digits_start:
            rungs.append((digits_start, digits_start, _digits.DigitKaratsuba()))
    return rungs[::-1]
