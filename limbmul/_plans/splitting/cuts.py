"""The ways to cut one m by n product: the sub-products and the linear work that each leaves."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..._core.algorithms.chunks import Chunks
from ..._core.algorithms.context import Algorithm
from ..._core.algorithms.counts import Counts, Shape
from ..._core.algorithms.karatsuba_odd_even import OddEvenKaratsuba
from ..._core.algorithms.karatsuba_padded import PaddedKaratsuba
from ..._core.algorithms.toom import scheme_counts
from .. import algorithms as _algorithms

if TYPE_CHECKING:
    from ..._toom.scheme import ToomScheme


class Cut(NamedTuple):
    """A step, and the first fields of its Counts. Pickled plans hold these, in this order."""

    description: str
    build: Callable[[], Algorithm]
    products: dict[Shape, int]
    passes: float
    added_limbs: float
    scaled_limbs: float
    is_chunks: bool = False

    @property
    def counts(self) -> Counts:
        return Counts(self.products, self.passes, self.added_limbs, self.scaled_limbs)


def _cut(description: str, build: Callable[[], Algorithm], m: int, n: int, is_chunks: bool = False) -> Cut:
    return Cut(description, build, *build().counts(m, n)[:4], is_chunks)


def ceil_div(x: int, y: int) -> int:
    return -(-x // y)


def chunks(m: int, n: int, length: int) -> Cut:
    return _cut(f"chunks of {length}", partial(Chunks, length), m, n, is_chunks=True)


def paddings(m: int, n: int) -> range:
    """How far b can move up and still lie across, or end at, the cut of a."""
    half = ceil_div(m, 2)
    return range(max(half - n, 0), min(2 * half - n, half - 1) + 1)


def karatsuba(m: int, n: int, pad: int = 0) -> Cut:
    if pad == 0 and n > ceil_div(m, 2):
        return _cut("karatsuba", partial(_algorithms.build, "karatsuba"), m, n)
    return _cut(f"karatsuba, padded by {pad}", partial(PaddedKaratsuba, pad), m, n)


def odd_even(m: int, n: int, width: int, padded: bool) -> Cut:
    description = f"odd-even on blocks of {width}" + (", padded" if padded else "")
    return _cut(description, partial(OddEvenKaratsuba, width, padded), m, n)


def toom(m: int, n: int, scheme: "ToomScheme") -> Cut:
    """Building a scheme takes milliseconds, so only the one that wins is built."""
    return Cut(scheme.name, partial(_algorithms.build, scheme), *scheme_counts(scheme, m, n)[:4])
