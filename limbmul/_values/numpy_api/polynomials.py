"""Convolutions, and polynomials with the highest coefficient first."""

import numpy as np

from ..._core.rows.convolution import convolve_part
from ..base import Function, Values
from .objects import Declined, integers

_FEWEST_POINTS_FOR_HORNER = 32


def _coefficients(values: object) -> Values:
    if isinstance(values, np.poly1d):
        raise Declined
    coefficients: Values = integers(values)
    return coefficients


def _part(x: Values, y: Values, mode: str, mirrored: bool = False) -> Values:
    """Only the coefficients that the mode keeps are computed."""
    if mode not in ("full", "same", "valid"):
        raise Declined
    skipped = max(min(x.size, y.size) - 1, 0) * ("full", "same", "valid").index(mode)
    start = (skipped + mirrored) // 2
    return convolve_part(x, y, start, skipped - start, "auto", None, False)


def _convolve(a: object, v: object, mode: str = "full") -> Values:
    x = integers(a)
    return _part(x, x if v is a else integers(v), mode)


def _correlate(a: object, v: object, mode: str = "valid") -> Values:
    x, y = integers(a), integers(v)
    if x.ndim != 1 or y.ndim != 1:
        raise Declined
    return _part(x, y[::-1], mode, mirrored=x.size < y.size)


def _termwise(ufunc: np.ufunc) -> Function:
    def combine(a1: object, a2: object) -> object:
        a, b = _coefficients(a1), _coefficients(a2)
        if a.ndim > 1 or b.ndim > 1:
            raise Declined
        size = max(a.size, b.size)
        return ufunc(*(x.ravel() if x.size == size else np.append(np.zeros(size - x.size, int), x) for x in (a, b)))

    return combine


def _polyder(p: Values, m: int = 1) -> Values:
    if p.ndim != 1 or int(m) < 0:
        raise Declined
    for _ in range(min(int(m), len(p) + 1)):
        p = p[:-1] * np.arange(len(p) - 1, 0, -1)
    return p


def _without_leading_zeros(values: object) -> Values:
    x = _coefficients(values)
    if x.ndim > 1:
        raise Declined
    x = x.reshape(-1)
    if not x.size or not x[0]:
        x = x[np.argmax(x != 0) :] if np.count_nonzero(x != 0) else integers([0])
    return x


def _polymul(a1: object, a2: object) -> Values:
    x = _without_leading_zeros(a1)
    return _part(x, x if a2 is a1 else _without_leading_zeros(a2), "full")


def _polyval(p: object, x: object) -> object:
    """Horner's rule is quadratic in the degree. For a few points, Estrin's scheme pairs the terms in a tree instead."""
    coefficients, points = integers(p), _coefficients(x)
    if coefficients.ndim != 1 or points.size >= _FEWEST_POINTS_FOR_HORNER or len(coefficients) < 8:
        result = np.zeros_like(points)[()]
        for coefficient in coefficients:
            result = result * points + coefficient
        return result
    # The tree squares the point once for each level, whatever the terms are, so leading zeros must not deepen it.
    terms, powers = _without_leading_zeros(coefficients).reshape(-1, *(1,) * points.ndim), points[None]
    while len(terms) > 1:
        terms = integers(np.insert(terms, 0, 0, 0)) if len(terms) % 2 else terms
        terms = terms[::2] * powers + terms[1::2]
        powers = powers * powers if len(terms) > 1 else powers
    return terms[0] + np.zeros_like(points)[()]


def _vander(x: Values, N: int | None = None, increasing: bool = False) -> object:
    if x.ndim != 1:
        raise Declined
    factors = np.repeat(x[:, None], len(x) if N is None else N, 1)
    factors[:, :1] = 1
    powers = np.cumprod(factors, 1)
    return powers if increasing else powers[:, ::-1].copy()


FUNCTIONS: dict[Function, Function] = {
    np.convolve: _convolve,
    np.correlate: _correlate,
    np.polyadd: _termwise(np.add),
    np.polysub: _termwise(np.subtract),
    np.polyder: _polyder,
    np.polymul: _polymul,
    np.polyval: _polyval,
    np.vander: _vander,
}
