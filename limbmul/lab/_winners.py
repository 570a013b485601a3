"""The fastest method over the plane of shapes."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsIndex

import numpy as np

from ._contenders import Contenders
from ._operations import WORDS
from ._plots import plot_winners
from ._results import Sweep
from ._sweep import sweep
from ._workload import Length, length_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIE = 1.03


@dataclass(frozen=True, repr=False)
class Winners:
    """The fastest method for each shape.

    Attributes
    ----------
    best : dict
        From (m, n) with m >= n to a method's label. Of methods within 3% of the fastest, the first counts.
    timings : Sweep
    """

    best: dict[tuple[int, int], str]
    timings: Sweep

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the map."""
        timings = self.timings
        return plot_winners(ax, self.best, timings.methods, timings.title, WORDS[timings._operation].sizes)

    def __repr__(self) -> str:
        sizes = sorted({m for m, _ in self.best})
        rows = [["n \\ m", *map(str, sizes)]]
        rows += [[str(n), *(self.best.get((m, n), "") for m in sizes)] for n in sizes]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def winners(
    methods: Contenders,
    sizes: Iterable[Length],
    *,
    operation: str = "mul",
    bits: SupportsIndex | None = None,
    batch: SupportsIndex = 1,
    whole: bool = False,
    seconds: float = 0.02,
) -> Winners:
    """Find the fastest method for every shape (m, n) with both among the sizes.

    The parameters are those of `sweep`. The result prints as a table, and its ``plot()`` draws a map.

    Examples
    --------
    >>> list(lab.winners(["schoolbook", "ntt"], [10, 1000], seconds=0).best)
    [(10, 10), (1000, 10), (1000, 1000)]
    """
    lengths = sorted(set(map(length_of, sizes)))
    shapes = [(m, n) for m in lengths for n in lengths if n <= m]
    timings = sweep(
        methods, shapes, operation=operation, bits=bits, batch=operator.index(batch), whole=whole, seconds=seconds
    )
    best = {
        shape: timings.methods[np.argmax(times <= _TIE * np.nanmin(times))]
        for shape, times in zip(timings.shapes, timings.seconds, strict=True)
        if not np.isnan(times).all()
    }
    return Winners(best, timings)
