"""The cost model: what a product costs, from the prices of a few kinds of work."""

from collections.abc import Callable
from typing import NamedTuple

from ..._core.algorithms.chunks import Chunks
from ..._core.algorithms.counts import Counts
from ..._core.algorithms.dispatch import Method
from ..._core.algorithms.schoolbook import Schoolbook
from ..._core.runtime import backend as _backends


class Prices(NamedTuple):
    word_product: float
    edge: float = 0  # for each limb of a schoolbook product
    call: float = 0  # for each sub-product
    linear_call: float = 0
    added_limb: float = 0
    scaled_limb: float = 0
    transform: float = 0  # for each limb and level of one transform


WORD_PRODUCTS = Prices(word_product=1)  # the measure of Brent and Zimmermann


def nanoseconds(backend: str) -> Prices:
    return Prices(*map(_backends.prices(backend).__getitem__, Prices._fields))


class Model:
    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._known: dict[tuple[Method, int, int], float] = {}

    def of_counts(self, counts: Counts, cost_of: Callable[[int, int], float]) -> float:
        prices, (m, n) = self._prices, counts.schoolbook
        own = counts.calls * prices.call + prices.word_product * m * n + prices.edge * (m + n)
        own += counts.passes * prices.linear_call + counts.added_limbs * prices.added_limb
        own += counts.scaled_limbs * prices.scaled_limb + counts.transformed_limbs * prices.transform
        return counts.factor * (own + sum(count * cost_of(*shape) for shape, count in counts.products.items()))

    def of_method(self, method: Method, m: int, n: int) -> float:
        """Follows the steps that the compiled dispatcher takes."""
        if (method, m, n) not in self._known:
            algorithm, length, below = method.first_step(m, n)
            if length < m:
                algorithm, below = Chunks(length), method
            elif n == 1:
                algorithm = Schoolbook()
            self._known[method, m, n] = self.of_counts(
                algorithm.counts(m, n), lambda *shape: self.of_method(below, *shape)
            )
        return self._known[method, m, n]
