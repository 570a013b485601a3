# How a product of matrices is cut up, whatever its method.
#
# Every method first brings the entries into a form of its own, which takes time in proportion to their number, and then
# multiplies in that form. A panel is a few lines of one factor in that form. A tile is the part of the result that two
# panels give, and a block the part whose panels are in memory together.
#
#                   | b0 | b1 | b2 |
#            | a0 | |    |    |    |     A block of six tiles, from five panels.
#            | a1 | |    |    |    |
#
# A block takes several passes if the terms are too many for one, or the entries so long that they go in pieces.
from libc.stddef cimport ptrdiff_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.ntt cimport Domain
from limbmul._core.arch.kernels cimport Signed, Tiling, limb
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.dots cimport Dot
from limbmul._core.arithmetic.numbers cimport Matrices, MatrixProduct, Sums, limbs_for


cdef enum:
    LEAST_BUDGET = 1 << 17  # limbs that any product may use
    MOST_BUDGET = 1 << 28

cdef struct Panel:
    size_t side, layer, first_line, lines, first_term, terms
    size_t first_limb, width  # of its piece of each entry
    limb *form

# How one factor is cut. Side 0 is the left one.
cdef struct Side:
    size_t block_lines, panel_lines
    size_t bits  # of a piece
    size_t entry_limbs, panel_limbs  # in the method's form
    size_t digits  # of a piece, for the methods in doubles
    unsigned digit_bits

# The primes of the multimodular method, and the digits in which a result is put together again.
cdef struct Basis:
    size_t primes, digits
    unsigned prime_bits, digit_bits

cdef struct MatrixPlan:
    const Context *context
    const MatrixProduct *product
    void (*prepare)(const MatrixPlan *plan) noexcept nogil  # fills in the tables; null if there are none
    void (*convert)(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil
    # Row i of the tile starts at sum i * row_step.
    void (*multiply)(
        const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
    ) noexcept nogil
    Side sides[2]
    size_t terms  # of a pass
    limb *tables
    size_t table_limbs, scratch_limbs
    double nanoseconds
    # Each method has one of these.
    Dot dot
    Tiling tiling
    Basis basis
    Domain domain


cdef inline double budget_of(const MatrixPlan *plan) noexcept nogil:
    """The limbs for panels. Tables and tiles fit in what this leaves of four times the factors and the result."""
    return max(3.5 * plan.product.stored_limbs, <double>LEAST_BUDGET)


cdef inline size_t evenly(size_t total, size_t most) noexcept nogil:
    """The size of the fewest equal parts of at most `most`."""
    return total if total <= most else ceil_div(total, ceil_div(total, most))


cdef inline void cut_into_pieces(MatrixPlan *plan, size_t most_limbs) noexcept nogil:
    cdef size_t bits, side
    for side in range(2):
        bits = plan.product.factors[side].numbers.bits
        plan.sides[side].bits = min(bits, 64 * evenly(limbs_for(bits), most_limbs))


cdef inline size_t pieces_of(const MatrixPlan *plan, size_t side) noexcept nogil:
    cdef size_t bits = plan.product.factors[side].numbers.bits
    return 1 if bits == plan.sides[side].bits else ceil_div(bits, plan.sides[side].bits)


cdef inline void cut_into_blocks(
    MatrixPlan *plan, size_t most_lines, size_t most_terms, size_t panel_lines, size_t lanes
) noexcept nogil:
    """Halve the longest extent of a block until its panels fit the budget. A panel has whole vectors of `lanes`."""
    cdef const MatrixProduct *p = plan.product
    cdef Side *a = &plan.sides[0]
    cdef Side *b = &plan.sides[1]
    cdef size_t rows = evenly(p.factors[0].lines, most_lines), columns = evenly(p.factors[1].lines, most_lines)
    cdef size_t terms = evenly(p.terms, most_terms), longest
    cdef double budget = budget_of(plan)
    while <double>terms * (round_up(rows, lanes) * a.entry_limbs + round_up(columns, lanes) * b.entry_limbs) > budget:
        longest = max(rows, columns) if max(rows, columns) > lanes else 0
        if terms > max(longest, <size_t>1):
            terms = evenly(p.terms, (terms + 1) // 2)
        elif not longest:
            break
        elif rows == longest:
            rows = evenly(p.factors[0].lines, (rows + 1) // 2)
        else:
            columns = evenly(p.factors[1].lines, (columns + 1) // 2)
    a.block_lines, b.block_lines, plan.terms = rows, columns, terms
    a.panel_lines = round_up(evenly(rows, panel_lines), lanes)
    b.panel_lines = round_up(evenly(columns, panel_lines), lanes)
    a.panel_limbs, b.panel_limbs = terms * a.panel_lines * a.entry_limbs, terms * b.panel_lines * b.entry_limbs


cdef inline void price_plan(
    MatrixPlan *plan, size_t lanes, double a_entry, double b_entry, double term, double result, double each_pass
) noexcept nogil:
    """From the nanoseconds for converting an entry, for one term of one sum, for finishing a sum, and for a pass."""
    cdef const MatrixProduct *p = plan.product
    cdef size_t rows = p.factors[0].lines, columns = p.factors[1].lines
    cdef double down = ceil_div(rows, plan.sides[0].block_lines), across = ceil_div(columns, plan.sides[1].block_lines)
    cdef double passes = ceil_div(p.terms, plan.terms), pieces = pieces_of(plan, 0) * pieces_of(plan, 1)
    cdef double sums = <double>rows * round_up(columns, lanes)
    if passes * pieces > 1:
        result += plan.context.kernels.prices.linear_call + plan.context.kernels.prices.added_limb * p.sums.width
    cdef double entries = across * round_up(rows, lanes) * a_entry + down * round_up(columns, lanes) * b_entry
    plan.nanoseconds = p.terms * (entries + sums * term) + passes * (sums * result + down * across * each_pass)
    plan.nanoseconds *= p.layers * pieces


cdef inline ptrdiff_t place_in(const Matrices *x, const Panel *panel, size_t line, size_t term) noexcept nogil:
    cdef ptrdiff_t layer = panel.layer, row = panel.first_line + line, column = panel.first_term + term
    return layer * x.layer_step + row * x.line_step + column * x.term_step


cdef inline Signed read_piece(
    const MatrixPlan *plan, const Panel *panel, size_t line, size_t term, ptrdiff_t step, size_t count, limb *room
) noexcept nogil:
    cdef const Matrices *x = &plan.product.factors[panel.side]
    cdef Signed run = x.numbers.read(&x.numbers, place_in(x, panel, line, term), step, count, room)
    run.magnitudes.first += panel.first_limb * sizeof(limb)
    return run


cdef inline Signed read_term(const MatrixPlan *plan, const Panel *panel, size_t term, limb *room) noexcept nogil:
    """One term of every line."""
    return read_piece(plan, panel, 0, term, plan.product.factors[panel.side].line_step, panel.lines, room)
