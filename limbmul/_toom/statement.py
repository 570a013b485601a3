"""One statement of the register notation: how it is read, how it is written and what it computes."""

import re
from fractions import Fraction
from typing import NamedTuple

from .program import Op

MAX_SHIFT = 63
MAX_CONSTANT = 2**63 - 1
MAX_LENGTH = 200

NAME = r"[abc]\[(?:inf|-?[0-9]{1,12}(?:/[0-9]{1,12})?)\]|[A-Za-z][A-Za-z0-9_]{0,23}\b"
_TOKEN = re.compile(rf"(?P<name>{NAME})|(?P<number>[0-9]+)|<<|>>|\S", re.ASCII)

_SHIFTS = (Op.SHIFT_ADD, Op.SHIFT_SUB, Op.SHIFT_RSUB, Op.SHIFT)
_MULTIPLES = (Op.MUL_ADD, Op.MUL_SUB, Op.MUL_RSUB, Op.SCALE)
_FORMATS = {
    Op.ADD: "{y} + {x}",
    Op.SUB: "{y} - {x}",
    Op.SHIFT_ADD: "{y} + ({x} {shift})",
    Op.SHIFT_SUB: "{y} - ({x} {shift})",
    Op.SHIFT_RSUB: "({x} {shift}) - {y}",
    Op.MUL_ADD: "{y} + {c}*{x}",
    Op.MUL_SUB: "{y} - {c}*{x}",
    Op.MUL_RSUB: "{c}*{x} - {y}",
    Op.SHIFT: "{x} {shift}",
    Op.SCALE: "{c}*{x}",
    Op.DIVIDE: "{x} / {c}",
    Op.NEGATE: "-{x}",
    Op.COPY: "{x}",
    Op.PRODUCT: "{x} * {y}",
}


class Statement(NamedTuple):
    """An operation on named registers. ``source`` is its spelling in the text, for error messages."""

    op: Op
    target: str
    x: str
    y: str = ""
    constant: int = 0
    source: str = ""

    def __str__(self) -> str:
        shift = f"<< {self.constant}" if self.constant > 0 else f">> {-self.constant}"
        return f"{self.target} = " + _FORMATS[self.op].format(x=self.x, y=self.y, c=self.constant, shift=shift)


def weights(op: Op, constant: int) -> tuple[Fraction, int]:
    """The u and v for which a linear operation computes u*x + v*y."""
    if op in _SHIFTS:
        u = Fraction(2) ** constant
    elif op is Op.DIVIDE:
        u = Fraction(1, constant)
    else:
        u = Fraction(constant if op in _MULTIPLES else 1)
    if op in (Op.ADD, Op.SHIFT_ADD, Op.MUL_ADD):
        return u, 1
    if op in (Op.SUB, Op.SHIFT_SUB, Op.MUL_SUB):
        return -u, 1
    if op in (Op.SHIFT_RSUB, Op.MUL_RSUB):
        return u, -1
    return (-u if op is Op.NEGATE else u), 0


def is_power_of_two(number: int) -> bool:
    return number > 0 and number.bit_count() == 1


def quoted(source: str) -> str:
    """Text that is safe and short enough to put in a message."""
    return ascii(source if len(source) <= 80 else source[:77] + "...")


def parse_statement(source: str) -> Statement:
    try:
        if len(source) > MAX_LENGTH:
            raise ValueError(f"it is longer than {MAX_LENGTH} characters")
        match [_token(found) for found in _TOKEN.finditer(source)]:
            case [_Name() as target, "=", *tokens]:
                op, x, y, constant = _expression(tokens)
                return Statement(op, str(target), str(x), str(y), constant, source)
        raise ValueError("expected 'register = expression'")
    except ValueError as error:
        raise ValueError(f"statement {quoted(source)}: {error}") from None


class _Name(str):
    """A token that names a register or a piece."""


def _token(found: re.Match[str]) -> str | int:
    if found["name"]:
        return _Name(found[0])
    return int(found[0]) if found["number"] else found[0]


class _Term(NamedTuple):
    op: Op  # COPY, SHIFT or SCALE
    name: str
    constant: int


# (op of the scaled term) -> the operations for y + term, y - term and term - y
_SUMS = {
    Op.SHIFT: (Op.SHIFT_ADD, Op.SHIFT_SUB, Op.SHIFT_RSUB),
    Op.SCALE: (Op.MUL_ADD, Op.MUL_SUB, Op.MUL_RSUB),
}


def _expression(tokens: list[str | int]) -> tuple[Op, str, str, int]:
    match tokens:
        case [_Name() as point] if point.startswith("c["):
            return Op.PRODUCT, "a" + point[1:], "b" + point[1:], 0
        case [_Name() as x, "*", _Name() as y]:
            return Op.PRODUCT, x, y, 0
        case ["-", _Name() as x]:
            return Op.NEGATE, x, "", 0
        case [_Name() as x, "/", int(divisor)]:
            return _division(x, divisor)
        case [_Name() as x, "/", "-", int(divisor)] | [_Name() as x, "/", "(", "-", int(divisor), ")"]:
            return _division(x, -divisor)
    for position, token in enumerate(tokens):
        if token in ("+", "-"):
            return _sum(_addend(tokens[:position]), token == "-", _addend(tokens[position + 1 :]))
    term = _term(tokens)
    return term.op, term.name, "", term.constant


def _division(x: str, divisor: int) -> tuple[Op, str, str, int]:
    if not 2 <= abs(divisor) <= MAX_CONSTANT:
        raise ValueError("a divisor must be at least 2 and below 2**63 in magnitude")
    if is_power_of_two(divisor):
        return Op.SHIFT, x, "", 1 - divisor.bit_length()
    return Op.DIVIDE, x, "", divisor


def _sum(left: _Term, subtract: bool, right: _Term) -> tuple[Op, str, str, int]:
    if left.op is Op.COPY and right.op is Op.COPY:
        return Op.SUB if subtract else Op.ADD, right.name, left.name, 0
    if left.op is Op.COPY:
        add, sub, _ = _SUMS[right.op]
        return sub if subtract else add, right.name, left.name, right.constant
    if right.op is Op.COPY:
        add, _, rsub = _SUMS[left.op]
        return rsub if subtract else add, left.name, right.name, left.constant
    raise ValueError("only one term of a sum may be shifted or multiplied")


def _addend(tokens: list[str | int]) -> _Term:
    # Python and C read y + x << 1 as (y + x) << 1, so neither reading is safe to assume.
    if ("<<" in tokens or ">>" in tokens) and tokens[0] != "(":
        raise ValueError("a shift inside a sum needs parentheses")
    return _term(tokens)


def _term(tokens: list[str | int]) -> _Term:
    match tokens:
        case ["(", *inner, ")"]:
            return _term(inner)
        case [_Name() as x]:
            return _Term(Op.COPY, x, 0)
        case [_Name() as x, "<<" | ">>" as direction, int(bits)]:
            if not 1 <= bits <= MAX_SHIFT:
                raise ValueError(f"a shift must be by 1 to {MAX_SHIFT} bits")
            return _Term(Op.SHIFT, x, bits if direction == "<<" else -bits)
        case [int(factor), "*", _Name() as x] | [_Name() as x, "*", int(factor)]:
            if not 2 <= factor <= MAX_CONSTANT:
                raise ValueError("a multiplier must be at least 2 and below 2**63")
            if is_power_of_two(factor):
                return _Term(Op.SHIFT, x, factor.bit_length() - 1)
            return _Term(Op.SCALE, x, factor)
    raise ValueError("expected one operation, such as x + y, y - (x << 2), y + 5*x, x >> 1, x / 3 or x * y")
