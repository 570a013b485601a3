"""The operations that the lab can time, and how those other than `mul` are run."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from .. import _extras
from .._plans.methods import methods
from .._values import functions
from ._contenders import Contender, is_foreign
from ._workload import Style, Workload, type_of

_BITS = 256
# Below these lengths of divisor and quotient, schoolbook runs in a named method's place.
_SHORTEST = {"recursive": 4, "newton": 8}


class Words(NamedTuple):
    unit: str
    size: str
    sizes: tuple[str, str]  # the greater and the less


WORDS = {
    "mul": Words("limbs", "64-bit limbs", ("64-bit limbs of the long operand", "64-bit limbs of the short operand")),
    "matmul": Words("rows", "side", ("side of the product", "terms of each sum")),
    "convolve": Words("coefficients", "coefficients", ("length of the long factor", "length of the short factor")),
    "divmod": Words("limbs", "64-bit limbs of the divisor", ("limbs of the quotient", "limbs of the divisor")),
}


def workloads(
    operation: str, bits: SupportsIndex | None, square: bool = False, even: bool = False, whole: bool = False
) -> Callable[[int, int, int], Workload]:
    """From the two sizes and the rows of a batch."""
    methods(operation)
    if bits is not None and operation in ("mul", "divmod"):
        raise ValueError(f"bits is for the entries of matmul and convolve; the sizes of {operation} count limbs")
    if operation == "mul":
        return lambda m, n, batch: Workload(m, n, square, batch, even, whole)
    if even or whole or (square and operation == "divmod"):
        raise ValueError(f"{'even' if even else 'whole' if whole else 'square'} has no meaning for {operation}")
    width = _BITS if bits is None else operator.index(bits)
    return lambda m, n, batch: ValuesWorkload(m, n, square, batch, operation=operation, bits=width)


@dataclass(frozen=True)
class ValuesWorkload(Workload):
    """Matrices of m x n and n x m, polynomials of m and n terms, or a quotient and a divisor of m and n limbs."""

    bits: int = _BITS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bits < 1:
            raise ValueError(f"an entry has at least 1 bit, not {self.bits}")
        if self.batch > 1 and self.operation == "convolve":
            raise ValueError("convolve takes one pair of polynomials, and no batch")

    @property
    def title(self) -> str:
        if self.operation == "divmod":
            return "divisions"
        return f"{super().title} of {'matrices' if self.operation == 'matmul' else 'polynomials'} of {self.bits:,} bits"

    def steps(self, contender: Contender) -> tuple[str, ...] | None:
        return None if self.operation == "divmod" and self.n < _SHORTEST.get(str(contender.method), 0) else ()

    def style_for(self, contender: Contender) -> Style:
        return "wall" if super().style_for(contender) == "wall" else "calls"

    def _result(self, contender: Contender) -> Any:
        result = super()._result(contender)
        if contender.method == "flint" and self.operation == "convolve":
            return [result[i] for i in range(self.m + self.n - 1)]
        if contender.method == "flint" and self.operation == "matmul":
            return [matrix.entries() for matrix in np.atleast_1d(result)] if self.batch > 1 else result.entries()
        return result

    @cached_property
    def _values(self) -> list[Any]:
        """Entries have either sign, and dividends and divisors their whole length."""
        batch, rng = (self.batch,) * (self.batch > 1), np.random.default_rng(self.m)
        if self.operation == "divmod":
            tops = (2 ** (64 * limbs - 1) for limbs in (self.m + self.n, self.n))
            return [functions.random(top, batch or None, rng=rng) + top for top in tops]
        shapes = [(self.m, self.n), (self.n, self.m)] if self.operation == "matmul" else [(self.m,), (self.n,)]
        most = 2**self.bits - 1
        return [functions.random(2 * most + 1, batch + shape, rng=rng) - most for shape in shapes]

    def _call(self, contender: Contender) -> tuple[str, dict[str, Any]]:
        if contender.split != "auto" or np.dtype(contender.dtype) == np.uint32:
            raise ValueError(f"a split and uint32 are for mul; {self.operation} takes values")
        a, b = (self._in_form_for(contender, x) for x in self._values)
        names = {"a": a, "b": a if self.square else b, "f": self._function_of(contender), "method": contender.method}
        return "f(a, b)" if is_foreign(contender) else f"f(a, b, method=method, workers={contender.workers})", names

    def _function_of(self, contender: Contender) -> Any:
        if not is_foreign(contender):
            return getattr(functions, self.operation)
        if callable(contender.method):
            return contender.method
        if self.operation == "divmod":
            return np.frompyfunc(divmod, 2, 2) if self.batch > 1 else divmod
        return operator.mul if contender.method == "flint" else getattr(np, self.operation)

    def _in_form_for(self, contender: Contender, values: Any) -> Any:
        """Peers have matrices and polynomials of their own, or else object arrays."""
        if contender.method == "flint" and self.operation != "divmod":
            kind = getattr(_extras.require("flint", "peers"), "fmpz_mat" if self.operation == "matmul" else "fmpz_poly")
            return np.fromiter(map(kind, values.tolist()), object) if self.batch > 1 else kind(values.tolist())
        if not is_foreign(contender) or (callable(contender.method) and np.dtype(contender.dtype) != object):
            return values
        kind = int if callable(contender.method) else type_of(contender.method)
        return np.frompyfunc(kind, 1, 1)(np.asarray(values, object))
