"""Ufuncs of integers and floats, with the results that Python's ints and floats give."""

import math

import numpy as np

from ..._types import Floats
from ..base import Values
from ..convert.casting import from_whole_floats
from .objects import Declined, integers

_ARITHMETIC = (np.add, np.subtract, np.multiply, np.divide)
COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)


def _is_floats(x: object) -> bool:
    return isinstance(x, float) or (type(x) is np.ndarray and x.dtype.kind == "f" and x.itemsize <= 8)


def with_floats(ufunc: np.ufunc, *inputs: object) -> object:
    if ufunc not in _ARITHMETIC + COMPARISONS or sum(map(_is_floats, inputs)) != 1:
        raise Declined
    order = -1 if _is_floats(inputs[0]) else 1
    values, floats = integers(inputs[::order][0]), np.asarray(inputs[::order][1], np.float64)
    if ufunc in COMPARISONS and not floats.ndim and math.isfinite(floats):
        whole = math.floor(floats)  # Beside a fraction, all that counts is on which side of it a value lies.
        return ufunc(*((values, whole) if whole == float(floats) else (values > whole, 0.5))[::order])
    if ufunc in COMPARISONS:
        return ufunc(order * _sign_of_difference(values, floats), 0)
    operands = (values.astype(np.float64), floats)[::order]
    if ufunc is np.divide and not operands[1].all():
        raise Declined
    return ufunc(*operands)


def _sign_of_difference(values: Values, floats: Floats) -> Floats:
    """Exact, and NaN beside a NaN."""
    finite = np.isfinite(floats)
    whole = np.floor(np.where(finite, floats, 0))
    floors = from_whole_floats(whole)
    return np.where(finite, 2.0 * (values > floors) + ((values == floors) & (whole == floats)) - 1, -floats)
