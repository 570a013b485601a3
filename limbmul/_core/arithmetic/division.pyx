"""Division of magnitudes by a prepared divisor: the choice of a method, and the shifts around it.

The methods for two or more limbs work in place on a shifted copy u of the dividend, whose top n limbs are below the
normalized divisor. They leave the quotient in the place of the `length` limbs that it removes:

    before   |  u, n + length limbs          |
    after    |  remainder, n  |  quotient    |
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from limbmul._core.arch.kernels cimport (
    LANE_LIMBS, LANE_ROWS, Divisions, Kernels, Tiling, double_limb, lane_form_bits, leading_zeros, row_at
)
from limbmul._core.arch.limbs cimport add, ceil_div, clear, compare, copy, copy_padded, decrement, increment, trimmed
from limbmul._core.arithmetic.crossovers cimport (
    DIVIDED_ROWS, LONG_BLOCK_USES, NEWTON_STEP, RECURSIVE_QUOTIENT, WHOLE_BLOCK_USES
)
from limbmul._core.arithmetic.factors cimport (
    factor_of, keep_factor, keep_subtrahend, multiply_by_factor, one_row, subtract_multiples, subtract_product,
    subtrahend_of, suits,
)
from limbmul._core.arithmetic.halves cimport multiply_high
from limbmul._core.arithmetic.passes cimport (
    borrows, carries, high_product, join, shift_down, shift_up, sub_limbs, sub_multiple, unlikely
)
from limbmul._core.arithmetic.workspace cimport give_back, multiply, take
from limbmul._core.runtime.job cimport POLL_LIMBS, Job, cancelled_at, interrupted

include "division_by_limb.pxi"
include "division_schoolbook.pxi"
include "division_recursive.pxi"
include "division_newton.pxi"
include "division_in_lanes.pxi"

METHODS = ("auto", "schoolbook", "recursive", "newton")


cdef inline Rows part(Rows rows, size_t first_row, size_t first_limb) noexcept nogil:
    """The rows from `first_row` on, each from `first_limb` on. Absent rows stay absent."""
    if rows.first:
        rows.first = <char *>(row_at(rows, first_row) + first_limb)
    return rows


cdef inline size_t shortest_shared(const Kernels *k, size_t rows) noexcept nogil:
    """The least length of divisor and quotient for which a reciprocal, once it is at hand, beats the other methods."""
    return k.crossovers.batch_reciprocal if rows >= LANE_ROWS else k.crossovers.shared_reciprocal


cdef inline size_t block_for(const Kernels *k, size_t n, size_t length, size_t uses) noexcept nogil:
    """The block for `uses` quotients of this length, or 0 if they do not repay a reciprocal."""
    cdef size_t size = min(n, length), own = k.crossovers.own_reciprocal
    if size < shortest_shared(k, uses):
        return 0
    cdef double fillings = <double>uses * length / size
    # A long block saves on transforms, and a short one on the reciprocal and on quadratic products.
    if size >= own and fillings >= <double>LONG_BLOCK_USES:
        return next_block(length, n + n // 2)
    if fillings >= <double>WHOLE_BLOCK_USES:
        return next_block(length, n + 1)
    return next_block(length, n // 2 + 1) if size >= own else 0


cdef bint prepare_divisor(
    Workspace *w, Divisor *divisor, const limb *d, size_t n, size_t m, size_t uses
) noexcept nogil:
    cdef size_t zeros = 0, length = max(m, n) - n + 1
    while not d[zeros] and zeros < n - 1:
        zeros += 1
    divisor.n, divisor.zeros, divisor.shift = n, zeros, leading_zeros(d[n - 1] | 1)
    d, n = d + zeros, n - zeros
    divisor.block = block_for(w.kernels, n, length, uses)

    cdef bint folds = n == 1 and d[0] >> FOLD_BITS == 0 and d[0] & (d[0] - 1) and m * uses > 2 * FOLD_LIMBS
    cdef limb *limbs = take(w, 2 * n + (FOLD_LIMBS + 2 if folds else divisor.block + 2 if divisor.block else 0))
    if not limbs:
        return False
    shift_up(w.kernels, limbs, d, n, divisor.shift)
    limbs[n - 1] |= <limb>1 << 63  # Even garbage must not divide by zero.
    copy(limbs + n, d, n)
    divisor.significant = limbs + n
    divisor.normalized = Normalized(
        limbs, n, inverse_of_pair(limbs[n - 1], limbs[n - 2]) if n > 1 else inverse_of_limb(limbs[0])
    )
    divisor.fractions = limbs + 2 if folds else NULL
    if folds:
        find_fractions(limbs + 2, divisor)
    elif divisor.block:
        prepare_blocks(w, divisor, limbs + 2 * n, uses * ceil_div(length, divisor.block))
    return not w.job.cancelled


cdef inline bint suits_blocks(const Kernels *k, const Divisor *d, size_t length, size_t count) noexcept nogil:
    return d.block and min(d.normalized.n, length) >= shortest_shared(k, count)


cdef inline bint digits_are_zero(const Normalized *d, Rows u, size_t j, size_t count) noexcept nogil:
    """Whether two limbs of each row show that limb j of its quotient is the 0 which is in its place already."""
    cdef size_t i
    for i in range(count):
        if row_at(u, i)[d.n + j] or row_at(u, i)[d.n + j - 1] >= d.limbs[d.n - 1]:
            return False
    return True


cdef inline void divide_together(
    Workspace *w, const Divisor *d, Rows q, Rows r, Rows a, size_t m, size_t count
) noexcept nogil:
    cdef const Kernels *k = w.kernels
    cdef size_t n = d.normalized.n, length = m - n + 1, i
    cdef int e = d.shift
    cdef Rows u = Rows(<char *>take(w, count * (m + 1)), (m + 1) * sizeof(limb))
    if not u.first:
        return
    for i in range(count):
        row_at(u, i)[m] = shift_up(k, row_at(u, i), row_at(a, i), m, e)
    while length and digits_are_zero(&d.normalized, u, length - 1, count):
        length -= 1

    if suits_blocks(k, d, length, count):
        divide_in_blocks(w, d, u, length, count, r.first != NULL)
    elif suits_schoolbook(k, n, length):
        divide_by_schoolbook(k, &d.normalized, u, length, count)
    else:
        for i in range(count):
            divide_recursively(w, &d.normalized, row_at(u, i), length)

    for i in range(count if q.first else 0):
        copy(row_at(q, i), row_at(u, i) + n, m - n + 1)
    for i in range(count if r.first else 0):
        shift_down(k, row_at(r, i), row_at(u, i), n, e)
    give_back(w, row_at(u, 0))


cdef void divide_alone(Workspace *w, const Divisor *d, limb *q, limb *r, const limb *a, size_t m) noexcept nogil:
    """Divide one row by the significant part of d. Leading zeros of the dividend cost nothing."""
    cdef size_t n = d.normalized.n, used = trimmed(a, m), length = 1
    cdef bint once
    if n == 1:
        divide_by_limb(w, d, one_row(q), one_row(r), one_row(a), m, 1)
        return
    if used > n or (used == n and a[n - 1] >> 1 >= d.significant[n - 1]):
        divide_together(w, d, one_row(q), one_row(r), one_row(a), used, 1)
        length += used - n
    else:  # a < 2d
        once = compare(a, n, d.significant, n) >= 0
        if q:
            q[0] = once
        if r and once:
            sub_limbs(w.kernels, r, a, d.significant, n)
        elif r:
            copy(r, a, n)
    if q:
        clear(q + length, m - n + 1 - length)


cdef void divide(Workspace *w, const Divisor *d, limb *q, limb *r, const limb *a, size_t m) noexcept nogil:
    if r:
        copy(r, a, d.zeros)
        r += d.zeros
    divide_alone(w, d, q, r, a + d.zeros, m - d.zeros)


cdef void divide_padded(
    Workspace *w, limb *q, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    cdef size_t d = trimmed(b, n), used = max(trimmed(a, m), d)
    cdef limb *rest = take(w, 2 * used - d + 1) if d else NULL
    cdef Divisor divisor
    if not rest:
        return
    copy_padded(rest, used, a, m)
    if prepare_divisor(w, &divisor, b, d, used, 1):
        divide(w, &divisor, rest + used if q else NULL, rest if r else NULL, rest, used)
    if q and not w.job.cancelled:
        copy_padded(q, m, rest + used, used - d + 1)
    if r and not w.job.cancelled:
        copy_padded(r, n, rest, d)
    give_back(w, rest)


cdef void divide_rows(Workspace *w, const Divisor *d, Rows q, Rows r, Rows a, size_t m, size_t count) noexcept nogil:
    cdef size_t n = d.normalized.n, length = m - d.n + 1, done = 0, rows, i
    for i in range(count if r.first and d.zeros else 0):
        copy(row_at(r, i), row_at(a, i), d.zeros)
    r, a, m = part(r, 0, d.zeros), part(a, 0, d.zeros), m - d.zeros

    if suits_lane_blocks(w.kernels, n, length, count):
        done = count - count % LANE_ROWS
        divide_in_lanes(w, d, q, r, a, m, done)
        q, r, a = part(q, done, 0), part(r, done, 0), part(a, done, 0)
    while done < count and not cancelled_at(w.job, done * m):
        rows = min(count - done, <size_t>DIVIDED_ROWS)
        if rows > 1 and n == 1:
            divide_by_limb(w, d, q, r, a, m, rows)
        elif rows > 1 and (suits_schoolbook(w.kernels, n, length) or suits_blocks(w.kernels, d, length, rows)):
            divide_together(w, d, q, r, a, m, rows)
        else:
            rows = 1
            divide_alone(w, d, <limb *>q.first, <limb *>r.first, row_at(a, 0), m)
        q, r, a, done = part(q, rows, 0), part(r, rows, 0), part(a, rows, 0), done + rows
