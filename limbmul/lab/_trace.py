"""What a product really does, and what it is planned to do."""

import contextlib
import operator
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import SupportsIndex

import numpy as np

from .._core.algorithms.dispatch import Method
from .._core.rows import probe
from .._core.rows.conversion import from_limbs, to_limbs
from .._plans import methods as _methods
from .._plans import splitting as _splitting
from .._plans import tuning as _tuning
from .._plans.methods import MethodLike
from .._plans.splitting.plan import Plan
from .._plans.splitting.strategies import Planner
from .._types import Limbs
from ._whole import as_whole

_MAX_LINES = 60


@dataclass
class _Node:
    """The steps with one name, shape and remark under one parent."""

    name: str
    shape: str
    remark: str = ""
    times: int = 1
    children: dict[tuple[str, str, str], "_Node"] = field(default_factory=dict)

    def adopt(self, child: "_Node") -> None:
        twin = self.children.setdefault((child.name, child.shape, child.remark), child)
        if twin is not child:
            twin.times += child.times
            for grandchild in child.children.values():
                twin.adopt(grandchild)

    def lines(self, indent: str = "") -> Iterator[str]:
        for number, child in enumerate(self.children.values(), 1):
            last = number == len(self.children)
            yield f"{indent}{'└' if last else '├'}─ {child.label()}"
            yield from child.lines(indent + ("   " if last else "│  "))

    def label(self) -> str:
        remark = f" ({self.remark})" if self.remark else ""
        return f"{self.name} {self.shape}{remark}" + (f", {self.times:,} times" if self.times > 1 else "")


class _Recorder:
    """Receives the events of _core/runtime/recorder.pyx."""

    def __init__(self) -> None:
        self.calls: Counter[str] = Counter()
        self.events: Counter[str] = Counter()
        self.open = [_Node("", "")]

    def enter(self, name: str, m: int, n: int, square: int) -> None:
        self.open.append(_Node(name, f"{m} squared" if square else f"{m} x {n}"))

    def exit(self) -> None:
        node = self.open.pop()
        self.calls[node.name] += 1
        self.open[-1].adopt(node)

    def count(self, event: str, times: int) -> None:
        if times:
            self.events[event] += times

    def remark(self, name: str | None, text: str) -> None:
        self.open[-1].name = name or self.open[-1].name
        self.open[-1].remark = text


class _Descent(_Recorder):
    """Abandons the product where its first step ends."""

    def exit(self) -> None:
        raise StopIteration


def first_steps(method: Method, a: Limbs, b: Limbs | None) -> tuple[str, ...]:
    """The algorithms on the way from a product down to its first leaf, each named once."""
    descent = _Descent()
    with contextlib.suppress(StopIteration):
        probe.trace(method, descent, np.empty(len(a) + len(a if b is None else b), np.uint64), a, b)
    return tuple(dict.fromkeys(node.name for node in descent.open[1:]))


@dataclass(frozen=True, repr=False)
class Trace:
    """The counts of one product. It prints as a tree.

    Attributes
    ----------
    calls : Counter
        How many times each method ran a step.
    word_products : int
        The products of two limbs that its schoolbook steps stand for.
    ops : Counter
        Its linear passes, under the names of `ToomScheme.cost`, and its ``"transforms"``.
    scratch_limbs : int
        The size of its one scratch area, which all its levels share.
    """

    calls: Counter[str]
    word_products: int
    ops: Counter[str]
    scratch_limbs: int
    _root: _Node

    def __repr__(self) -> str:
        lines = [line for top in self._root.children.values() for line in (top.label(), *top.lines())]
        if len(lines) > _MAX_LINES:
            lines[_MAX_LINES:] = [f"... and {len(lines) - _MAX_LINES} more lines"]
        totals = {"word products": self.word_products, **self.ops, "scratch limbs": self.scratch_limbs}
        return "\n".join([*lines, ", ".join(f"{count:,} {what.replace('_', '-')}" for what, count in totals.items())])


def trace(
    a: Limbs | SupportsIndex,
    b: Limbs | SupportsIndex | None = None,
    *,
    method: MethodLike = "auto",
    split: str = "auto",
    whole: bool = False,
) -> Trace:
    """Multiply one pair of numbers on one thread with the counters on. Without b, square a.

    Parameters
    ----------
    a, b : int or 1-D limbs
    method, split
        As in `mul`.
    whole : bool
        As in `sweep`.

    Returns
    -------
    Trace
        It prints as a tree of the steps that ran. Its counts are exact, and the same on every run.

    Examples
    --------
    >>> steps = lab.trace(2**640 - 1, 2**600 - 1, method=lm.Ladder({"karatsuba": 10}))
    >>> steps.calls["schoolbook"], steps.word_products
    (3, 75)
    """
    square = (_splitting.checked(split) == "auto" and b is a) or b is None
    x, y = _magnitude(a), _magnitude(a if b is None else b)
    method = as_whole(method, min(len(x), len(y))) if whole else method
    compiled = probe.compiled(method, "auto" if square else split, len(x), len(y))
    recorder = _Recorder()
    probe.trace(compiled, recorder, np.empty(len(x) + len(y), np.uint64), x, None if square else y)
    scratch = probe.scratch_limbs(compiled, len(x), len(y), square)
    word_products = recorder.events.pop("word_products", 0)
    return Trace(recorder.calls, word_products, recorder.events, scratch, recorder.open[0])


def _magnitude(operand: Limbs | SupportsIndex) -> Limbs:
    if isinstance(operand, np.ndarray) and operand.ndim:
        if operand.ndim > 1:
            raise ValueError(f"trace takes one number, not a batch of shape {operand.shape[:-1]}; pass one row")
        operand = from_limbs(operand)
    return np.trim_zeros(to_limbs(abs(operator.index(operand))), "b")


def plan(m: SupportsIndex, n: SupportsIndex, *, method: MethodLike = "auto", split: str = "auto") -> Plan:
    """Show how `mul` would cut a product of m by n 64-bit limbs, without running it.

    The result prints as a tree. It has the `shape`, and the `cost` in nanoseconds that the model expects.

    Examples
    --------
    >>> lab.plan(800, 400, split="chunks")
    800 x 400: chunks of 400
      400 x 400, 2 times: by the method
    """
    short, long = sorted(map(operator.index, (m, n)))
    if short < 0:
        raise ValueError(f"a length must not be negative, but is {short}")
    return Planner(_methods.checked(method), _tuning.current()).plan(_splitting.checked(split), long, short)
