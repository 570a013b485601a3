# The transform with another entry in each lane, for matrices with enough lines to fill the lanes.
#
# A transform stops at polynomials of one vector, so a product of two spectra takes as many multiplications for each
# residue as there are lanes. If the limbs of that many entries take turns, the same transform leaves each entry's value
# at one point in its own lane, and a product takes one. The limbs keep their signs, as for polynomials, and
# polynomial_ntt.pxi derives the bound. A panel is one such group of lines, with a spectrum for each term.
from libc.string cimport memcpy

from limbmul._core.algorithms.ntt cimport (
    Coefficients, coefficient_domain, coefficient_need, convolve_coefficients, transform_coefficients
)
from limbmul._core.arch.kernels cimport (
    NTT_PRIMES, NTT_PRIME_BITS, ROWS_SUM, Prices, RowFactors, Signed, Transform, limb, row_at
)
from limbmul._core.arch.limbs cimport clear, round_up
from limbmul._core.arithmetic.costs cimport transform_price
from limbmul._core.arithmetic.matrix_plan cimport (
    MatrixPlan, Panel, Side, cut_into_blocks, cut_into_pieces, price_plan, read_term
)
from limbmul._core.arithmetic.numbers cimport (
    COLUMN_LIMBS, Sums, digits_fit, join_columns, limbs_for, run_limbs, sign_limbs
)
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode
from limbmul._core.runtime.job cimport interrupted


cdef enum:
    POINT_LINES = 256  # of a block, if the budget allows so many
    POINT_TERMS = 128
    LONGEST_POINT_LIMBS = 4096  # of the two entries together. Such a spectrum is never cut into strips.


cdef inline size_t spectrum_spacing(const MatrixPlan *plan) noexcept nogil:
    return plane_for(plan.domain.spectrum_limbs)


cdef void transform_one(const MatrixPlan *plan) noexcept nogil:
    """The inverse transform starts with a product, so sums that are already made are multiplied by this."""
    cdef limb one = 1
    cdef limb positive[2]
    clear(positive, 2)
    transform_coefficients(plan.context, &plan.domain, Coefficients(&one, <char *>&positive[0], 1), plan.tables)


cdef void transform_group(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    """Each spectrum is made in the room of those after it. The last line also fills the lanes that are left over."""
    cdef size_t lanes = plan.domain.layout.lanes, count = lanes * panel.width, term, lane, j
    cdef limb *digits = scratch + sign_limbs(count)
    cdef const limb *entry
    cdef Signed x
    for term in range(panel.terms):
        if interrupted(plan.context.job):
            return
        x = read_term(plan, panel, term, scratch + run_limbs(64, count))
        for lane in range(lanes):
            entry = row_at(x.magnitudes, min(lane, panel.lines - 1))
            for j in range(panel.width):
                digits[j * lanes + lane] = entry[j]
        for j in range(panel.width):
            memcpy(<char *>scratch + j * lanes, x.signs, 8)
        transform_coefficients(
            plan.context, &plan.domain, Coefficients(digits, <char *>scratch, count),
            panel.form + term * spectrum_spacing(plan),
        )


cdef void multiply_groups(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef const Transform *transform = plan.domain.transform
    cdef size_t lanes = transform.lanes, area = plan.domain.layout.residue_limbs, spacing = spectrum_spacing(plan)
    cdef size_t length = a.width + b.width - 1, prime, i, j
    cdef limb *columns = scratch + lanes * spacing
    cdef limb *room = columns + round_up(COLUMN_LIMBS * length * lanes, 8)
    cdef Coefficients none = Coefficients(NULL, NULL, 0)
    cdef RowFactors factors
    cdef FloatMode mode = enter_default_mode()
    for prime in range(<size_t>NTT_PRIMES):
        factors = RowFactors(a.form + prime * area, b.form + prime * area, a.terms, spacing)
        transform.multiply_points(prime, scratch + prime * area, &factors, area // lanes)
    restore_mode(mode)
    for i in range(a.lines):
        convolve_coefficients(
            plan.context, &plan.domain, ROWS_SUM, columns, COLUMN_LIMBS, length * lanes, none, none,
            RowFactors(scratch + i * spacing, plan.tables, 1, spacing), room,
        )
        for j in range(b.lines):
            join_columns(
                tile.first + (i * row_step + j) * tile.slot, tile.width, columns + j * COLUMN_LIMBS,
                lanes * COLUMN_LIMBS, length, 64,
            )


cdef void plan_points(MatrixPlan *plan) noexcept nogil:
    cdef const Prices *prices = &plan.context.kernels.prices
    cdef size_t lanes = plan.context.kernels.transform.lanes, terms = POINT_TERMS
    cdef Side *a = &plan.sides[0]
    cdef Side *b = &plan.sides[1]
    cut_into_pieces(plan, ~<size_t>0)
    cdef size_t m = limbs_for(a.bits), n = limbs_for(b.bits), length = lanes * (m + n - 1)
    if m + n > LONGEST_POINT_LIMBS:
        return
    while not digits_fit(64 * m, 64 * n, terms, 64, NTT_PRIMES * NTT_PRIME_BITS - 1):
        terms //= 2
    plan.domain = coefficient_domain(plan.context, length, NTT_PRIMES, 0)
    cdef size_t spacing = spectrum_spacing(plan), room = coefficient_need(plan.context, &plan.domain, ROWS_SUM)
    a.entry_limbs = b.entry_limbs = spacing // lanes
    cut_into_blocks(plan, POINT_LINES, terms, lanes, lanes)
    a.panel_limbs += room - plan.domain.spectrum_limbs
    b.panel_limbs += room - plan.domain.spectrum_limbs
    plan.prepare, plan.convert, plan.multiply = transform_one, transform_group, multiply_groups
    plan.table_limbs = room
    plan.scratch_limbs = max(
        run_limbs(64, lanes * max(m, n)) + term_room(plan), lanes * spacing + round_up(COLUMN_LIMBS * length, 8) + room
    )

    cdef double each = transform_price(prices, plan.domain.layout.residue_limbs, NTT_PRIMES) / lanes
    cdef double rows = plan.product.factors[0].lines, padding = round_up(<size_t>rows, lanes) / rows
    cdef double term = 0.9 * prices.leaf * a.entry_limbs / lanes * padding
    cdef double forward = 0.66 * each + 0.13 * (m + n)
    price_plan(plan, lanes, forward, forward, term, 1.7 * each + 0.41 * (m + n), 50)
    plan.nanoseconds += lanes * each
