"""Statistics that are fractions. Groups and windows supply their exact parts, and they are rounded only at the end."""

from fractions import Fraction
from typing import Any

import numpy as np

from .._types import Flags, NdArray
from .._values.convert.casting import bit_lengths
from .._values.convert.reading import read
from ._masked import Masked, nullable

SPREADS = ("var", "std", "sem")
_ROOT_BITS = 1000  # A variance is scaled down to this length, which a float holds, before its root is taken.


def means(sums: Any, sizes: NdArray, lacking: Flags) -> Any:
    """It overwrites the sums."""
    return nullable(Masked.blanked(sums, lacking).values / np.maximum(sizes, 1), lacking)


def spreads(name: str, sums: Any, square_sums: Any, sizes: NdArray, ddof: float, lacking: Flags) -> Any:
    """One of SPREADS. The variance of n values is (n sum(x^2) - sum(x)^2) / (n (n - ddof))."""
    lacking = lacking | (sizes <= max(ddof, 0))
    lost, unit = map(int, Fraction(ddof).as_integer_ratio())
    counts = read(sizes)
    dividends = Masked.blanked((square_sums * counts - sums * sums) * unit, lacking).values
    divisors = counts * (counts * unit - lost) * (counts if name == "sem" else 1)
    divisors[lacking] = 1
    if name == "var":
        return nullable(dividends / divisors, lacking)
    shifts = np.maximum(bit_lengths(dividends) - _ROOT_BITS, 0) // 2
    with np.errstate(over="ignore"):
        roots = np.ldexp(np.sqrt(dividends / (divisors << 2 * shifts)), shifts)
    if np.isinf(roots).any():
        raise OverflowError(f"the {name} is too large for a float")
    return nullable(roots, lacking)


def between(low: Any, high: Any, places: NdArray, interpolation: str, lacking: Flags) -> Any:
    """The quantiles at these places among values in order, from their neighbours below and above."""
    if interpolation == "midpoint":
        return nullable((low + high) / 2, lacking)
    if interpolation != "linear":
        raise ValueError(f"{interpolation!r} is not one of linear, midpoint, lower, higher, nearest")
    mantissas, exponents = np.frexp(places % 1)
    weights, bits = np.ldexp(mantissas, 53).astype(np.int64), 53 - exponents.astype(np.int64)  # weights / 2^bits
    return nullable(((low << bits) + (high - low) * weights) / (read(1) << bits), lacking)
