"""Drawing sweeps and maps with matplotlib."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _extras
from .._types import Floats
from ._timing import duration

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Mark(NamedTuple):
    """From this size on a method is the fastest, or from any in the interval."""

    method: str
    size: int
    interval: tuple[int, int]


def _new_axes(width: float, height: float) -> "Axes":
    ax: Axes = _extras.require("matplotlib.pyplot", "lab").subplots(figsize=(width, height), layout="constrained")[1]
    return ax


def plot_sweep(
    ax: "Axes | None",
    sizes: Floats,
    times: Floats,
    labels: list[str],
    marks: list[Mark],
    title: str,
    x_label: str,
    relative_to: str | None,
) -> "Axes":
    """`times` holds the medians and the two quartiles, each with a row for a size and a column for a method."""
    ax = ax or _new_axes(7.5, 4.5)
    middle, low, high = times
    for j, label in enumerate(labels):
        (line,) = ax.plot(sizes, middle[:, j], marker=".", markersize=4, label=label)
        ax.fill_between(sizes, low[:, j], high[:, j], color=line.get_color(), alpha=0.2, linewidth=0)
    for number, (method, size, (first, last)) in enumerate(marks):
        shade(ax, size, (first, last))
        text, place = f" {method} from {size:,} ({first:,} to {last:,}) ", ax.get_xaxis_transform()
        side = "left" if size**2 < sizes[0] * sizes[-1] else "right"
        ax.text(size, 0.02 + 0.05 * (number % 6), text, transform=place, fontsize=8, color="dimgray", ha=side)

    ax.set(title=title, xlabel=x_label)
    ax.set_ylabel("time of a call" if relative_to is None else f"time relative to {relative_to}")
    ax.set(xscale="log", yscale="log")
    _label_plainly(ax, times=relative_to is None)
    ax.grid(alpha=0.3)
    ax.legend(fontsize=9)
    return ax


def shade(ax: "Axes", size: int, interval: tuple[int, int], label: str | None = None) -> None:
    ax.axvspan(*interval, color="gray", alpha=0.15, linewidth=0)
    ax.axvline(size, color="gray", linestyle=":", linewidth=1, label=label)


def _label_plainly(ax: "Axes", times: bool) -> None:
    from matplotlib import ticker

    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if high < 4 * low:
            axis.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 5, 10]))
        else:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_minor_formatter(ticker.NullFormatter())
    ax.xaxis.set_major_formatter(lambda size, _: f"{size:,.0f}")
    ax.yaxis.set_major_formatter(lambda y, _: duration(y).replace(".00", "").replace(".0 ", " ") if times else f"{y:g}")


def plot_winners(
    ax: "Axes | None", best: dict[tuple[int, int], str], methods: tuple[str, ...], title: str, axes: tuple[str, str]
) -> "Axes":
    ax = ax or _new_axes(7.5, 5)
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    sizes = sorted({m for m, _ in best})
    colors = {method: f"C{j}" for j, method in enumerate(methods)}
    image = np.zeros((len(sizes), len(sizes), 4))
    for (m, n), method in best.items():
        image[sizes.index(n), sizes.index(m)] = to_rgba(colors[method])
    ax.imshow(image, origin="lower", aspect="auto")

    ticks = range(0, len(sizes), math.ceil(len(sizes) / 10))
    labels = [f"{sizes[i]:,}" for i in ticks]
    ax.set_xticks(ticks, labels)
    ax.set_yticks(ticks, labels)
    ax.set(title=title, xlabel=axes[0], ylabel=axes[1])
    shown = [Patch(color=color, label=method) for method, color in colors.items() if method in best.values()]
    ax.legend(handles=shown, title="fastest", loc="upper left")
    return ax
