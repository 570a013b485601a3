# Entries cut into digits so short that their matrices multiply exactly in doubles. Each digit of a meets each of b, so
# this suits factors of which one is short.
#
# A panel is a plane for each digit, and a plane holds its terms one after another, each with all the lines. The planes
# of b lie in reverse order. Then all the products that make one column of digits are one product with more terms.
from limbmul._core.arch.gemm cimport KEEP_SUMS, DoubleProduct, GemmKernels, Planes, gemm_kernels
from limbmul._core.arch.kernels cimport Prices, limb
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.matrix_plan cimport (
    MatrixPlan, Panel, Side, cut_into_blocks, cut_into_pieces, price_plan, read_term
)
from limbmul._core.arithmetic.numbers cimport Sums, limbs_for, rows_of_sums, run_limbs, sum_bits, widest_digit
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode
from limbmul._core.runtime.job cimport interrupted


cdef enum:
    DIGIT_PIECE_LIMBS = 256  # It keeps one product of planes well under a second.
    POLLED_PLANES = 64
    # Splitting waits for memory if a panel outgrows the second-level cache, and has too many planes to prefetch.
    CACHED_PANEL_LIMBS = 1 << 16
    STREAMED_PLANES = 32


cdef inline bint cancelled_between_planes(const MatrixPlan *plan, size_t planes, FloatMode *mode) noexcept nogil:
    """A signal handler must see the caller's floating-point mode, and may change it. Few planes need no look."""
    if planes < POLLED_PLANES:
        return False
    restore_mode(mode[0])
    cdef bint cancelled = interrupted(plan.context.job)
    mode[0] = enter_default_mode()
    return cancelled


cdef void split_panel(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    cdef const GemmKernels *gemm = gemm_kernels(plan.context.kernels)
    cdef const Side *side = &plan.sides[panel.side]
    cdef size_t lines = round_up(panel.lines, gemm.lanes), plane = panel.terms * lines, term
    cdef Planes digits = Planes(<double *>panel.form, plane, side.digits, side.digit_bits)
    if panel.side:
        digits.first, digits.step = digits.first + (side.digits - 1) * plane, -digits.step
    cdef FloatMode mode = enter_default_mode()
    for term in range(panel.terms):
        gemm.split(&digits, read_term(plan, panel, term, scratch), panel.width, panel.lines)
        digits.first += lines
    restore_mode(mode)


cdef void join_rows(
    const GemmKernels *gemm, Sums tile, size_t first, size_t row_step, size_t rows, size_t columns, Planes digits
) noexcept nogil:
    """Rows of a tile from `first` on, whose digits lie one after another in whole vectors."""
    cdef size_t i
    for i in range(first, first + rows):
        gemm.join(rows_of_sums(tile, i * row_step), tile.width, &digits, columns)
        digits.first += round_up(columns, gemm.lanes)


cdef void multiply_digits(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef const GemmKernels *gemm = gemm_kernels(plan.context.kernels)
    cdef size_t m = plan.sides[0].digits, n = plan.sides[1].digits, column, low
    cdef size_t rows = round_up(a.lines, gemm.lanes), columns = round_up(b.lines, gemm.lanes)
    cdef unsigned bits = plan.sides[m == 1].digit_bits
    cdef Planes sums = Planes(<double *>scratch, plane_for(a.lines * columns), m + n - 1, bits)
    cdef DoubleProduct p = DoubleProduct(
        r=NULL, a=NULL, b=NULL, rows=a.lines, terms=0, columns=columns,
        r_row_step=columns, a_row_step=1, a_term_step=rows, b_term_step=columns,
        ending=KEEP_SUMS, moduli=NULL, modulus_step=0,
    )
    cdef FloatMode mode = enter_default_mode()
    for column in range(sums.count):
        if cancelled_between_planes(plan, sums.count, &mode):
            break
        low = max(column + 1, n) - n  # the lowest digit of a that reaches this column
        p.r, p.terms = sums.first + column * sums.step, (min(column + 1, m) - low) * a.terms
        p.a = <double *>a.form + low * a.terms * rows
        p.b = <double *>b.form + (n - 1 - column + low) * a.terms * columns
        gemm.multiply(&p)
    else:
        join_rows(gemm, tile, 0, row_step, a.lines, b.lines, sums)
    restore_mode(mode)


cdef inline size_t plane_for(size_t doubles) noexcept nogil:
    """An odd number of cache lines, so that the same place in many planes does not crowd into one set."""
    return round_up(doubles, 8) | 8


cdef inline void cut_for_doubles(MatrixPlan *plan, size_t planes) noexcept nogil:
    """The planes of a tile should stay in cache, and a long product should have a few tiles for threads to take."""
    cdef size_t longer = max(plan.product.factors[0].lines, plan.product.factors[1].lines)
    cdef size_t panel_lines = 96 if planes <= 4 and longer > 192 else 48 if longer > 48 else 24
    cut_into_blocks(plan, DOUBLE_LINES, DOUBLE_TERMS, panel_lines, gemm_kernels(plan.context.kernels).lanes)


cdef inline double split_price(const MatrixPlan *plan, size_t side) noexcept nogil:
    cdef const Side *x = &plan.sides[side]
    cdef size_t bits = plan.product.factors[side].numbers.bits
    cdef double reading = (1.2 if bits <= 62 else 1.5 + 0.033 * limbs_for(bits)) + 12.0 / x.panel_lines
    cdef bint is_cached = x.digits <= STREAMED_PLANES or x.panel_limbs <= CACHED_PANEL_LIMBS
    return reading + plan.context.kernels.prices.converted * x.digits * (1 if is_cached else 3)


cdef inline void keep_whole(Side *shorter, Side *longer, size_t terms) noexcept nogil:
    """Leave the shorter factor in one digit, if that takes fewer products. Up to 2^e terms add e bits to a column."""
    cdef size_t taken = sum_bits(shorter.bits, 0, terms) - 1
    if taken < 53 and ceil_div(longer.bits, 53 - taken) < shorter.digits * longer.digits:
        shorter.digit_bits, longer.digit_bits = shorter.bits, 53 - taken
        shorter.digits, longer.digits = 1, ceil_div(longer.bits, longer.digit_bits)


cdef void plan_digits(MatrixPlan *plan) noexcept nogil:
    cdef const Prices *prices = &plan.context.kernels.prices
    cdef Side *a = &plan.sides[0]
    cdef Side *b = &plan.sides[1]
    cut_into_pieces(plan, DIGIT_PIECE_LIMBS)
    a.digit_bits = b.digit_bits = widest_digit(a.bits, b.bits, evenly(plan.product.terms, DOUBLE_TERMS), 53, 52)
    a.digits, b.digits = ceil_div(a.bits, a.digit_bits), ceil_div(b.bits, b.digit_bits)
    keep_whole(a if a.bits <= b.bits else b, b if a.bits <= b.bits else a, evenly(plan.product.terms, DOUBLE_TERMS))
    a.entry_limbs, b.entry_limbs = a.digits, b.digits
    cdef size_t planes = a.digits + b.digits - 1
    cut_for_doubles(plan, planes)
    plan.convert, plan.multiply = split_panel, multiply_digits
    plan.scratch_limbs = max(planes * plane_for(a.panel_lines * b.panel_lines), term_room(plan))
    price_plan(
        plan, gemm_kernels(plan.context.kernels).lanes, split_price(plan, 0), split_price(plan, 1),
        prices.fused * a.digits * b.digits, join_price(plan, planes), 25 + 22 * planes,
    )


cdef inline double join_price(const MatrixPlan *plan, size_t digits) noexcept nogil:
    cdef double converted = plan.context.kernels.prices.converted
    return converted * (0.38 * digits + 1.7 * plan.product.sums.width) + 7.3 / plan.sides[1].panel_lines


cdef inline size_t term_room(const MatrixPlan *plan) noexcept nogil:
    """What `read_term` needs, for either side."""
    return max(
        run_limbs(plan.product.factors[0].numbers.bits, plan.sides[0].panel_lines),
        run_limbs(plan.product.factors[1].numbers.bits, plan.sides[1].panel_lines),
    )
