"""The table of elementwise operations. Those that numpy has too bear the names of its ufuncs."""

from limbmul._core.arch.cells cimport (
    CELLS_ADD, CELLS_AND, CELLS_EQUAL as EQUAL, CELLS_GREATER as GREATER, CELLS_LESS as LESS, CELLS_OR, CELLS_SUBTRACT,
    CELLS_XOR,
)
from limbmul._core.cells.block cimport Bound
from limbmul._core.cells.driver cimport (
    ASSOCIATIVE, BOUND_BY_WIDTHS, GIVES_BOOLS, GIVES_COUNTS, GIVES_FLOATS, LOOSE_BOUND, PICKS, TWO_RESULTS, Operation
)

from limbmul._core.arithmetic.division import METHODS as DIVISION_METHODS

import numpy as np

include "kernels/sums.pxi"
include "kernels/comparisons.pxi"
include "kernels/shifts.pxi"
include "kernels/products.pxi"
include "kernels/quotients.pxi"
include "kernels/floats.pxi"
include "kernels/number_theory.pxi"


cdef Operation combination(int variant, Bound bound, identity):
    cdef int traits = BOUND_BY_WIDTHS | LOOSE_BOUND | (0 if identity is None else ASSOCIATIVE)
    return Operation(inputs=2, variant=variant, traits=traits, identity=identity).by_blocks(combine_block, bound)


cdef Operation comparison(int orders):
    return Operation(inputs=2, variant=orders, traits=GIVES_BOOLS).by_blocks(compare_block)


cdef Operation division(int variant, Bound bound):
    cdef int traits = BOUND_BY_WIDTHS | LOOSE_BOUND | (TWO_RESULTS if variant == QUOTIENT | REMAINDER else 0)
    return Operation(inputs=2, variant=variant, traits=traits).by_blocks(divide_block, bound, division_cost)


OPERATIONS = dict(
    add=combination(variant=CELLS_ADD, bound=longer_and_one, identity=0),
    subtract=combination(variant=CELLS_SUBTRACT, bound=longer_and_one, identity=None),
    bitwise_and=combination(variant=CELLS_AND, bound=and_bound, identity=-1),
    bitwise_or=combination(variant=CELLS_OR, bound=or_bound, identity=0),
    bitwise_xor=combination(variant=CELLS_XOR, bound=longer_and_one, identity=0),
    left_shift=Operation(inputs=2).by_elements(shift_left, bound=left_shift_bound),
    right_shift=Operation(inputs=2, traits=BOUND_BY_WIDTHS).by_blocks(shift_right_block, bound=right_shift_bound),

    less=comparison(orders=LESS),
    less_equal=comparison(orders=LESS | EQUAL),
    greater=comparison(orders=GREATER),
    greater_equal=comparison(orders=GREATER | EQUAL),
    equal=comparison(orders=EQUAL),
    not_equal=comparison(orders=LESS | GREATER),
    minimum=Operation(inputs=2, variant=LESS, traits=PICKS | ASSOCIATIVE).by_blocks(pick_block),
    maximum=Operation(inputs=2, variant=GREATER, traits=PICKS | ASSOCIATIVE).by_blocks(pick_block),

    positive=Operation(inputs=1, variant=0, traits=PICKS).by_blocks(negate_block),
    negative=Operation(inputs=1, variant=LESS | GREATER, traits=PICKS).by_blocks(negate_block),
    absolute=Operation(inputs=1, variant=LESS, traits=PICKS).by_blocks(negate_block),
    sign=Operation(inputs=1).by_elements(take_sign),
    bitwise_count=Operation(inputs=1).by_elements(count_ones),
    bit_lengths=Operation(inputs=1, traits=GIVES_COUNTS).by_elements(count_bits),
    lengths=Operation(inputs=1, traits=GIVES_COUNTS).by_elements(count_limbs),

    multiply=Operation(inputs=2, traits=ASSOCIATIVE | BOUND_BY_WIDTHS, identity=1).by_blocks(
        multiply_block, bound=product_bound, cost=product_cost
    ),
    power=Operation(inputs=2).by_blocks(power_block, bound=power_bound, cost=power_cost),
    floor_divide=division(variant=QUOTIENT, bound=quotient_bound),
    remainder=division(variant=REMAINDER, bound=remainder_bound),
    divmod=division(variant=QUOTIENT | REMAINDER, bound=divmod_bound),
    divide=Operation(inputs=2, traits=GIVES_FLOATS).by_elements(divide_to_double),
    to_float=Operation(inputs=1, traits=GIVES_FLOATS).by_blocks(to_doubles),

    gcd=Operation(inputs=2, traits=ASSOCIATIVE | LOOSE_BOUND, identity=0).by_elements(
        common_divisor, bound=gcd_bound, cost=gcd_cost
    ),
    lcm=Operation(inputs=2, traits=ASSOCIATIVE, identity=1).by_elements(
        common_multiple, bound=product_bound, cost=gcd_cost
    ),
    isqrt=Operation(inputs=1).by_elements(integer_root, bound=root_bound, cost=division_cost),
    invmod=Operation(inputs=2).by_blocks(invert_block, bound=modulus_bound, cost=gcd_cost),
    powmod=Operation(inputs=3, traits=LOOSE_BOUND).by_blocks(
        power_modulo_block, bound=modulus_bound, cost=power_modulo_cost
    ),
)
for name, each in OPERATIONS.items():
    each.name = name

# `divmod` by each of its methods.
DIVISIONS = [OPERATIONS["divmod"]] + [
    Operation(inputs=2, variant=QUOTIENT | REMAINDER | method << METHOD_SHIFT, traits=LOOSE_BOUND | TWO_RESULTS)
    .by_elements(divide_by_method, bound=divmod_bound, cost=division_cost)
    for method in range(1, len(DIVISION_METHODS))
]

ALIASES = dict(fmin="minimum", fmax="maximum") | dict.fromkeys(["conjugate", "floor", "ceil", "trunc"], "positive")
UFUNCS = {}
for name in filter(vars(np).__contains__, [*OPERATIONS, *ALIASES]):
    UFUNCS[getattr(np, name)] = OPERATIONS[ALIASES.get(name, name)]
