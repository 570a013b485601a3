# The classical product: each sum by itself, from rows of limbs or in lane form. And Waksman's, with half the products.
from limbmul._core.arch cimport limbs
from limbmul._core.arch.kernels cimport (
    LANE_LIMBS, LANE_ROWS, Kernels, Rows, Signed, lane_form_limbs, lane_work_limbs, limb, row_at, rows_from
)
from limbmul._core.arch.limbs cimport ceil_div, clear, round_up, whole_group
from limbmul._core.arithmetic.dots cimport WORD_BITS, plan_dot, read_terms, terms_limbs
from limbmul._core.arithmetic.matrix_plan cimport (
    MatrixPlan, Panel, cut_into_blocks, cut_into_pieces, place_in, price_plan, read_piece
)
from limbmul._core.arithmetic.numbers cimport Matrices, Sums, limbs_for, run_limbs, sign_limbs
from limbmul._core.runtime.job cimport cancelled_at


cdef enum:
    DOT_LINES = 32  # Reading a line serves this many sums.
    DOT_TERMS = 128
    DOT_LIMBS = 1 << 15  # of panels in lane form, which the second-level cache holds
    HEADER_LIMBS = 8  # A line of rows starts with its `Signed`, since the reader may leave the numbers where they lie.


cdef inline limb *line_in(const MatrixPlan *plan, const Panel *panel, size_t line) noexcept nogil:
    return panel.form + line * plan.sides[panel.side].entry_limbs


cdef inline const Signed *terms_in(const MatrixPlan *plan, const Panel *panel, size_t line) noexcept nogil:
    return <const Signed *>line_in(plan, panel, line)


cdef inline void set_line_limbs(MatrixPlan *plan, size_t side, size_t line_limbs) noexcept nogil:
    """These methods keep a panel line by line, and from here on count a whole line as an entry."""
    plan.sides[side].entry_limbs, plan.sides[side].panel_limbs = line_limbs, plan.sides[side].panel_lines * line_limbs


cdef void read_lines(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    cdef const Matrices *x = &plan.product.factors[panel.side]
    cdef limb *room
    cdef size_t i
    for i in range(panel.lines):
        room = line_in(plan, panel, i)
        (<Signed *>room)[0] = read_terms(
            &plan.dot, &x.numbers, place_in(x, panel, i, 0), x.term_step, panel.terms, room + HEADER_LIMBS
        )


cdef void multiply_lines(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef size_t i, j
    for i in range(a.lines):
        for j in range(b.lines):
            plan.dot.sum(
                &plan.dot, tile.first + (i * row_step + j) * tile.slot, terms_in(plan, a, i), terms_in(plan, b, j),
                a.terms, scratch,
            )


cdef inline void cut_into_lines(MatrixPlan *plan, size_t lines) noexcept nogil:
    cdef size_t side
    cut_into_pieces(plan, ~<size_t>0)
    for side in range(2):
        plan.sides[side].entry_limbs = limbs_for(plan.sides[side].bits)
    cut_into_blocks(plan, lines, DOT_TERMS, lines, 1)


cdef inline void keep_as_rows(MatrixPlan *plan) noexcept nogil:
    cdef size_t side
    for side in range(2):
        set_line_limbs(plan, side, HEADER_LIMBS + terms_limbs(&plan.dot, plan.sides[side].bits, plan.terms))
    plan.convert = read_lines


cdef inline double read_price(size_t bits, size_t terms) noexcept nogil:
    return (0.74 if bits <= 62 else 0.25 + 0.43 * limbs_for(bits)) + 8.3 / terms


cdef void plan_rows(MatrixPlan *plan) noexcept nogil:
    """Long products dwarf the reading, so each sum is then a block, which gives threads the most to take."""
    cdef size_t a_bits = plan.product.factors[0].numbers.bits, b_bits = plan.product.factors[1].numbers.bits
    cut_into_lines(plan, DOT_LINES if min(a_bits, b_bits) <= 64 * 64 else 1)
    plan_dot(&plan.dot, plan.context, a_bits, b_bits, plan.product.sums.width, plan.terms)
    keep_as_rows(plan)
    plan.multiply, plan.scratch_limbs = multiply_lines, plan.dot.scratch_limbs
    price_plan(
        plan, 1, read_price(a_bits, plan.terms), read_price(b_bits, plan.terms), plan.dot.term_nanoseconds,
        plan.dot.sum_nanoseconds, 30,
    )


cdef void read_into_lanes(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    """Zeros fill up the last group."""
    cdef const Kernels *k = plan.context.kernels
    cdef size_t groups = panel.terms // LANE_ROWS, whole = groups * LANE_ROWS, i
    cdef limb *room = scratch + LANE_ROWS * panel.width
    cdef Signed x
    for i in range(panel.lines):
        x = read_piece(plan, panel, i, 0, plan.product.factors[panel.side].term_step, panel.terms, room)
        k.lanes.read(line_in(plan, panel, i), x.magnitudes, Rows(<char *>x.signs, 1), groups, panel.width, &plan.tiling)
        if whole < panel.terms:
            k.lanes.read(
                line_in(plan, panel, i) + groups * (lane_form_limbs(plan.tiling) + LANE_ROWS),
                whole_group(rows_from(x.magnitudes, whole), panel.terms - whole, panel.width, scratch),
                Rows(<char *>x.signs + whole, 1), 1, panel.width, &plan.tiling,
            )


cdef void multiply_in_lanes(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef size_t i, j
    for i in range(a.lines):
        for j in range(b.lines):
            plan.context.kernels.lanes.dot(
                tile.first + (i * row_step + j) * tile.slot, tile.width, line_in(plan, a, i), line_in(plan, b, j),
                ceil_div(a.terms, LANE_ROWS), &plan.tiling, scratch,
            )


cdef void plan_lanes(MatrixPlan *plan) noexcept nogil:
    """Lane form pads both factors to the wider one."""
    cdef const Kernels *k = plan.context.kernels
    cdef size_t bits = max(plan.product.factors[0].numbers.bits, plan.product.factors[1].numbers.bits, <size_t>64)
    cdef size_t width = limbs_for(bits), side
    if not (k.lanes and k.prices.lane_product) or width > LANE_LIMBS:
        return
    cut_into_lines(plan, DOT_LINES if width <= 32 else 8)
    plan.tiling = k.lanes.tiling(bits)
    cdef size_t group = lane_form_limbs(plan.tiling) + LANE_ROWS
    cdef size_t most = DOT_LIMBS // (group * (plan.sides[0].panel_lines + plan.sides[1].panel_lines))
    cdef size_t groups = min(most or 1, ceil_div(plan.terms, LANE_ROWS))
    plan.terms = min(LANE_ROWS * groups, plan.product.terms)
    for side in range(2):
        set_line_limbs(plan, side, groups * group)
    plan.convert, plan.multiply = read_into_lanes, multiply_in_lanes
    plan.scratch_limbs = max(lane_work_limbs(plan.tiling), LANE_ROWS * width + run_limbs(bits, plan.terms))

    # Each Karatsuba step makes three products of four, and passes over the digits a few times.
    cdef double size = plan.tiling.radix * plan.tiling.tile / 64.0, products = size * (size + 0.6)
    for _ in range(plan.tiling.levels):
        products, size = 3 * products + 3.9 * size, 2 * size
    cdef double padding = <double>round_up(plan.product.terms, LANE_ROWS) / plan.product.terms
    cdef double entry = read_price(bits, plan.terms) + padding * 1.5 * k.prices.converted * width + 17.0 / plan.terms
    cdef double adding_lanes = 13 + 4.9 * (plan.tiling.tile << plan.tiling.levels)
    price_plan(plan, 1, entry, entry, padding * k.prices.lane_product * products, adding_lanes, 30)


cdef inline bint add_with_signs(
    const Kernels *k, limb *r, size_t width, const limb *x, size_t m, bint x_sign, const limb *y, size_t n, bint y_sign
) noexcept nogil:
    """r[0, width) = |x + y|, which fits; returns its sign."""
    if m < n:
        return add_with_signs(k, r, width, y, n, y_sign, x, m, x_sign)
    clear(r + m, width - m)
    if x_sign != y_sign:
        return x_sign ^ limbs.distance(k, r, x, m, y, n)
    if limbs.add(k, r, x, m, y, n):
        r[m] = 1
    return x_sign


cdef void sum_crossed_pairs(
    const MatrixPlan *plan, limb *r, const Panel *a, size_t i, const Panel *b, size_t j, bint minus, limb *scratch
) noexcept nogil:
    """r = the sum of (x[0] + y[1]) (x[1] + y[0]) over the pairs of terms of row i and column j, or with -y for y."""
    cdef Signed x = terms_in(plan, a, i)[0], y = terms_in(plan, b, j)[0]
    cdef size_t width = plan.dot.m, pairs = ceil_div(a.terms, 2), room = run_limbs(64 * width, pairs), half, t, u, v
    cdef Signed factors[2]
    cdef limb *rows
    for half in range(2):
        rows = scratch + half * room + sign_limbs(pairs)
        factors[half].magnitudes = Rows(<char *>rows, width * sizeof(limb))
        factors[half].signs = <char *>(scratch + half * room)
        for t in range(pairs):
            u, v = 2 * t + half, 2 * t + 1 - half  # After an odd last term comes a zero.
            (<char *>factors[half].signs)[t] = add_with_signs(
                plan.context.kernels, rows + t * width, width,
                row_at(x.magnitudes, u % a.terms), a.width * (u < a.terms), x.signs[u % a.terms],
                row_at(y.magnitudes, v % a.terms), b.width * (v < a.terms), y.signs[v % a.terms] ^ minus,
            )
    plan.dot.sum(&plan.dot, r, &factors[0], &factors[1], pairs, scratch + 2 * room)


cdef void multiply_by_waksman(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    """After Waksman, "On Winograd's Algorithm for Inner Products".

    The crossed pairs sum to c[i, j] + e[i, j], where the excess e[i, j] = f[i] + g[j] has a part from the row alone and
    one from the column. With -y for y they sum to e[i, j] - c[i, j], so the two together give the excess. That is
    needed only in the first row and column, since e[i, j] = e[i, 0] + e[0, j] - e[0, 0].
    """
    cdef const Kernels *k = plan.context.kernels
    cdef size_t size = plan.dot.width, i, j
    cdef limb *row_excess = scratch + b.lines * size  # e[i, 0] - e[0, 0]. Each e[0, j] lies before it.
    cdef limb *crossed = row_excess + size
    cdef limb *room = scratch + round_up((b.lines + 2) * size, 8)
    cdef limb *excess
    clear(row_excess, size)
    for i in range(a.lines):
        for j in range(b.lines):
            if cancelled_at(plan.context.job, size):
                return
            sum_crossed_pairs(plan, crossed, a, i, b, j, False, room)
            if not (i and j):
                excess = row_excess if i else scratch + j * size
                sum_crossed_pairs(plan, excess, a, i, b, j, True, room)
                k.add(excess, excess, crossed, size)
                k.shift(excess, excess, size, -1)
                if i:
                    k.sub(excess, excess, scratch, size)
            k.sub(crossed, crossed, row_excess, size)
            k.sub(tile.first + (i * row_step + j) * tile.slot, crossed, scratch + j * size, tile.width)


cdef void plan_waksman(MatrixPlan *plan) noexcept nogil:
    """It works modulo one limb more than the result has, which makes up for the bit that halving loses."""
    cdef size_t a_bits = plan.product.factors[0].numbers.bits, b_bits = plan.product.factors[1].numbers.bits
    cdef size_t bits = max(a_bits, b_bits, <size_t>WORD_BITS) + 1  # Its sums take magnitudes, and never words.
    cdef size_t size = plan.product.sums.width + 1
    cut_into_lines(plan, DOT_LINES)
    cdef size_t pairs = ceil_div(plan.terms, 2), rows = plan.sides[0].panel_lines, columns = plan.sides[1].panel_lines
    plan_dot(&plan.dot, plan.context, bits, bits, size, pairs)
    keep_as_rows(plan)
    plan.multiply = multiply_by_waksman
    plan.scratch_limbs = round_up((columns + 2) * size, 8) + 2 * run_limbs(bits, pairs) + plan.dot.scratch_limbs

    cdef double sums = 1 + (rows + columns - 1.0) / (rows * columns)
    cdef double pair = plan.dot.term_nanoseconds + 15 + 2.1 * plan.context.kernels.prices.added_limb * plan.dot.m
    price_plan(
        plan, 1, read_price(a_bits, plan.terms), read_price(b_bits, plan.terms), sums * pair * pairs / plan.terms,
        sums * 1.3 * plan.dot.sum_nanoseconds, 30,
    )
