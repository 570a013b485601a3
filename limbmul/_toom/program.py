"""What the compiled executor runs.

With split (p, q), slots 0 .. p-1 hold the pieces of a and slots p .. p+q-1 those of b. They are read-only
and k limbs long. Registers follow from slot p+q up and hold two's complement values: a narrow value (linear
in the pieces) takes k + narrow_guard limbs, a wide one (bilinear) takes 2k + wide_guard.
"""

from enum import IntEnum
from typing import NamedTuple


class Op(IntEnum):
    """One pass. Shifts have 0 < |c| < 64 and are exact; other constants have 2 <= |c| < 2**63."""

    ADD = 0  # t = y + x
    SUB = 1  # t = y - x
    SHIFT_ADD = 2  # t = y + x * 2**c
    SHIFT_SUB = 3  # t = y - x * 2**c
    SHIFT_RSUB = 4  # t = x * 2**c - y
    MUL_ADD = 5  # t = y + c * x
    MUL_SUB = 6  # t = y - c * x
    MUL_RSUB = 7  # t = c * x - y
    SHIFT = 8  # t = x * 2**c
    SCALE = 9  # t = c * x
    DIVIDE = 10  # t = x / c, exact; only a divisor may be negative
    NEGATE = 11  # t = -x
    COPY = 12  # t = x
    PRODUCT = 13  # t = x * y of narrow factors, neither of which is t; a square if x == y


class Instruction(NamedTuple):
    """An operation on slots. Unused fields are 0; a linear operation may overwrite x or y."""

    op: Op
    target: int
    x: int
    y: int
    constant: int
    wide: bool


class Program(NamedTuple):
    """Straight-line code that leaves coefficient i of the product in slot ``coefficients[i]``."""

    registers: int
    instructions: tuple[Instruction, ...]
    coefficients: tuple[int, ...]


class Lowered(NamedTuple):
    """All the programs of a scheme, with p >= q. The guards are in limbs and suffice for every k >= 1."""

    split: tuple[int, int]
    narrow_guard: int
    wide_guard: int
    general: Program
    a_even: Program | None
    b_even: Program | None
    square: Program | None
    square_even: Program | None
