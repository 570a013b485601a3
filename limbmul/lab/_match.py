"""Racing contenders at one shape after another, and collecting the results."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from .._core.runtime.backend import backend
from ._children import Child
from ._contenders import Contender
from ._results import Sweep
from ._timing import Timer, Timing, race
from ._warnings import warn
from ._workload import Style, Workload

_STYLES: dict[Style, str] = {"loop": "compiled loop", "calls": "whole calls", "wall": "whole calls, wall clock"}


class Match:
    """Several races between the same contenders. Closing it ends the processes of other back ends."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._labels = list(labels)
        self._style: Style = "loop"
        self._differing: set[str] = set()
        self._backends: dict[str, Child | None] = {}
        self._longest_steps: dict[str, tuple[int, tuple[str, ...]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in filter(None, self._backends.values()):
            child.close()

    def timers(self, workload: Workload, contenders: Mapping[str, Contender]) -> dict[str, Timer]:
        """For those contenders that really run on this workload, all in one style."""
        styles = [self._ask("style_for", workload, contender) for contender in contenders.values()]
        self._style = max([self._style, *styles], key=list(_STYLES).index)
        self._compare_results(workload, contenders)
        timers = {}
        for label, contender in contenders.items():
            steps = self._ask("steps", workload, contender)
            if steps is not None:
                timers[label] = self._timer(workload, contender)
                seen = self._longest_steps.get(label, (0, ()))
                self._longest_steps[label] = max(seen, (workload.m * workload.n, steps))
        return timers

    def race(self, timers: Mapping[str, Timer], seconds: float) -> Timing:
        """A column for every contender, with NaN for those that have no timer."""
        row = np.full((len(Timing._fields), len(self._labels)), math.nan)
        if timers:
            row[:, list(map(self._labels.index, timers))] = race(list(timers.values()), seconds)
        return Timing(*row)

    def result(self, workloads: Sequence[Workload], rows: list[Timing], by_short: bool = False) -> Sweep:
        first, batches = workloads[0], tuple(workload.batch for workload in workloads)
        is_swept = len(set(batches)) > 1
        work = f"batches of {'' if is_swept else f'{first.batch:,} '}{first.title}" if max(batches) > 1 else first.title
        title = f"{work.capitalize()} on {', '.join(self._backends)} ({_STYLES[self._style]})"
        ran = {label: steps for label, (_, steps) in self._longest_steps.items()}
        shapes = tuple((workload.m, workload.n) for workload in workloads)
        seconds, low, high, errors = np.stack(rows, axis=1)
        table = tuple(self._labels), shapes, seconds, low, high
        return Sweep(*table, ran, title, errors, by_short, batches if is_swept else (), first.operation)

    def _compare_results(self, workload: Workload, contenders: Mapping[str, Contender]) -> None:
        """A user's function may skip the work. It is held to the first contender that is no function, or the first."""
        unchecked = [label for label, x in contenders.items() if callable(x.method) and label not in self._differing]
        if not unchecked or len(contenders) == 1:
            return
        model = min(contenders, key=lambda label: (label in self._differing, callable(contenders[label].method)))
        expected = self._ask("fingerprint", workload, contenders[model])
        for label in unchecked:
            if label != model and self._ask("fingerprint", workload, contenders[label]) != expected:
                self._differing.add(label)
                warn(
                    f"the result of {label!r} differs from that of {model!r} at {workload.m} x {workload.n}, "
                    "so their times do not compare the same work"
                )

    def _ask(self, question: str, workload: Workload, contender: Contender) -> Any:
        child = self._child(contender)
        return child.answer(question, workload, contender) if child else getattr(workload, question)(contender)

    def _timer(self, workload: Workload, contender: Contender) -> Timer:
        child = self._child(contender)
        return child.timer(workload, contender, self._style) if child else workload.timer(contender, self._style)

    def _child(self, contender: Contender) -> Child | None:
        name = contender.backend or backend()
        if name not in self._backends:
            self._backends[name] = None if name == backend() else Child(name)
        return self._backends[name]
