"""The table of elementwise operations. Those that numpy has too bear the names of its ufuncs."""

from limbmul._core.arch.cells cimport (
    CELLS_ADD, CELLS_AND, CELLS_EQUAL as EQUAL, CELLS_GREATER as GREATER, CELLS_LESS as LESS, CELLS_OR, CELLS_SUBTRACT,
    CELLS_XOR,
)
from limbmul._core.cells.block cimport Block, Recipe
from limbmul._core.cells.driver cimport (
    ASSOCIATIVE, BOUND_BY_VALUES, GIVES_BOOLS, GIVES_COUNTS, GIVES_FLOATS, PICKS, TWO_RESULTS, Operation
)

import numpy as np

include "kernels/groups.pxi"
include "kernels/sums.pxi"
include "kernels/comparisons.pxi"
include "kernels/shifts.pxi"
include "kernels/products.pxi"
include "kernels/quotients.pxi"
include "kernels/floats.pxi"
include "kernels/number_theory.pxi"


cdef double linear(const Block *b) noexcept nogil:
    return 0.3


cdef Operation operation(int inputs, Recipe recipe, int traits=0, identity=None):
    cdef Operation made = Operation.__new__(Operation)
    made.inputs, made.recipe, made.traits, made.identity = inputs, recipe, traits, identity
    return made


OPERATIONS = dict(
    add=operation(2, Recipe(longer_and_one, linear, NULL, combine_block, CELLS_ADD), ASSOCIATIVE, 0),
    subtract=operation(2, Recipe(longer_and_one, linear, NULL, combine_block, CELLS_SUBTRACT)),
    bitwise_and=operation(2, Recipe(and_bound, linear, NULL, combine_block, CELLS_AND), ASSOCIATIVE, -1),
    bitwise_or=operation(2, Recipe(longer_and_one, linear, NULL, combine_block, CELLS_OR), ASSOCIATIVE, 0),
    bitwise_xor=operation(2, Recipe(longer_and_one, linear, NULL, combine_block, CELLS_XOR), ASSOCIATIVE, 0),
    left_shift=operation(2, Recipe(left_shift_bound, linear, shift_left, NULL, 0), BOUND_BY_VALUES),
    right_shift=operation(2, Recipe(first_and_one, linear, NULL, shift_right_block, 0)),

    less=operation(2, Recipe(NULL, linear, NULL, compare_block, LESS), GIVES_BOOLS),
    less_equal=operation(2, Recipe(NULL, linear, NULL, compare_block, LESS | EQUAL), GIVES_BOOLS),
    greater=operation(2, Recipe(NULL, linear, NULL, compare_block, GREATER), GIVES_BOOLS),
    greater_equal=operation(2, Recipe(NULL, linear, NULL, compare_block, GREATER | EQUAL), GIVES_BOOLS),
    equal=operation(2, Recipe(NULL, linear, NULL, compare_block, EQUAL), GIVES_BOOLS),
    not_equal=operation(2, Recipe(NULL, linear, NULL, compare_block, LESS | GREATER), GIVES_BOOLS),
    minimum=operation(2, Recipe(NULL, linear, NULL, pick_block, LESS), PICKS | ASSOCIATIVE),
    maximum=operation(2, Recipe(NULL, linear, NULL, pick_block, GREATER), PICKS | ASSOCIATIVE),

    positive=operation(1, Recipe(NULL, linear, NULL, negate_block, 0), PICKS),
    negative=operation(1, Recipe(NULL, linear, NULL, negate_block, LESS | GREATER), PICKS),
    absolute=operation(1, Recipe(NULL, linear, NULL, negate_block, LESS), PICKS),
    sign=operation(1, Recipe(NULL, linear, take_sign, NULL, 0)),
    bitwise_count=operation(1, Recipe(NULL, linear, count_ones, NULL, 0)),
    bit_lengths=operation(1, Recipe(NULL, linear, count_bits, NULL, 0), GIVES_COUNTS),
    lengths=operation(1, Recipe(NULL, linear, count_limbs, NULL, 0), GIVES_COUNTS),

    multiply=operation(2, Recipe(product_bound, product_pace, NULL, multiply_block, 0), ASSOCIATIVE, 1),
    power=operation(2, Recipe(power_bound, power_pace, NULL, power_block, 0), BOUND_BY_VALUES),
    floor_divide=operation(2, Recipe(first_and_one, division_pace, NULL, divide_block, QUOTIENT)),
    remainder=operation(2, Recipe(remainder_bound, division_pace, NULL, divide_block, REMAINDER)),
    divmod=operation(2, Recipe(divmod_bound, division_pace, NULL, divide_block, QUOTIENT | REMAINDER), TWO_RESULTS),
    divide=operation(2, Recipe(NULL, linear, divide_to_double, NULL, 0), GIVES_FLOATS),
    to_float=operation(1, Recipe(NULL, linear, NULL, to_doubles, 0), GIVES_FLOATS),

    gcd=operation(2, Recipe(gcd_bound, gcd_pace, common_divisor, NULL, 0), BOUND_BY_VALUES | ASSOCIATIVE, 0),
    lcm=operation(2, Recipe(product_bound, gcd_pace, common_multiple, NULL, 0), ASSOCIATIVE, 1),
    isqrt=operation(1, Recipe(root_bound, division_pace, integer_root, NULL, 0)),
    invmod=operation(2, Recipe(modulus_bound, gcd_pace, NULL, invert_block, 0)),
    powmod=operation(3, Recipe(modulus_bound, power_modulo_pace, NULL, power_modulo_block, 0), BOUND_BY_VALUES),
)
for name, each in OPERATIONS.items():
    each.name = name

ALIASES = dict(fmin="minimum", fmax="maximum") | dict.fromkeys(["conjugate", "floor", "ceil", "trunc"], "positive")
UFUNCS = {}
for name in filter(vars(np).__contains__, [*OPERATIONS, *ALIASES]):
    UFUNCS[getattr(np, name)] = OPERATIONS[ALIASES.get(name, name)]
