"""Convolutions, and polynomials with the highest coefficient first."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compute.contraction import convolve
from .objects import Declined, integers

_FEWEST_POINTS_FOR_HORNER = 32


def _coefficients(values: Any) -> Any:
    if isinstance(values, np.poly1d):
        raise Declined
    return integers(values)


def _part(whole: Any, m: int, n: int, mode: Any, mirrored: bool = False) -> Any:
    if mode not in ("full", "same", "valid"):
        raise Declined
    skipped = {"full": 0, "same": min(m, n) - 1, "valid": 2 * (min(m, n) - 1)}[mode]
    start = (skipped + mirrored) // 2
    return whole[start : start + len(whole) - skipped].copy() if skipped else whole


def _convolve(a: Any, v: Any, mode: Any = "full") -> Any:
    x = integers(a)
    y = x if v is a else integers(v)
    return _part(convolve(x, y), x.size, y.size, mode)


def _correlate(a: Any, v: Any, mode: Any = "valid") -> Any:
    x, y = integers(a), integers(v)
    if x.ndim != 1 or y.ndim != 1:
        raise Declined
    return _part(convolve(x, y[::-1]), x.size, y.size, mode, mirrored=x.size < y.size)


def _termwise(ufunc: np.ufunc) -> Callable[..., Any]:
    def combine(a1: Any, a2: Any) -> Any:
        a, b = _coefficients(a1), _coefficients(a2)
        if a.ndim > 1 or b.ndim > 1:
            raise Declined
        size = max(a.size, b.size)
        return ufunc(*(x.ravel() if x.size == size else np.append(np.zeros(size - x.size, int), x) for x in (a, b)))

    return combine


def _polyder(p: Any, m: Any = 1) -> Any:
    if p.ndim != 1 or int(m) < 0:
        raise Declined
    for _ in range(min(int(m), len(p) + 1)):
        p = p[:-1] * np.arange(len(p) - 1, 0, -1)
    return p


def _polymul(a1: Any, a2: Any) -> Any:
    factors = [np.atleast_1d(_coefficients(x)) for x in (a1, a2)]
    if any(x.ndim > 1 for x in factors):
        raise Declined
    a, b = (x[np.argmax(x != 0) :] if x.any() else integers([0]) for x in factors)
    return convolve(a, b)


def _polyval(p: Any, x: Any) -> Any:
    """Horner's rule is quadratic in the degree. For a few points, Estrin's scheme pairs the terms in a tree instead."""
    coefficients, points = integers(p), _coefficients(x)
    if coefficients.ndim != 1 or points.size >= _FEWEST_POINTS_FOR_HORNER or len(coefficients) < 8:
        result = np.zeros_like(points)[()]
        for coefficient in coefficients:
            result = result * points + coefficient
        return result
    terms = coefficients.reshape(-1, *(1,) * points.ndim)
    while len(terms) > 1:
        terms = np.insert(terms, 0, 0, 0) if len(terms) % 2 else terms
        terms = terms[::2] * points + terms[1::2]
        points = points * points if len(terms) > 1 else points
    return terms[0]


def _vander(x: Any, N: Any = None, increasing: bool = False) -> Any:
    if x.ndim != 1:
        raise Declined
    factors = np.repeat(x[:, None], len(x) if N is None else N, 1)
    factors[:, :1] = 1
    powers = np.cumprod(factors, 1)
    return powers if increasing else powers[:, ::-1].copy()


FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.convolve: _convolve,
    np.correlate: _correlate,
    np.polyadd: _termwise(np.add),
    np.polysub: _termwise(np.subtract),
    np.polyder: _polyder,
    np.polymul: _polymul,
    np.polyval: _polyval,
    np.vander: _vander,
}
