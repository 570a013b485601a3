# Each entry is transformed once, and each sum once back. For a side of n that makes 3 n^2 transforms in place of 3 n^3.
#
# The transform takes no signs, so an entry x of a, of m limbs, becomes x + B^m, and an entry y of b becomes y + B^n.
# Their product is x y + B^n x + B^m (y + B^n). So a sum must lose B^n times the total of its row, and B^m times that of
# its column as it was transformed. A panel starts with those totals, and its spectra follow line by line.
from limbmul._core.algorithms.ntt cimport domain_need, find_spectrum, longest_transform, sum_products, whole_domain
from limbmul._core.arch.kernels cimport NTT_PRIMES, Kernels, Prices, Signed, limb, row_at
from limbmul._core.arch.limbs cimport add, clear, copy, decrement, negate, round_up
from limbmul._core.arithmetic.costs cimport transform_price
from limbmul._core.arithmetic.matrix_plan cimport (
    MatrixPlan, Panel, Side, cut_into_blocks, cut_into_pieces, evenly, price_plan, read_piece
)
from limbmul._core.arithmetic.numbers cimport Sums, copy_signed, limbs_for, run_limbs
from limbmul._core.runtime.job cimport interrupted


cdef enum:
    SPECTRUM_LINES = 128
    SPECTRUM_TERMS = 128  # The spectra of a sum's terms are walked without a look for Ctrl-C.
    SPECTRUM_PANEL_LINES = 4  # A column then serves four rows while it is in cache.


cdef inline size_t totals_limbs(const Side *side) noexcept nogil:
    return round_up(side.panel_lines * (limbs_for(side.bits) + 2), 8)


cdef inline limb *spectra_in(const MatrixPlan *plan, const Panel *panel, size_t line) noexcept nogil:
    return panel.form + totals_limbs(&plan.sides[panel.side]) + line * panel.terms * plan.domain.spectrum_limbs


cdef void transform_panel(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    """Each spectrum is made in the room of those after it."""
    cdef size_t n = panel.width, i, t
    cdef limb *spectrum = spectra_in(plan, panel, 0)
    cdef limb *total
    cdef Signed x
    for i in range(panel.lines):
        total = panel.form + i * (n + 2)
        clear(total, n + 2)
        for t in range(panel.terms):
            if interrupted(plan.context.job):
                return
            x = read_piece(plan, panel, i, t, 1, 1, scratch + round_up(n + 1, 8))
            if x.signs[0]:
                scratch[n] = not negate(scratch, row_at(x.magnitudes, 0), n)
            else:
                copy(scratch, row_at(x.magnitudes, 0), n)
                scratch[n] = 1
            add(plan.context.kernels, total, total, n + 2, scratch, n + 1)
            find_spectrum(plan.context, &plan.domain, scratch, n + 1, spectrum)
            spectrum += plan.domain.spectrum_limbs
        if not panel.side:
            decrement(total + n, 2, panel.terms)


cdef void multiply_spectra(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef const Kernels *k = plan.context.kernels
    cdef size_t m = a.width, n = b.width, length = m + n + 2, i, j
    for j in range(b.lines):
        for i in range(a.lines):
            if interrupted(plan.context.job):
                return
            sum_products(
                plan.context, &plan.domain, scratch, length, spectra_in(plan, a, i), spectra_in(plan, b, j), a.terms,
                scratch + round_up(length, 8),
            )
            k.sub(scratch + n, scratch + n, a.form + i * (m + 2), m + 2)
            k.sub(scratch + m, scratch + m, b.form + j * (n + 2), n + 2)
            copy_signed(tile.first + (i * row_step + j) * tile.slot, tile.width, scratch, length)


cdef void plan_spectra(MatrixPlan *plan) noexcept nogil:
    cdef const Prices *prices = &plan.context.kernels.prices
    cdef Side *a = &plan.sides[0]
    cdef Side *b = &plan.sides[1]
    cut_into_pieces(plan, longest_transform(plan.context.kernels.transform) // 4)
    cdef size_t m = limbs_for(a.bits), n = limbs_for(b.bits)
    plan.domain = whole_domain(NULL, plan.context, m + 1, n + 1, evenly(plan.product.terms, SPECTRUM_TERMS))
    cdef size_t size = plan.domain.spectrum_limbs, room = domain_need(plan.context, &plan.domain)
    cdef bint few = max(plan.product.factors[0].lines, plan.product.factors[1].lines) < 4 * SPECTRUM_PANEL_LINES
    a.entry_limbs = b.entry_limbs = size
    cut_into_blocks(plan, SPECTRUM_LINES, SPECTRUM_TERMS, 1 if few else SPECTRUM_PANEL_LINES, 1)
    a.panel_limbs += totals_limbs(a) + room - size
    b.panel_limbs += totals_limbs(b) + room - size
    plan.convert, plan.multiply = transform_panel, multiply_spectra
    cdef size_t bits = max(plan.product.factors[0].numbers.bits, plan.product.factors[1].numbers.bits)
    plan.scratch_limbs = round_up(m + n + 2, 8) + max(room, run_limbs(bits, 1))

    cdef double each = transform_price(prices, <double>size / NTT_PRIMES, NTT_PRIMES)
    cdef double forward = 0.76 * each
    price_plan(plan, 1, forward, forward, prices.leaf * size + 16, 0.85 * each, 50)
