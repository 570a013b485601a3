"""Sums of products, at a cost that follows the values: the one routine under every matrix product and convolution."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.cells import dot, packing
from ..._core.cells.operations import OPERATIONS
from ..._core.rows import kronecker
from ..._core.rows.entry import mul
from ..._core.runtime.backend import backend, prices
from ..._types import Flags
from ..convert.casting import bit_lengths
from ..convert.reading import read

_PADDING = 4
_PRODUCTS_AT_ONCE = 1 << 16
_CROWDED = 8  # From this many products for each coefficient that they reach, one long product is quicker.
_FLOAT_BITS = 53


def _outliers(values: Any) -> Flags | None:
    """The values that are too long for the others to be padded to: less than a quarter of them, or None."""
    lengths = OPERATIONS["lengths"](values)
    outliers: Flags = lengths > _PADDING * (lengths.sum() / max(lengths.size, 1) + 1)
    return outliers if outliers.any() else None


def _in_batches(count: int, products_each: int, add: Callable[[slice], None]) -> None:
    step = max(_PRODUCTS_AT_ONCE // max(products_each, 1), 1)
    for start in range(0, count, step):
        add(slice(start, start + step))


def sums_of_products(a: Any, b: Any) -> Any:
    """For shapes (s, i, k) and (s, j, k): the sums over k, of shape (s, i, j)."""
    if a.shape[2] == 1:
        return a * b.swapaxes(1, 2)
    result: Any = dot.sums_of_products(a, b)
    if result is not None:
        return result
    a, b = a.copy(), b.copy()  # in case another thread assigns to them
    if (outliers := _outliers(a)) is not None:
        result, (s, i, k) = sums_of_products(np.where(outliers, 0, a), b), np.nonzero(outliers)
        _in_batches(
            len(s), b.shape[1], lambda n: np.add.at(result, (s[n], i[n]), a[s[n], i[n], k[n], None] * b[s[n], :, k[n]])
        )
        return result
    if _outliers(b) is not None:
        return sums_of_products(b, a).swapaxes(1, 2).copy()
    result = _by_floats(a, b)
    return dot.sums_of_products(a, b, True) if result is None else result


def _by_floats(a: Any, b: Any) -> Any:
    """By BLAS, on digits so short that no partial sum is rounded. None if there would be too many of them.

    A digit of p bits is at most 2^p in magnitude, so a sum of k products is at most 2^(p + q + log2 k) <= 2^53.
    """
    terms, bits = a.shape[2], [max(int(bit_lengths(x).max(initial=0)), 1) for x in (a, b)]
    room = _FLOAT_BITS - (terms - 1).bit_length()
    count, p = min((math.ceil(bits[0] / p) * math.ceil(bits[1] / (room - p)), p) for p in range(1, room))
    direct_nanoseconds = 40 + terms * 10 * prices(backend())["word_product"] * math.ceil(sum(bits) / 128)
    if count * (12 + 0.06 * terms) > direct_nanoseconds:
        return None
    pairs = itertools.product(_digits(a, bits[0], p), _digits(b, bits[1], room - p))
    parts = ((read((x @ y.swapaxes(1, 2)).astype(np.int64)), i + j) for (x, i), (y, j) in pairs)
    lowest, _ = next(parts)
    return sum((part << shift for part, shift in parts), lowest)


def _digits(values: Any, bits: int, size: int) -> list[tuple[Any, int]]:
    """The digits of `size` bits as floats, each with the place of its lowest bit. Only the top one may be negative."""
    small = packing.to_int64(values)
    whole, places = values if small is None else small, range(0, bits, size)
    return [((whole >> i if i == places[-1] else whole >> i & 2**size - 1).astype(np.float64), i) for i in places]


def _convolve_apart(a: Any, outliers: Flags, b: Any, workers: int | None) -> Any:
    """The outliers of `a` apart from the rest. None if their products fill most of the result anyway.

    Outliers whose products overlap form a stretch. A crowded one is a convolution of its own, and the others are
    multiplied term by term.
    """
    places, terms = np.flatnonzero(outliers), np.flatnonzero(b)
    bounds = np.r_[0, np.flatnonzero(np.diff(places) >= len(b)) + 1, len(places)]
    counts, starts, stops = np.diff(bounds), places[bounds[:-1]], places[bounds[1:] - 1] + 1
    crowded = counts * len(terms) >= _CROWDED * (stops - starts + len(b))
    if (2 * (stops - starts)[crowded] > len(a)).any():
        return None
    result, long_values = convolve(np.where(outliers, 0, a), b, workers), np.where(outliers, a, 0)
    for start, stop in zip(starts[crowded], stops[crowded], strict=True):
        result[start : stop + len(b) - 1] += convolve(long_values[start:stop], b, workers)
    rest, factors = places[~crowded.repeat(counts), None], b[terms]
    _in_batches(len(rest), len(terms), lambda n: np.add.at(result, rest[n] + terms, a[rest[n]] * factors))
    return result


def convolve(a: Any, b: Any, workers: int | None = None) -> Any:
    """By Kronecker substitution: Brent and Zimmermann, "Modern Computer Arithmetic", 1.3."""
    for values in (a, b):
        if values.ndim > 1 or not values.size:
            raise ValueError(f"convolve takes sequences of at least one coefficient, not shape {values.shape}")
    x = a.flatten()
    y = x if b is a else b.flatten()
    for first, second in ((x, y), (y, x)):
        outliers = _outliers(first)
        if outliers is not None and (result := _convolve_apart(first, outliers, second, workers)) is not None:
            return result

    # A slot holds a sum of that many products, and its sign.
    slot_bytes = (int(bit_lengths(x).max() + bit_lengths(y).max()) + min(len(x), len(y)).bit_length()) // 8 + 1
    u, u_negative = kronecker.pack(*packing.to_rows(x), slot_bytes)
    v, v_negative = (u, u_negative) if y is x else kronecker.pack(*packing.to_rows(y), slot_bytes)
    limbs, negative = kronecker.unpack(mul(u, v, workers=workers), len(x) + len(y) - 1, slot_bytes)
    return packing.from_rows(limbs, negative ^ (u_negative != v_negative))
