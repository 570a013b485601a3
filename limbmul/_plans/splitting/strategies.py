"""The strategies for unequal operands in Brent and Zimmermann, "Modern Computer Arithmetic", 1.3.5."""

from collections.abc import Callable, Iterator

from ..._core.algorithms.counts import Shape
from ..._core.algorithms.ntt import NumberTheoreticTransform
from ..._toom.scheme import ToomScheme
from .. import methods as _methods
from ..ladder import Ladder
from ..methods import MethodLike
from ..tuning import Tuning
from . import cuts
from .costs import Model, Prices, nanoseconds
from .cuts import Cut, ceil_div
from .plan import Plan

_TOOM_SHAPES = {"toom54": (5, 4), "toom43": (4, 3), "toom32": (3, 2), "toom42": (4, 2), "toom52": (5, 2)}
_ODD_EVEN_BLOCKS = (2, 3, 4, 6, 8)
_ODD_EVEN_RATIO = 8
_DEPTH = 3  # The choices multiply with each level, and the gains shrink.
_MARGIN = 0.97  # `auto` leaves a product to its method unless the model promises more than its own error.


def _even_chunks(m: int, n: int, *lengths: int) -> Iterator[Cut]:
    """Chunks of at most each of these lengths, made as equal as they can be."""
    for length in {ceil_div(m, ceil_div(m, length)) for length in lengths if length < m}:
        yield cuts.chunks(m, n, length)


def _chunks(m: int, n: int) -> Iterator[Cut]:
    yield cuts.chunks(m, n, n)


def _equal_pieces(m: int, n: int) -> Iterator[Cut]:
    if m > 2 * n:
        yield from _even_chunks(m, n, 2 * n, 3 * n // 2)
    else:
        pads = cuts.paddings(m, n)
        yield from (cuts.karatsuba(m, n, pad) for pad in sorted({pads[0], pads[len(pads) // 2], pads[-1]}))


def _odd_even(m: int, n: int) -> Iterator[Cut]:
    if m > _ODD_EVEN_RATIO * n:
        yield cuts.chunks(m, n, _ODD_EVEN_RATIO * n)
    else:
        for width in sorted({ceil_div(n, blocks) for blocks in _ODD_EVEN_BLOCKS}):
            yield from (cuts.odd_even(m, n, width, padded) for padded in (False, True))


def _unequal_pieces(m: int, n: int) -> Iterator[Cut]:
    """A Toom shape fits if it leaves both operands their top piece. The nearest always counts as fitting."""
    if m > 3 * n:
        yield from _even_chunks(m, n, 2 * n, 5 * n // 2)
        return
    nearest = min(_TOOM_SHAPES, key=lambda name: abs(_TOOM_SHAPES[name][0] / _TOOM_SHAPES[name][1] - m / n))
    for name, (p, q) in _TOOM_SHAPES.items():
        k = max(ceil_div(m, p), ceil_div(n, q))
        if k + 1 < m and (name == nearest or (m > (p - 1) * k and n > (q - 1) * k)):
            yield cuts.toom(m, n, ToomScheme.named(name))


_STRATEGIES: dict[str, tuple[Callable[[int, int], Iterator[Cut]], ...]] = {
    "chunks": (_chunks,),
    "equal_pieces": (_equal_pieces,),
    "odd_even": (_odd_even,),
    "unequal_pieces": (_unequal_pieces,),
    "auto": (_chunks, _equal_pieces, _odd_even, _unequal_pieces),
}


class Planner:
    """Finds the cheapest plan that a strategy allows. Every cut shortens the longer operand."""

    def __init__(self, method: MethodLike, tuning: Tuning, prices: Prices | None = None) -> None:
        self.method = _methods.compile_with(method, tuning)
        self._model = Model(prices or nanoseconds(tuning.backend))
        self._limit = max(_methods.schoolbook_limit(method if isinstance(method, Ladder) else tuning.products), 2)
        self._plans: dict[tuple[str, Shape], Plan] = {}

    def plan(self, split: str, m: int, n: int, depth: int = 0) -> Plan:
        """For m >= n. A compiled plan has one step for a shape, so each shape is decided once."""
        if (split, (m, n)) not in self._plans:
            whole = Plan((m, n), self._model.of_method(self.method, m, n) if n else 0)
            strategies = _STRATEGIES[split] if self._should_cut(split, m, n, depth) else ()
            candidates = (cut for strategy in strategies for cut in strategy(m, n))
            best = min((self.after(cut, split, m, n, depth) for cut in candidates), key=_cost, default=whole)
            self._plans[split, (m, n)] = whole if split == "auto" and best.cost > _MARGIN * whole.cost else best
        return self._plans[split, (m, n)]

    def after(self, cut: Cut, split: str, m: int, n: int, depth: int = 0) -> Plan:
        """The plan that starts with this cut."""
        # These strategies make chunks only to cut each of them, so a chunk still counts as the top.
        on_top = depth == 0 and split not in ("auto", "chunks") and cut.is_chunks
        parts = {shape: self.plan(split, *shape, depth + (not on_top)) for shape in cut.products}
        cost = self._model.of_counts(cut.counts, lambda *shape: parts[shape[0], shape[1]].cost)
        return Plan((m, n), cost, cut, tuple(parts.values()))

    def _should_cut(self, split: str, m: int, n: int, depth: int) -> bool:
        if m == n or n == 0 or (depth >= _DEPTH and split != "chunks"):
            return False
        if split == "auto":
            # Other methods fix their own top step, and a transform is at its best on the whole product.
            transform = isinstance(self.method.first_step(m, n)[0], NumberTheoreticTransform)
            return self.method.automatic and n >= self._limit and not transform
        if split == "chunks":
            return depth == 0 or n >= self._limit
        return n >= (2 if depth == 0 else self._limit)


def _cost(plan: Plan) -> float:
    return plan.cost
