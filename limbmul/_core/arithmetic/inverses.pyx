"""Modular inverses: one by Euclid's algorithm, and many by Montgomery's trick, at three products each."""

from limbmul._core.arch.kernels cimport Products, row_at, rows_from
from limbmul._core.arch.limbs cimport ceil_div, clear, copy, copy_rows, trimmed
from limbmul._core.arithmetic.crossovers cimport INVERSE_CHAINS
from limbmul._core.arithmetic.division cimport Divisor, divide_rows, prepare_divisor
from limbmul._core.arithmetic.euclid cimport Euclid, advance, entry, start_euclid
from limbmul._core.arithmetic.workspace cimport give_back, mark, multiply_many, take
from limbmul._core.runtime.job cimport interrupted


cdef bint invert_modulo(Workspace *w, limb *r, const limb *a, const limb *m, size_t n) noexcept nogil:
    """If (m, a) = U (1, 1), then u00 a - u10 m = 1. And u00 < m, since u00 + u01 = m and a < m makes u01 > 0."""
    cdef Euclid e
    cdef bint found = False
    if not trimmed(a, n):
        clear(r, n)
        return n == 1 and m[0] == 1
    cdef limb *pair = take(w, 2 * n)
    if not pair:
        return False
    copy(pair, m, n)
    copy(pair + n, a, n)
    if start_euclid(w, &e, pair, pair + n, n, 0, 1):
        while advance(w, &e, e.n // 2):
            pass
        found = e.n == 1 and e.a[0] == 1 and not w.job.cancelled
        copy(r, entry(&e, 0, 0), n)
    give_back(w, pair)
    return found


cdef void multiply_modulo(Workspace *w, const Divisor *m, Rows x, Rows factor, size_t count) noexcept nogil:
    """x = x factor modulo m."""
    cdef size_t n = m.n
    cdef Rows whole = Rows(<char *>take(w, 2 * n * count), 2 * n * sizeof(limb))
    cdef Products products = Products(whole, x, factor, n, n, count, False)
    if whole.first:
        multiply_many(w, &products)
        divide_rows(w, m, Rows(NULL, 0), x, whole, 2 * n, count)
        give_back(w, row_at(whole, 0))


cdef inline bint stopped(Workspace *w, size_t rows, size_t n) noexcept nogil:
    """As `interrupted`, before a batch of products. A small one does not repay a look at the clock."""
    return interrupted(w.job) if rows * n >= INVERSE_CHAINS else w.job.cancelled


cdef bint invert_all(Workspace *w, Rows r, Rows a, const limb *m, const Divisor *divisor, size_t count) noexcept nogil:
    """Row i belongs to chain i mod `chains`, so that a batch of rows takes one link of each.

    Going up, a row of r gets the product of its chain before it. The totals are inverted together, into the first rows
    of r. Coming down, each of those is the inverse of its chain up to and including the row in hand.
    """
    cdef size_t n = divisor.n, chains = min((count + 1) // 2, <size_t>INVERSE_CHAINS), start, rows, link
    if count == 1:
        return invert_modulo(w, row_at(r, 0), row_at(a, 0), m, n)
    cdef Rows totals = Rows(<char *>take(w, chains * n), n * sizeof(limb))
    if not totals.first:
        return False
    copy_rows(totals, a, n, chains)
    for link in range(1, ceil_div(count, chains)):
        start, rows = link * chains, min(chains, count - link * chains)
        if stopped(w, rows, n):
            break
        copy_rows(rows_from(r, start), totals, n, rows)
        multiply_modulo(w, divisor, totals, rows_from(a, start), rows)
    cdef bint found = not w.job.cancelled and invert_all(w, r, totals, m, divisor, chains)
    give_back(w, row_at(totals, 0))
    if not found:
        return False

    for link in reversed(range(1, ceil_div(count, chains))):
        start, rows = link * chains, min(chains, count - link * chains)
        if stopped(w, rows, n):
            break
        multiply_modulo(w, divisor, rows_from(r, start), r, rows)
        multiply_modulo(w, divisor, r, rows_from(a, start), rows)
    return True


cdef size_t invert_modulo_rows(Workspace *w, Rows r, Rows a, const limb *m, size_t n, size_t count) noexcept nogil:
    cdef Divisor divisor
    cdef size_t i
    cdef limb *since = mark(w)
    cdef bint found = (
        count > 1 and prepare_divisor(w, &divisor, m, n, 2 * n, 3 * count) and invert_all(w, r, a, m, &divisor, count)
    )
    give_back(w, since)
    # A product has no inverse only if a factor has none, and that is an error: the search need not be quick.
    for i in range(0 if found else count):
        if (i and interrupted(w.job)) or not invert_modulo(w, row_at(r, i), row_at(a, i), m, n):
            return i
    return count
