"""The table of elementwise operations. Those that numpy has too bear the names of its ufuncs."""

from limbmul._core.arch.cells cimport (
    CELLS_ADD, CELLS_AND, CELLS_EQUAL as EQUAL, CELLS_GREATER as GREATER, CELLS_LESS as LESS, CELLS_OR, CELLS_SUBTRACT,
    CELLS_XOR,
)
from limbmul._core.cells.block cimport Block, Routine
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


cdef Operation operation(int inputs, Routine routine, int traits=0, identity=None):
    cdef Operation made = Operation.__new__(Operation)
    made.inputs, made.routine, made.traits, made.identity = inputs, routine, traits, identity
    return made


OPERATIONS = dict(
    add=operation(2, Routine(longer_and_one, linear, NULL, combine_block, CELLS_ADD), ASSOCIATIVE, 0),
    subtract=operation(2, Routine(longer_and_one, linear, NULL, combine_block, CELLS_SUBTRACT)),
    bitwise_and=operation(2, Routine(and_bound, linear, NULL, combine_block, CELLS_AND), ASSOCIATIVE, -1),
    bitwise_or=operation(2, Routine(longer_and_one, linear, NULL, combine_block, CELLS_OR), ASSOCIATIVE, 0),
    bitwise_xor=operation(2, Routine(longer_and_one, linear, NULL, combine_block, CELLS_XOR), ASSOCIATIVE, 0),
    left_shift=operation(2, Routine(left_shift_bound, linear, shift_left, NULL, 0), BOUND_BY_VALUES),
    right_shift=operation(2, Routine(first_and_one, linear, NULL, shift_right_block, 0)),

    less=operation(2, Routine(NULL, linear, NULL, compare_block, LESS), GIVES_BOOLS),
    less_equal=operation(2, Routine(NULL, linear, NULL, compare_block, LESS | EQUAL), GIVES_BOOLS),
    greater=operation(2, Routine(NULL, linear, NULL, compare_block, GREATER), GIVES_BOOLS),
    greater_equal=operation(2, Routine(NULL, linear, NULL, compare_block, GREATER | EQUAL), GIVES_BOOLS),
    equal=operation(2, Routine(NULL, linear, NULL, compare_block, EQUAL), GIVES_BOOLS),
    not_equal=operation(2, Routine(NULL, linear, NULL, compare_block, LESS | GREATER), GIVES_BOOLS),
    minimum=operation(2, Routine(NULL, linear, NULL, pick_block, LESS), PICKS | ASSOCIATIVE),
    maximum=operation(2, Routine(NULL, linear, NULL, pick_block, GREATER), PICKS | ASSOCIATIVE),

    positive=operation(1, Routine(NULL, linear, NULL, negate_block, 0), PICKS),
    negative=operation(1, Routine(NULL, linear, NULL, negate_block, LESS | GREATER), PICKS),
    absolute=operation(1, Routine(NULL, linear, NULL, negate_block, LESS), PICKS),
    sign=operation(1, Routine(NULL, linear, take_sign, NULL, 0)),
    bitwise_count=operation(1, Routine(NULL, linear, count_ones, NULL, 0)),
    bit_lengths=operation(1, Routine(NULL, linear, count_bits, NULL, 0), GIVES_COUNTS),
    lengths=operation(1, Routine(NULL, linear, count_limbs, NULL, 0), GIVES_COUNTS),

    multiply=operation(2, Routine(product_bound, product_cost, NULL, multiply_block, 0), ASSOCIATIVE, 1),
    power=operation(2, Routine(power_bound, power_cost, NULL, power_block, 0), BOUND_BY_VALUES),
    floor_divide=operation(2, Routine(first_and_one, division_cost, NULL, divide_block, QUOTIENT)),
    remainder=operation(2, Routine(remainder_bound, division_cost, NULL, divide_block, REMAINDER)),
    divmod=operation(2, Routine(divmod_bound, division_cost, NULL, divide_block, QUOTIENT | REMAINDER), TWO_RESULTS),
    divide=operation(2, Routine(NULL, linear, divide_to_double, NULL, 0), GIVES_FLOATS),
    to_float=operation(1, Routine(NULL, linear, NULL, to_doubles, 0), GIVES_FLOATS),

    gcd=operation(2, Routine(gcd_bound, gcd_cost, common_divisor, NULL, 0), BOUND_BY_VALUES | ASSOCIATIVE, 0),
    lcm=operation(2, Routine(product_bound, gcd_cost, common_multiple, NULL, 0), ASSOCIATIVE, 1),
    isqrt=operation(1, Routine(root_bound, division_cost, integer_root, NULL, 0)),
    invmod=operation(2, Routine(modulus_bound, gcd_cost, NULL, invert_block, 0)),
    powmod=operation(3, Routine(modulus_bound, power_modulo_cost, NULL, power_modulo_block, 0), BOUND_BY_VALUES),
)
for name, each in OPERATIONS.items():
    each.name = name

ALIASES = dict(fmin="minimum", fmax="maximum") | dict.fromkeys(["conjugate", "floor", "ceil", "trunc"], "positive")
UFUNCS = {}
for name in filter(vars(np).__contains__, [*OPERATIONS, *ALIASES]):
    UFUNCS[getattr(np, name)] = OPERATIONS[ALIASES.get(name, name)]
