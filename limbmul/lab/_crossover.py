"""The size at which one method should give way to another."""

import operator
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from .._plans import algorithms as _algorithms
from .._plans import methods as _methods
from .._plans import tuning as _tuning
from .._plans.algorithms import AlgorithmLike
from .._plans.ladder import Ladder
from .._plans.tuning import Tuning
from ._contenders import Contender, ContenderLike, is_algorithm, labelled, name_of
from ._operations import workloads
from ._plots import shade
from ._results import Sweep
from ._search import search
from ._warnings import warn
from ._workload import Length, Workload, length_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PATIENCE = 5


class Crossover(int):
    """A size, which for `mul` counts 64-bit limbs. It is an int, and also carries its evidence.

    Attributes
    ----------
    interval : (int, int)
        The least and the greatest size that the timings cannot tell from it.
    timings : Sweep
    """

    interval: tuple[int, int]
    timings: Sweep

    def __new__(cls, size: int, interval: tuple[int, int], timings: Sweep) -> Self:
        self = super().__new__(cls, size)
        self.interval, self.timings = interval, timings
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Crossover, (int(self), self.interval, self.timings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the second method's time relative to the first's near the crossover, and shade the interval."""
        ax = self.timings._from_size(self.interval[0] / 4).plot(self.timings.methods[0], ax, crossovers=False)
        shade(ax, self, self.interval, f"crossover at {self._summary()}")
        ax.legend(fontsize=9)
        return ax

    def _summary(self) -> str:
        return "{:,} {} ({:,} to {:,})".format(self, self.timings._unit, *self.interval)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(self._summary())


def crossover(
    first: ContenderLike,
    second: ContenderLike,
    *,
    operation: str = "mul",
    bits: SupportsIndex | None = None,
    square: bool = False,
    ratio: float = 1,
    batch: SupportsIndex = 1,
    whole: bool = False,
    start: Length = 2,
    stop: Length = 20_000,
    seconds: float = 0.02,
    limit: float = 0.1,
) -> Crossover | None:
    """Find the size from which to use `second` and not `first`.

    It times both at sizes 10% apart, from `start` until `second` is far ahead, and picks the size that loses the least
    time, in proportion, over all of them. It goes on timing the sizes that are in doubt, for up to a thousand times
    `seconds`.

    Parameters
    ----------
    first, second
        Two of the methods that `sweep` takes. Sizes at which either does not really run are left out.
    ratio : float
        How many times as long the other operand is. The size is that of the short one.
    operation, bits, square, batch, whole, seconds
        As in `sweep`.
    start, stop, limit
        The search also ends at the size `stop`, or once a call takes `limit` seconds.

    Returns
    -------
    Crossover or None
        An int with the attributes ``interval`` and ``timings`` and the method ``plot()``. None means that `second`
        never leads.

    Warns
    -----
    RuntimeWarning
        With a result of None, if the timings are too noisy to tell, or the two differ only in their top step.

    Examples
    --------
    >>> size = lab.crossover("schoolbook", "ntt", seconds=0.002)
    >>> size is None or size.interval[0] <= size <= size.interval[1]
    True
    """
    contenders = labelled([first, second])
    make = shaped(workloads(operation, bits, square, whole=whole), ratio, operator.index(batch))
    size = _answer(lambda _: contenders, make, _sizes(start, stop), seconds, limit, "crossover")
    if size is None and operation == "mul" and not whole and all(map(_is_one_step, contenders.values())):
        warn(
            f"{' and '.join(contenders)} each take one step and leave the rest to auto, so they differ little; "
            "pass whole=True to race the whole algorithms"
        )
    return size


def _is_one_step(contender: Contender) -> bool:
    return is_algorithm(contender) and contender.method not in ("schoolbook", "ntt")


def threshold(
    algorithm: AlgorithmLike,
    ladder: "Mapping[Any, SupportsIndex] | str" = "auto",
    *,
    square: bool = False,
    ratio: float = 1,
    start: Length = 2,
    stop: Length = 20_000,
    seconds: float = 0.02,
    limit: float = 0.1,
) -> Crossover | None:
    """Find the size from which an algorithm should join a ladder. `tune` asks this for each rung.

    At each size the ladder races one step of the algorithm, whose pieces the ladder multiplies.

    Parameters
    ----------
    algorithm : str, ToomScheme or FFT
    ladder : Ladder, dict or "auto"
        If it has a rung for the algorithm already, that rung is left out.
    square, ratio, start, stop, seconds, limit
        As in `crossover`, which also describes the result.

    Examples
    --------
    >>> size = lab.threshold("ntt", {"karatsuba": 30}, seconds=0.002)
    >>> if size is not None:
    ...     ladder = lm.Ladder({"karatsuba": 30, "ntt": size})
    """
    algorithm = _algorithms.checked(algorithm)
    below = _tuning.current() if ladder == "auto" else Ladder(ladder)  # type: ignore[arg-type]
    rivals = with_and_without(algorithm, below)
    make = shaped(workloads("mul", None, square), ratio)
    return _answer(rivals, make, _sizes(start, stop), seconds, limit, "threshold")


def with_and_without(algorithm: AlgorithmLike, below: Ladder | Tuning) -> Callable[[int], dict[str, Contender]]:
    """For each size: a ladder or a tuning without the algorithm, and one step of the algorithm on top of that."""

    def others(ladder: Ladder) -> Ladder:
        return Ladder({rung: start for rung, start in ladder.items() if rung != algorithm})

    def rivals(size: int) -> dict[str, Contender]:
        pair: tuple[object, object]
        if isinstance(below, Ladder):
            lower = {rung: start for rung, start in others(below).items() if start < size}
            pair = others(below), Ladder(lower | {algorithm: size})
        else:
            tuning = below._replace(products=others(below.products), squares=others(below.squares))
            pair = _methods.compile_with("auto", tuning), _methods.compile_with(algorithm, tuning)
        return {f"{word} {name_of(algorithm)}": Contender(x) for word, x in zip(("without", "with"), pair, strict=True)}

    return rivals


def shaped(make: Callable[[int, int, int], Workload], ratio: float = 1, batch: int = 1) -> Callable[[int], Workload]:
    if not ratio >= 1:
        raise ValueError(f"ratio is the long operand's length over the short one's, so at least 1, not {ratio}")
    return lambda n: make(length_of(ratio * n), n, batch)


def _sizes(start: Length, stop: Length) -> range:
    if not (sizes := range(length_of(start), length_of(stop))):
        raise ValueError(f"start must be below stop, but they are {start} and {stop}")
    return sizes


def _answer(
    rivals: Callable[[int], dict[str, Contender]],
    workload: Callable[[int], Workload],
    within: range,
    seconds: float,
    limit: float,
    description: str,
) -> Crossover | None:
    found = search(rivals, workload, within, seconds, limit, description, _PATIENCE)
    if found.mark and found.timings:
        return Crossover(found.mark.size, found.mark.interval, found.timings)
    if found.doubtful:
        first, second = rivals(within.start)
        warn(
            f"cannot tell whether {second!r} overtakes {first!r} from a size of {found.doubtful[0]:,} on; "
            "pass more seconds or a greater stop, or try on a quieter machine"
        )
    return None
