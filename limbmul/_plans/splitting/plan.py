"""A plan: the cuts that a product takes before its method runs on the pieces."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..._core.algorithms.context import Algorithm
from ..._core.algorithms.counts import Shape
from .cuts import Cut


@dataclass(frozen=True, repr=False)
class Plan:
    """How a product is split. It prints as a tree.

    Attributes
    ----------
    shape : (int, int)
        The lengths in 64-bit limbs, longer first.
    cost : float
        The model's estimate, in nanoseconds.
    """

    shape: Shape
    cost: float
    _cut: Cut | None = None  # None leaves the product to the method.
    _parts: tuple["Plan", ...] = ()

    def __repr__(self) -> str:
        return "\n".join(self._lines("", ""))

    def _lines(self, indent: str, times: str) -> Iterator[str]:
        m, n = self.shape
        yield f"{indent}{m} x {n}{times}: {self._cut.description if self._cut else 'by the method'}"
        for part in self._parts:
            count = self._cut.products[part.shape] if self._cut else 1
            yield from part._lines(indent + "  ", f", {count} times" if count > 1 else "")

    def _steps(self) -> dict[Shape, Algorithm]:
        steps = {shape: step for part in self._parts for shape, step in part._steps().items()}
        return steps | {self.shape: self._cut.build()} if self._cut else steps
