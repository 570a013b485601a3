"""Measuring this machine's ladders."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from .._plans import methods as _methods
from .._plans import tuning as _tuning
from .._plans.ladder import Ladder
from .._plans.tuning import Tuning
from . import _verdicts
from ._contenders import Contender
from ._crossover import shaped, with_and_without
from ._match import Match
from ._operations import workloads
from ._progress import with_progress
from ._search import search, table_of
from ._workload import Workload

_RUNGS = ("karatsuba", "toom3", "toom4", "toom5", "ntt")
# The transform's start bounds the search for the Toom-Cook rungs, and they in turn may delay it.
_ORDER = ("karatsuba", "ntt", "toom3", "toom4", "toom5", "ntt")
_SHORTEST, _LONGEST = 8, 8000  # No ladder needs a rung outside these.
_LOPSIDED_RATIO = 64


def tuning() -> Tuning:
    """The ladders that ``method="auto"`` uses now, and the file that they came from.

    Examples
    --------
    >>> lab.tuning().backend == lm.backend()
    True
    """
    return _tuning.current()


def remove_tuning() -> None:
    """Delete what `tune` saved for this CPU and back end, so that the defaults apply.

    Examples
    --------
    >>> lab.remove_tuning()
    >>> print(lab.tuning().file)
    None
    """
    _tuning.remove()


def tune(*, save: bool = True, seconds: float = 0.03) -> Tuning:
    """Measure the ladders of this machine.

    It starts from the defaults and asks `threshold` for each rung. A rung moves only if the changed ladder then
    clearly beats the unchanged one.

    Parameters
    ----------
    save : bool
        Write the ladders where ``method="auto"`` finds them, from now on.
    seconds : float
        About how long to spend on each size that it tries.

    Examples
    --------
    >>> "ntt" in lab.tune(save=False, seconds=0).products
    True
    """
    if save:
        _tuning.writable_directory()  # Fail before the measuring, not after it.
    result = _tuning.defaults()
    kinds: tuple[Literal["products", "squares"], ...] = ("products", "squares")
    for kind, algorithm in with_progress([(kind, algorithm) for kind in kinds for algorithm in _ORDER], "tune"):
        result = _with_rung_tuned(result, kind, algorithm, seconds)
    result = _with_lopsided_tuned(result, seconds)
    return _tuning.save(result) if save else result


def _with_rung_tuned(old: Tuning, kind: Literal["products", "squares"], algorithm: str, seconds: float) -> Tuning:
    ladder: Ladder = getattr(old, kind)
    place = _RUNGS.index(algorithm)
    lower = {rung: ladder[rung] for rung in _RUNGS[:place] if rung in ladder}
    higher = {rung: ladder[rung] for rung in _RUNGS[place + 1 :] if rung in ladder}
    end = higher.get("ntt", _LONGEST)
    within = range(max(lower.values(), default=_SHORTEST) + 1 if higher else 4 * _SHORTEST, end)
    workload = shaped(workloads("mul", None, square=kind == "squares"))
    below = old._replace(products=Ladder(lower), squares=Ladder(lower))
    found = search(with_and_without(algorithm, below), workload, within, seconds).mark if within else None
    before, after = ladder.get(algorithm, end), found.size if found else end
    if found and found.interval[0] <= before <= found.interval[1]:
        return old
    moved = _ascending(lower | {algorithm: after} | higher)
    new = old._replace(products=moved) if kind == "products" else old._replace(squares=moved)
    return _better(old, new, workload, (before, after), seconds)


def _ascending(starts: dict[str, int]) -> Ladder:
    """Without the rungs that start no sooner than a later one, which they would hide."""
    kept: dict[str, int] = {}
    for rung, start in reversed(starts.items()):
        if all(start < above for above in kept.values()):
            kept[rung] = start
    return Ladder(kept)


def _with_lopsided_tuned(old: Tuning, seconds: float) -> Tuning:
    end, workload = old.products["ntt"], shaped(workloads("mul", None), _LOPSIDED_RATIO)
    found = search(with_and_without("ntt", old), workload, range(2 * _SHORTEST, end), seconds).mark
    start = found.size if found else end
    return _better(old, old._replace(lopsided_ntt=start), workload, (old.lopsided_ntt, start), seconds)


def _better(
    old: Tuning, new: Tuning, workload: Callable[[int], Workload], starts: tuple[int, int], seconds: float
) -> Tuning:
    """The new tuning if it clearly wins between a rung's two starts, and otherwise the old one."""
    if starts[0] == starts[1]:
        return old
    rivals = {label: Contender(_methods.compile_with("auto", x)) for label, x in (("old", old), ("new", new))}
    sizes = np.geomspace(min(starts), max(starts) - 1, 8).round().astype(int).tolist()
    with Match(rivals) as match:
        races = [match.race(match.timers(workload(size), rivals), 2 * seconds) for size in sizes]
    return new if _verdicts.stands_out(*_verdicts.leads(*table_of(races))) else old
