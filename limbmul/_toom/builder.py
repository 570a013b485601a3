"""Writing integer combinations and exact divisions as statements whose constants fit in a limb."""

import math
from collections.abc import Iterable

from .program import Op
from .statement import MAX_CONSTANT, MAX_SHIFT, Statement, is_power_of_two

Term = tuple[int, str]  # a weight and a register

# Rough relative times of the passes. They only rank the candidate sequences for one set of points.
ADD_PRICE, SHIFT_ADD_PRICE, MULTIPLY_ADD_PRICE, SHIFT_PRICE, SCALE_PRICE, DIVIDE_PRICE = 4, 5, 7, 3, 6, 14

_DIGIT_BITS = 62


class DivisorTooLargeError(ValueError):
    """A divisor has no known factors that fit in a limb."""


class Builder:
    """A growing sequence and its price. ``factor_hints`` are numbers whose factors may divide constants."""

    def __init__(self, factor_hints: Iterable[int] = ()) -> None:
        self.statements: list[Statement] = []
        self.price = 0
        self._factor_hints = tuple(factor_hints)

    def product(self, target: str, x: str, y: str) -> None:
        self._emit(0, Op.PRODUCT, target, x, y)

    def copy(self, target: str, x: str) -> None:
        if target != x:
            self._emit(0, Op.COPY, target, x)

    def combine(self, target: str, first: Term, second: Term) -> None:
        """Set target to the sum of two terms, of which at least one has a positive weight."""
        # One weight rides on the addition for little; the other needs passes of its own, unless it is 1.
        (v, y), (u, x) = sorted((first, second), key=lambda term: _scaling_price(abs(term[0])))
        if abs(v) != 1:
            self.scale("t0", abs(v), y)
            y = "t0"
        factor = abs(u)
        if not _fits(factor):
            self.scale("t1", factor, x)
            factor, x = 1, "t1"

        signs = 0 if u > 0 and v > 0 else 1 if v > 0 else 2  # y + x, y - x, x - y
        if factor == 1:
            self._emit(ADD_PRICE, Op.SUB if signs else Op.ADD, target, *((y, x) if signs == 2 else (x, y)))
        elif is_power_of_two(factor):
            op = (Op.SHIFT_ADD, Op.SHIFT_SUB, Op.SHIFT_RSUB)[signs]
            self._emit(SHIFT_ADD_PRICE, op, target, x, y, factor.bit_length() - 1)
        else:
            self._emit(MULTIPLY_ADD_PRICE, (Op.MUL_ADD, Op.MUL_SUB, Op.MUL_RSUB)[signs], target, x, y, factor)

    def scale(self, target: str, factor: int, x: str) -> None:
        """Set target, which is not x, to a positive multiple of x."""
        factors, rest = self._factorize(factor)
        if rest > 1:
            self._scale_by_digits(target, rest, x)
            x = target
        for part in factors:
            if is_power_of_two(part):
                self._emit(SHIFT_PRICE, Op.SHIFT, target, x, "", part.bit_length() - 1)
            else:
                self._emit(SCALE_PRICE, Op.SCALE, target, x, "", part)
            x = target
        self.copy(target, x)

    def divide(self, register: str, divisor: int) -> None:
        factors, rest = self._factorize(abs(divisor))
        if rest > 1:
            raise DivisorTooLargeError(
                "these points are too large: they need a divisor that cannot be split into factors below 2**63"
            )
        sign = 1 if divisor > 0 else -1
        for part in factors:
            if is_power_of_two(part):
                self._emit(SHIFT_PRICE, Op.SHIFT, register, register, "", 1 - part.bit_length())
            else:
                self._emit(DIVIDE_PRICE, Op.DIVIDE, register, register, "", sign * part)
                sign = 1
        if sign < 0:
            self._emit(SHIFT_PRICE, Op.NEGATE, register, register)

    def _scale_by_digits(self, target: str, factor: int, x: str) -> None:
        high, low = divmod(factor, 1 << _DIGIT_BITS)
        self.scale(target, high, x)
        self._emit(SHIFT_PRICE, Op.SHIFT, target, target, "", _DIGIT_BITS)
        if low:
            self.combine(target, (1, target), (low, x))

    def _factorize(self, number: int) -> tuple[list[int], int]:
        """Few factors that each fit one pass, and the part of the number that would not split."""
        if _fits(number):
            return [number] if number > 1 else [], 1
        factors = [1]
        for hint in (*self._factor_hints, 2):
            while 1 < (common := math.gcd(number, hint)) <= MAX_CONSTANT:
                number //= common
                if _fits(factors[-1] * common):
                    factors[-1] *= common
                else:
                    factors.append(common)
        if _fits(number):
            factors.append(number)
            number = 1
        return [factor for factor in factors if factor > 1], number

    def _emit(self, price: int, op: Op, target: str, x: str, y: str = "", constant: int = 0) -> None:
        self.price += price
        self.statements.append(Statement(op, target, x, y, constant))


def combination_price(u: int, v: int) -> int:
    """About what ``Builder.combine`` pays for these weights."""
    alone, riding = sorted((_scaling_price(abs(u)), _scaling_price(abs(v))))
    return alone + {0: ADD_PRICE, SHIFT_PRICE: SHIFT_ADD_PRICE}.get(riding, riding + 1)


def division_price(divisor: int) -> int:
    magnitude = abs(divisor)
    if magnitude == 1:
        return 0
    return SHIFT_PRICE if is_power_of_two(magnitude) else DIVIDE_PRICE * _limbs(magnitude)


def _scaling_price(factor: int) -> int:
    if factor == 1:
        return 0
    return SHIFT_PRICE if is_power_of_two(factor) and _fits(factor) else SCALE_PRICE * _limbs(factor)


def _limbs(number: int) -> int:
    return -(-number.bit_length() // MAX_SHIFT)


def _fits(factor: int) -> bool:
    return factor <= MAX_CONSTANT or factor == 1 << MAX_SHIFT
