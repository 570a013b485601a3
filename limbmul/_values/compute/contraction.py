"""Sums of products, at a cost that follows the values.

The compiled products pad every value to the widest of its factor. Here the few that are far too wide for that, the
outliers, are set aside and multiplied term by term.
"""

from collections.abc import Callable

import numpy as np

from ..._core.cells.operations import OPERATIONS
from ..._core.rows import convolution, dot
from ..._types import Flags, NdArray
from ..base import Values, as_values
from ..convert.reading import read
from ..convert.residues import first_residues

_PADDING = 4  # as in rows/array.pxd
_PRODUCTS_AT_ONCE = 1 << 16
_COPIED_AT_ONCE = 1 << 20  # cells. A view may repeat its cells far more often than memory could hold them.
_CROWDED = 8  # From this many products for each coefficient that they reach, one long product is quicker.
_TERM_NANOSECONDS = 60  # to pick a term's factors and add it to its sum, beside its product


def _in_batches(count: int, products_each: int, add: Callable[[slice], None]) -> None:
    step = max(_PRODUCTS_AT_ONCE // max(products_each, 1), 1)
    for start in range(0, count, step):
        add(slice(start, start + step))


def _without(values: Values, outliers: Flags) -> Values:
    return read(np.where(outliers, 0, values))


def _matrix_outliers(bits: NdArray, other_bits: NdArray, method: str) -> Flags | None:
    """The entries above that length, a power of two, which makes the whole product cheapest. None if there is none."""
    layers, rows, terms = bits.shape
    columns, other, widest = other_bits.shape[1], int(other_bits.max()), int(bits.max())
    counts = np.bincount(np.frexp(bits.ravel() - 1)[1])  # of the entries with up to 2**i bits, and over half as many

    best, least, apart = None, layers * dot.nanoseconds(rows, terms, columns, widest, other, method), 0.0
    for i in reversed(range(6, len(counts))):
        product = dot.nanoseconds(1, 1, 1, min(1 << i, widest), other, "classical")
        apart += counts[i] * columns * (_TERM_NANOSECONDS + product)
        cost = apart + layers * dot.nanoseconds(rows, terms, columns, 1 << i - 1, other, method)
        if cost < least:
            best, least = 1 << i - 1, cost
    return None if best is None else bits > best


def sums_of_products(a: Values, b: Values, method: str = "auto", workers: int | None = None) -> Values:
    """For shapes (s, i, k) and (s, j, k): the sums over k, of shape (s, i, j)."""
    if a.shape[2] == 1 and method == "auto":
        if first_residues((a, b)) is not None:
            return as_values(a * b.swapaxes(1, 2))
        return read(OPERATIONS["multiply"](a, b.swapaxes(1, 2), workers=workers))
    if (result := dot.sums_of_products(a, b, method, workers)) is not None:
        return result
    if a.size > _COPIED_AT_ONCE and (half := a.shape[1] // 2):
        return read(np.hstack([sums_of_products(part, b, method, workers) for part in (a[:, :half], a[:, half:])]))

    if b.size <= _COPIED_AT_ONCE or b.shape[1] == 1:
        a, b = a.copy(), b.copy()  # in case another thread assigns to them
        a_bits, b_bits = (np.maximum(OPERATIONS["bit_lengths"](x), 1) for x in (a, b))
        if (outliers := _matrix_outliers(a_bits, b_bits, method)) is not None:
            sums, (s, i, k) = sums_of_products(_without(a, outliers), b, method, workers), np.nonzero(outliers)
            _in_batches(
                len(s),
                b.shape[1],
                lambda n: np.add.at(sums, (s[n], i[n]), a[s[n], i[n], k[n], None] * b[s[n], :, k[n]]),
            )
            return sums
        if _matrix_outliers(b_bits, a_bits, method) is None:
            return read(dot.sums_of_products(a, b, method, workers, True))
    return sums_of_products(b, a, method, workers).swapaxes(1, 2).copy()


def _convolve_apart(a: Values, b: Values, method: str, workers: int | None) -> Values | None:
    """The outliers of `a` apart from the rest. None if it has none, or their products fill most of the result anyway.

    Outliers whose products overlap form a stretch. A crowded one is a convolution of its own, and the others are
    multiplied term by term.
    """
    lengths = OPERATIONS["lengths"](a)
    outliers = lengths > _PADDING * (lengths.mean() + 1)
    if not outliers.any():
        return None
    places, terms = np.flatnonzero(outliers), np.flatnonzero(b)
    bounds = np.r_[0, np.flatnonzero(np.diff(places) >= len(b)) + 1, len(places)]
    counts, starts, stops = np.diff(bounds), places[bounds[:-1]], places[bounds[1:] - 1] + 1
    crowded = counts * len(terms) >= _CROWDED * (stops - starts + len(b))
    if (2 * (stops - starts)[crowded] > len(a)).any():
        return None
    result = convolution.convolve(_without(a, outliers), b, method=method, workers=workers)
    long_values = _without(a, ~outliers)
    for start, stop in zip(starts[crowded], stops[crowded], strict=True):
        stretch = long_values[start:stop]
        result[start : stop + len(b) - 1] += convolution.convolve(stretch, b, method=method, workers=workers)
    rest, factors = places[~crowded.repeat(counts), None], b[terms]
    _in_batches(len(rest), len(terms), lambda n: np.add.at(result, rest[n] + terms, a[rest[n]] * factors))
    return result


def _convolve_unevenly(a: Values, b: Values, method: str, workers: int | None) -> Values:
    x = a.flatten()
    y = x if b is a else b.flatten()
    for first, second in ((x, y), (y, x)):
        if (result := _convolve_apart(first, second, method, workers)) is not None:
            return result
    return convolution.convolve_part(x, y, 0, 0, method, workers, True)


convolution.register(_convolve_unevenly)
