"""Timing rivals against each other on a machine that is busy, and whose speed wanders."""

import functools
import math
import time
import timeit
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._types import Floats

Clock: TypeAlias = Callable[[], float]
Timer: TypeAlias = Callable[[int], float]  # from repeats to the mean seconds of one

_TURN_SECONDS = 100e-6  # Short turns see the same machine as their rivals do.
_WARM_SECONDS = 0.01  # A longer call warms up by itself.
_MIN_ROUNDS, _MAX_ROUNDS = 5, 2000
_LEAST_SECONDS = 1e-10
_MOST_WAITING = 6  # On a busy machine, a race may take this many times as long by the wall clock.


class Timing(NamedTuple):
    """For each timer: the median seconds, the quartiles, and the median's standard error as a fraction of it."""

    seconds: Floats
    low: Floats
    high: Floats
    error: Floats

    def scaled(self, factor: float) -> "Timing":
        return Timing(self.seconds * factor, self.low * factor, self.high * factor, self.error)


@functools.cache
def thread_clock() -> Clock:
    """The thread's CPU time, which stands still while other programs run, unless a sandbox only counts it in ticks."""
    readings = {time.thread_time() for _ in range(100)}
    return time.thread_time if len(readings) > 5 else time.perf_counter


def timer_of(
    call: Callable[[], object] | str, clock: Clock | None = None, names: dict[str, Any] | None = None
) -> Timer:
    """For whole calls from Python, or a statement with its variables. The default clock is the thread's."""
    loop = timeit.Timer(call, timer=clock or thread_clock(), globals=names).timeit
    return lambda repeats: loop(repeats) / repeats


def race(timers: Sequence[Timer], seconds: float, turn: float = _TURN_SECONDS) -> Timing:
    return summary(take_turns(timers, seconds, turn))


def take_turns(timers: Sequence[Timer], seconds: float, turn: float = _TURN_SECONDS) -> Floats:
    """Time each in turn, until their times add up to about this. There is a row for each round.

    Counting their own time gives a busy machine as many rounds as a quiet one.
    """
    deadline = time.perf_counter() + _MOST_WAITING * seconds
    first = [timer(1) for timer in timers]
    first = [timer(1) if once < _WARM_SECONDS else once for timer, once in zip(timers, first, strict=True)]
    repeats = [
        1 if once > turn else math.ceil(turn / max(timer(16), 1e-9)) for timer, once in zip(timers, first, strict=True)
    ]
    random = np.random.default_rng(0)
    rounds: list[Floats] = []
    fewest = _MIN_ROUNDS if sum(first) < 0.1 else 3
    while len(rounds) < fewest or (len(rounds) < _MAX_ROUNDS and seconds > 0 and time.perf_counter() < deadline):
        rounds.append(np.empty(len(timers)))
        for i in random.permutation(len(timers)):
            if first[i] < _WARM_SECONDS:
                seconds -= timers[i](1)  # The last turn left the caches and the branch predictor to a rival.
            rounds[-1][i] = max(timers[i](repeats[i]), _LEAST_SECONDS)
        seconds -= float(rounds[-1] @ repeats)
    return np.array(rounds)


def summary(rounds: Floats) -> Timing:
    """What a round has in common is the machine's speed at that moment. It is divided out, and the speed of the quieter
    rounds is put back."""
    logs = np.log(rounds)
    speed = logs.mean(axis=1, keepdims=True) if logs.shape[1] > 1 else np.zeros((len(logs), 1))
    low, middle, high = np.quantile(logs - speed + np.quantile(speed, 0.1), [0.25, 0.5, 0.75], axis=0)
    # For normal noise the quartiles are 1.35 sigma apart, and a median of N errs by 1.25 sigma / sqrt(N).
    return Timing(np.exp(middle), np.exp(low), np.exp(high), (high - low) / math.sqrt(len(rounds)))


def duration(seconds: float) -> str:
    scale, unit = next((pair for pair in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= pair[0]), (1e-9, "ns"))
    return f"{seconds / scale:.{max(0, 2 - int(math.log10(max(seconds / scale, 1))))}f} {unit}"
