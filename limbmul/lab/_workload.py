"""One shape of product, and how each kind of contender is run on it."""

import operator
import resource
import time
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np

from .. import _extras
from .._core.algorithms.dispatch import Method
from .._core.rows import probe
from .._core.rows.conversion import from_limbs
from .._core.rows.entry import mul, sqr
from .._types import Limbs
from .._values.functions import array
from ._contenders import PEERS, Contender, is_algorithm, is_foreign
from ._gmp import use_fastest_kernels
from ._timing import Timer, thread_clock, timer_of
from ._trace import first_steps
from ._whole import as_whole

# The arithmetic alone in a compiled loop, or whole calls from Python on the thread's clock or on the wall's.
Style: TypeAlias = Literal["loop", "calls", "wall"]
Length: TypeAlias = SupportsIndex | float | np.floating[Any]


def length_of(size: Length) -> int:
    """A float is rounded, so that sizes can come from `np.geomspace`."""
    length = round(float(size)) if isinstance(size, float | np.floating) else operator.index(size)
    if length < 1:
        raise ValueError(f"a size is at least 1, not {size}")
    return length


@dataclass(frozen=True)
class Workload:
    """Random operands of m >= n limbs. With `whole`, a named algorithm also multiplies its own pieces."""

    m: int
    n: int
    square: bool = False
    batch: int = 1
    even: bool = False
    whole: bool = False
    operation: str = "mul"

    def __post_init__(self) -> None:
        if self.batch < 1:
            raise ValueError(f"a batch has at least one row, not {self.batch}")
        if self.square and self.m != self.n:
            raise ValueError(f"a square has one length, but the shape is {self.m} x {self.n}")

    @property
    def title(self) -> str:
        return "squares" if self.square else "products"

    def fingerprint(self, contender: Contender) -> int | None:
        """Equal for equal results, in whatever form they come. None if the result is not integers."""
        result = self._result(contender)
        if isinstance(result, np.ndarray) and result.dtype.kind == "u" and result.ndim:
            result = from_limbs(result)
        try:
            parts = [np.asarray(part, object).flat for part in (result if isinstance(result, tuple) else [result])]
            return hash(tuple(operator.index(value) for part in parts for value in part))
        except TypeError:
            return None

    def steps(self, contender: Contender) -> tuple[str, ...] | None:
        """The algorithms that run, from the top down, as far as they can be known. None if the named one does not."""
        if is_foreign(contender) or (contender.method == "auto" and self.batch > 1):
            return ()
        a, b = self._operands
        steps = first_steps(self._compiled(contender), a[0], None if self.square else b[0])
        named = is_algorithm(contender) and contender.method != "schoolbook" and contender.split == "auto"
        return None if named and set(steps) <= {"chunks", "schoolbook"} else steps

    def timer(self, contender: Contender, style: Style) -> Timer:
        clock = time.perf_counter if style == "wall" else thread_clock()
        if style == "loop":
            a, b = self._operands
            return partial(
                probe.seconds, self._compiled(contender), self._product, a, None if self.square else b, clock
            )
        statement, names = self._call(contender)
        return timer_of(statement, clock, names)

    def style_for(self, contender: Contender) -> Style:
        """The first style that times it truly. Only a trial shows whether a function works on its own thread."""
        if callable(contender.method):
            timer = self.timer(contender, "wall")
            return "wall" if all(_waits_or_shares(timer) for _ in range(3)) else "calls"  # Once may be chance.
        if contender.workers > 1:
            return "wall"
        return "calls" if is_foreign(contender) or np.dtype(contender.dtype) != np.uint64 else "loop"

    @cached_property
    def _operands(self) -> tuple[Limbs, Limbs]:
        random = np.random.default_rng(self.m)
        a, b = (random.integers(1, 2**64, (self.batch, k), np.uint64) for k in (self.m, self.n))
        if self.even:
            a[:, 0] <<= np.uint64(1)
        a.flags.writeable = b.flags.writeable = False
        return a, b

    @cached_property
    def _product(self) -> Limbs:
        return np.empty((self.batch, self.m + self.n), np.uint64)

    def _result(self, contender: Contender) -> Any:
        return eval(*self._call(contender))

    def _call(self, contender: Contender) -> tuple[str, dict[str, Any]]:
        """The statement that a user would write, and its variables."""
        a, b = (self._as_taken_by(contender, x) for x in self._operands)
        names: dict[str, Any] = {"a": a, "b": a if self.square else b}
        if is_foreign(contender):
            return "f(a, b)" if callable(contender.method) else "a * b", names | {"f": contender.method}
        options = {"method": self._method(contender), "split": "auto" if self.square else contender.split}
        keywords = "".join(f", {key}={key}" for key, value in options.items() if value != "auto")
        call = "sqr(a" if self.square else "mul(a, b"
        return f"{call}{keywords}, workers={contender.workers})", names | options | {"mul": mul, "sqr": sqr}

    def _as_taken_by(self, contender: Contender, limbs: Limbs) -> Any:
        rows = limbs if self.batch > 1 else limbs[0]
        if isinstance(contender.method, str) and contender.method in PEERS:
            kind = type_of(contender.method)
            return np.fromiter(map(kind, from_limbs(rows)), object) if self.batch > 1 else kind(from_limbs(rows))
        if np.dtype(contender.dtype) != object:
            return rows.view(contender.dtype)
        return array(from_limbs(rows)) if self.batch > 1 and not is_foreign(contender) else from_limbs(rows)

    def _compiled(self, contender: Contender) -> Method:
        if isinstance(contender.method, Method):
            return contender.method
        return probe.compiled(self._method(contender), contender.split, self.m, self.n)

    def _method(self, contender: Contender) -> Any:
        return as_whole(contender.method, self.n) if self.whole else contender.method


def type_of(peer: str) -> Any:
    module, name = PEERS[peer]
    kind = getattr(_extras.require(module, "peers"), name)
    if module == "gmpy2":
        use_fastest_kernels()
    return kind


def _waits_or_shares(timer: Timer) -> bool:
    def usage() -> tuple[float, int]:
        return time.process_time() - time.thread_time(), resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw

    (others_before, waits_before), seconds, (others, waits) = usage(), timer(1), usage()
    return waits > waits_before or others - others_before > 0.1 * seconds + 20e-6
