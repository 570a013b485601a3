# Division with Python's rounding. Neighbours that have one divisor share its preparation.
from libc.stdint cimport int64_t
from libc.string cimport memcmp

from limbmul._core.arch cimport limbs
from limbmul._core.arch.cells cimport CELLS_REDUCE, CELL_LANE_LIMBS, OVERRUN, LengthStats, cell, cell_kernels
from limbmul._core.arch.kernels cimport LANE_ROWS, Kernels, Rows, limb, row_at
from limbmul._core.arch.limbs cimport ceil_div, copy, copy_padded, increment, trimmed
from limbmul._core.arithmetic.division cimport Divisor, divide, divide_rows, prepare_divisor
from limbmul._core.arithmetic.division_methods cimport DivisionMethod, force_division
from limbmul._core.arithmetic.workspace cimport give_back, mark, take
from limbmul._core.cells.block cimport SHORT_LIMBS, Block, Fault, report
from limbmul._core.cells.encoding cimport Value, is_big, length, read_value, seal, small_cell
from limbmul._core.cells.groups cimport (
    DONE, GROUP_LIMBS, GROUP_ROWS, Group, end_of_run, gathered, in_groups, in_turn, length_class, scatter,
    suits_bundles, widest_of,
)
from limbmul._core.cells.staging cimport rows_of
from limbmul._core.cells.store cimport stats_of
from limbmul._core.runtime.job cimport cancelled_at


# A variant is a set of results, with a named method in the bits above.
cdef enum:
    QUOTIENT = 1
    REMAINDER = 2
    METHOD_SHIFT = 2

cdef struct SignedDivisor:
    Value value
    Divisor prepared


cdef double quotient_bound(cell x, cell d) noexcept nogil:
    """Rounding down may add a limb. The divisor matters only for dividends too long for `keep_quotients`."""
    cdef size_t m = length(x), n = length(d)
    return m + 1 if m <= 2 * CELL_LANE_LIMBS else max(m + 1, n) - n + 1


cdef double remainder_bound(cell x, cell d) noexcept nogil:
    """If the signs differ, a short dividend leaves a remainder as long as the divisor."""
    cdef size_t n = length(d)
    cdef bint may_differ = (x | d) < 0 if n <= CELL_LANE_LIMBS else x and (x ^ d) < 0
    return n if may_differ else min(length(x), n)


cdef double divmod_bound(cell x, cell d) noexcept nogil:
    return quotient_bound(x, d) + remainder_bound(x, d)


cdef double division_cost(const Block *b) noexcept nogil:
    """A division takes about three products, and a pass over the limbs."""
    return 1 + 3 * product_cost(b)


cdef inline cell *remainders_of(const Block *b) noexcept nogil:
    return b.second_r if b.variant & QUOTIENT else b.r


cdef inline void divide_small(Block *b, size_t i) noexcept nogil:
    cdef int64_t x = b.x[i] >> 1, d = b.y[i] >> 1, q = x // d, r = x % d  # as in C
    cdef int64_t rounded = -<int64_t>((r != 0) & ((r ^ d) < 0))
    if b.variant & QUOTIENT:
        b.r[i] = small_cell(q + rounded)
    if b.variant & REMAINDER:
        remainders_of(b)[i] = small_cell(r + (d & rounded))


cdef void round_down(Block *b, size_t i, const Value *d, const limb *q, const limb *r) noexcept nogil:
    """The results from those of the magnitudes: if the signs differ and r is not 0, they are -(q + 1) and d - r."""
    cdef size_t q_limbs = max(length(b.x[i]) + 1, d.n) - d.n, r_limbs = trimmed(r, d.n)
    cdef bint differ = (b.x[i] < 0) != d.negative, rounded = differ and r_limbs
    if b.variant & QUOTIENT:
        copy(b.free, q, q_limbs)
        b.free[q_limbs] = increment(b.free, q_limbs, rounded)
        b.r[i] = seal(&b.free, q_limbs + 1, differ)
    if b.variant & REMAINDER:
        keep_remainder(b, i, d, r, r_limbs, rounded)


cdef void keep_remainder(Block *b, size_t i, const Value *d, const limb *r, size_t n, bint rounded) noexcept nogil:
    if rounded:
        limbs.sub(b.w.kernels, b.free, d.limbs, d.n, r, n)
    else:
        copy(b.free, r, n)
    remainders_of(b)[i] = seal(&b.free, d.n if rounded else n, d.negative)


cdef void divide_shorter(Block *b, size_t i, const Value *d) noexcept nogil:
    """For a dividend with fewer limbs than the divisor, at a cost that follows the results."""
    cdef Value v
    read_value(&v, b.x[i])
    cdef bint rounded = v.n and v.negative != d.negative
    if b.variant & QUOTIENT:
        b.r[i] = small_cell(-<int64_t>rounded)
    if b.variant & REMAINDER:
        keep_remainder(b, i, d, v.limbs, v.n, rounded)


cdef void divide_value(Block *b, size_t i, const SignedDivisor *d) noexcept nogil:
    cdef Value v
    read_value(&v, b.x[i])
    cdef size_t n = d.value.n
    cdef limb *r = take(b.w, v.n + 1)
    if r:
        divide(b.w, &d.prepared, r + n if b.variant & QUOTIENT else NULL, r, v.limbs, v.n)
        if not (b.w.job.cancelled or cancelled_at(b.w.job, v.n)):
            round_down(b, i, &d.value, r + n, r)
        give_back(b.w, r)


cdef void divide_group(Block *b, Group group) noexcept nogil:
    cdef const SignedDivisor *d = <const SignedDivisor *>group.common
    cdef cell room[3][GROUP_ROWS]
    cdef const cell *xs = gathered(group, b.x, room[0])
    cdef size_t count = group.count, n = d.value.n, m = max(widest_of(xs, count), n), i
    cdef limb *memory = take(b.w, count * (2 * m + 1) + OVERRUN)
    if not memory:
        return
    cdef Rows r = Rows(<char *>(memory + count * m), 8 * n)
    cdef Rows q = Rows(<char *>row_at(r, count), 8 * (m - n + 1))
    cdef Rows a = rows_of(b.w.kernels, xs, count, m, memory)
    divide_rows(b.w, &d.prepared, q if b.variant & QUOTIENT else Rows(NULL, 0), r, a, m, count)
    if max(n, m - n + 1 if b.variant & QUOTIENT else 0) <= CELL_LANE_LIMBS and not b.w.job.cancelled:
        cell_kernels(b.w.kernels).keep_quotients(
            &room[1][0] if b.variant & QUOTIENT else NULL, &room[2][0] if b.variant & REMAINDER else NULL,
            q, m - n + 1, r, n, xs, b.y[group.members[0]], count, &b.free,
        )
        if b.variant & QUOTIENT:
            scatter(group, b.r, room[1])
        if b.variant & REMAINDER:
            scatter(group, remainders_of(b), room[2])
    else:
        for i in range(0 if b.w.job.cancelled else count):
            round_down(b, group.members[i], &d.value, row_at(q, i), row_at(r, i))
    give_back(b.w, memory)


cdef inline size_t classify_dividend(Block *b, size_t i, const void *divisor) noexcept nogil:
    cdef const SignedDivisor *d = <const SignedDivisor *>divisor
    cdef size_t m = length(b.x[i])
    if not is_big(b.x[i] | b.y[i]):
        divide_small(b, i)
    elif m < d.value.n:
        divide_shorter(b, i, &d.value)
    elif m > GROUP_LIMBS // LANE_ROWS:
        divide_value(b, i, d)
    else:
        return length_class(m)
    return DONE


cdef void divide_run(Block *b, size_t start, size_t stop) noexcept nogil:
    """These elements have one divisor. Lanes are used only for four or more, that fill a quarter of their limbs."""
    cdef size_t count = stop - start, i
    cdef LengthStats dividends = b.x_stats if count == b.count else stats_of(b.x + start, count)
    cdef limb *since = mark(b.w)
    cdef SignedDivisor d
    read_value(&d.value, b.y[start])
    cdef size_t n = d.value.n, m = dividends.widest or 1
    if not n:
        report(b, start, Fault.ZERO_DIVISOR)
    elif not is_big(b.y[start]) and d.value.small > 1 and count >= 4 and suits_bundles(dividends, count):
        cell_kernels(b.w.kernels).divide(
            b.r + start if b.variant & QUOTIENT else NULL, remainders_of(b) + start if b.variant & REMAINDER else NULL,
            b.x + start, dividends.widest, b.y[start], count, &b.free,
        )
    elif not (dividends.widest or is_big(b.y[start])):
        for i in range(start, stop):
            divide_small(b, i)
    elif m < n and (n > SHORT_LIMBS or count < 4):
        for i in range(start, stop):
            if not cancelled_at(b.w.job, n):
                divide_shorter(b, i, &d.value)
    elif prepare_divisor(b.w, &d.prepared, d.value.limbs, n, max(m, n), ceil_div(dividends.total + 1, m + 1)):
        if count == 1 and b.x[start]:
            divide_value(b, start, &d)
        elif max(m, n) <= 2 * SHORT_LIMBS and n <= SHORT_LIMBS and 4 * dividends.total >= dividends.widest * count:
            in_turn(b, start, stop, divide_group, &d)
        else:
            in_groups(b, start, stop, classify_dividend, divide_group, &d)
    give_back(b.w, since)


cdef void divide_runs(Block *b, size_t start) noexcept nogil:
    cdef size_t stop
    while start < b.count and not b.w.job.cancelled:
        stop = end_of_run(b.y, start, b.count)
        if stop == start + 1 and b.y[start] and not is_big(b.x[start] | b.y[start]):
            divide_small(b, start)
        else:
            divide_run(b, start, stop)
        start = stop


cdef size_t period_of(const cell *divisors, size_t count) noexcept nogil:
    """The number of divisors that take turns, if each comes at least four times and none is zero. Otherwise 0."""
    cdef size_t period = 1
    while 4 * period <= count and divisors[period - 1]:
        if divisors[period] == divisors[0]:
            return 0 if memcmp(divisors, divisors + period, (count - period) * sizeof(cell)) else period
        period += 1
    return 0


cdef inline void regroup(cell *to, const cell *source, size_t count, size_t period, bint into_runs) noexcept nogil:
    """Between elements that take turns, and the same with each turn's in a run."""
    cdef size_t in_run = 0, turn, i
    for turn in range(period):
        i = turn
        while i < count:
            to[in_run if into_runs else i] = source[i if into_runs else in_run]
            in_run, i = in_run + 1, i + period


cdef void divide_in_turns(Block *b, size_t period) noexcept nogil:
    """A row of divisors that is broadcast down a column becomes a run for each."""
    cdef cell *room = <cell *>take(b.w, 4 * b.count)
    if not room:
        return
    cdef Block runs = b[0]
    runs.x, runs.r, runs.second_r = room, room + 2 * b.count, room + 3 * b.count
    runs.y = runs.z = room + b.count
    regroup(room, b.x, b.count, period, True)
    regroup(room + b.count, b.y, b.count, period, True)
    divide_runs(&runs, 0)
    regroup(b.r, runs.r, b.count, period, False)
    if b.variant == QUOTIENT | REMAINDER:
        regroup(b.second_r, runs.second_r, b.count, period, False)
    b.free = runs.free
    give_back(b.w, <limb *>room)


cdef void divide_block(Block *b) noexcept nogil:
    cdef size_t start = 0, period
    if b.variant == REMAINDER and b.x_stats.widest <= b.y_stats.widest + 1:  # Sums of residues need no division.
        start = cell_kernels(b.w.kernels).combine(CELLS_REDUCE, b.r, b.x, b.y, b.count, &b.free)
    period = period_of(b.y, b.count) if b.y[0] != b.y[b.count > 1] and not start else 0
    if period and (b.x_stats.widest or b.y_stats.widest):
        divide_in_turns(b, period)
    else:
        divide_runs(b, start)


cdef void divide_by_method(Block *b, size_t i) noexcept nogil:
    cdef const Kernels *usual = b.w.kernels
    cdef Kernels forced = usual[0]
    force_division(&forced.crossovers, <DivisionMethod>(b.variant >> METHOD_SHIFT), length(b.y[i]))
    b.w.kernels = &forced
    divide_run(b, i, i + 1)
    b.w.kernels = usual


cdef void reduce_into(Block *b, limb *r, const Value *x, const Value *m) noexcept nogil:
    """r[0, n) = x modulo |m|, for a modulus of n limbs."""
    cdef limb *since = mark(b.w)
    cdef Divisor d
    if limbs.compare(x.limbs, x.n, m.limbs, m.n) < 0:
        copy_padded(r, m.n, x.limbs, x.n)
    elif prepare_divisor(b.w, &d, m.limbs, m.n, x.n, 1):
        divide(b.w, &d, NULL, r, x.limbs, x.n)
    give_back(b.w, since)
    if x.negative and trimmed(r, m.n):
        b.w.kernels.sub(r, m.limbs, r, m.n)
