"""Timing methods over a range of sizes."""

import itertools
import operator
from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np

from ._contenders import Contenders, labelled
from ._match import Match
from ._operations import workloads
from ._progress import with_progress
from ._results import Sweep
from ._timing import Timing, race
from ._workload import Length, length_of


def sweep(
    methods: Contenders,
    sizes: Iterable[Length | tuple[Length, Length]],
    *,
    operation: str = "mul",
    bits: SupportsIndex | None = None,
    square: bool = False,
    batch: Length | Iterable[Length] = 1,
    even: bool = False,
    whole: bool = False,
    seconds: float = 0.05,
    limit: float = 0.5,
) -> Sweep:
    """Time methods at several sizes.

    A method is left out at a size that it cannot cut, since schoolbook would run in its place.

    Parameters
    ----------
    methods : iterable, or dict from labels
        Anything that ``method=`` takes, pairs (method, split), the peers "int", "gmpy2" and "flint", functions of
        two limb arrays, and instances of `Contender`.
    sizes : iterable of numbers, or of pairs of them
        For `mul`, lengths in 64-bit limbs; a pair is an unbalanced product. Floats are rounded.
    operation : {"mul", "matmul", "convolve", "divmod"}
        A size of the others is the side of a matrix, the length of a polynomial, or the limbs of a divisor and its
        quotient. Their methods are those of ``methods(operation)``, and functions get values and not limbs.
    bits : int, optional
        The bits of each entry of a matrix or polynomial. The default is 256.
    square : bool
        Time squares.
    batch : int, or iterable of numbers
        The rows in each call. Peers then multiply object arrays. Several numbers sweep the batch, at a single size.
    even : bool
        Make the first operand even, which some Toom-Cook schemes use.
    whole : bool
        Let each named algorithm multiply its own pieces, down to schoolbook. Otherwise it takes one step, and
        ``auto`` does the rest, as in `mul`.
    seconds : float
        About how long to spend on each size.
    limit : float
        Once a call takes longer than this, its method is left out at larger sizes.

    Returns
    -------
    Sweep
        It displays as a table, and its ``plot()`` draws the times.

    Examples
    --------
    >>> result = lab.sweep(["toom3", "ntt"], np.geomspace(2, 2000, 4), whole=True, seconds=0)
    >>> result.shapes
    ((2, 2), (20, 20), (200, 200), (2000, 2000))
    >>> result.ran
    {'ntt': ('ntt',), 'toom3': ('toom3', 'schoolbook')}
    >>> lab.sweep(["classical", "multimodular"], [4, 16], operation="matmul", bits=100, seconds=0).seconds.shape
    (2, 2)
    """
    contenders, make = labelled(methods), workloads(operation, bits, square, even, whole)
    points = [(*shape, count) for shape, count in itertools.product(_shapes(sizes), _batches(batch))]
    if len({point[2] for point in points}) > 1 < len({point[:2] for point in points}):
        raise ValueError("a sweep varies either the size or the batch; pass one size with several batches")
    rows: list[Timing] = []
    anchors = {}
    with Match(contenders) as match:
        for i, point in enumerate(with_progress(points, "sweep")):
            smaller = [
                row.seconds for row, other in zip(rows, points, strict=False) if np.all(np.less_equal(other, point))
            ]
            running = {
                label: contender
                for j, (label, contender) in enumerate(contenders.items())
                if not any(times[j] > limit for times in smaller)
            }
            timers = match.timers(make(*point), running)
            rows.append(match.race(timers, seconds))
            if timers:
                anchors[i] = timers[list(contenders)[np.nanargmin(rows[i].seconds)]]

        # The machine's speed has drifted from size to size. Racing each size's winner puts them on one scale.
        if len(anchors) > 1:
            together = race(list(anchors.values()), seconds * len(anchors) / 4).seconds
            for i, anchor in zip(anchors, together, strict=True):
                rows[i] = rows[i].scaled(anchor / np.nanmin(rows[i].seconds))
        return match.result([make(*point) for point in points], rows)


def _batches(batch: Length | Iterable[Length]) -> list[int]:
    if not np.iterable(batch):
        return [operator.index(batch)]  # type: ignore[arg-type]
    if not (batches := list(dict.fromkeys(map(length_of, batch)))):
        raise ValueError("a sweep needs at least one size of batch")
    return batches


def _shapes(sizes: Iterable[Length | tuple[Length, Length]]) -> list[tuple[int, int]]:
    shapes: list[tuple[int, int]] = []
    for size in sizes:
        lengths = np.broadcast_to(np.array(size, object), 2)
        short, long = sorted(map(length_of, lengths))
        # Close floats round to one size.
        if (long, short) not in shapes or not any(isinstance(length, float) for length in lengths):
            shapes.append((long, short))
    if not shapes:
        raise ValueError("a sweep needs at least one size")
    return shapes
