"""Euclid's algorithm in strides of three lengths: a half-gcd, Lehmer's steps, and one division.

lehmer.pxd has the notation and the lemma. A product or a quotient is garbage once the job is cancelled, so no stride
follows one that was: lengths never outgrow their room.
"""

from limbmul._core.arch.kernels cimport Kernels, check
from limbmul._core.arch.limbs cimport add, add_clipped, clear, compare, copy, decrement, increment, sub, trimmed
from limbmul._core.arithmetic.division cimport Divisor, divide, prepare_divisor
from limbmul._core.arithmetic.factors cimport multiply_pairs
from limbmul._core.arithmetic.lehmer cimport LimbSteps, any_steps, extend_row, lehmer_steps, reduce_pair
from limbmul._core.arithmetic.workspace cimport give_back, mark, multiply, take
from limbmul._core.runtime.job cimport cancelled_at


cdef inline void trim_pair(Euclid *e) noexcept nogil:
    e.n = max(trimmed(e.a, e.n), trimmed(e.b, e.n))


cdef void measure_entries(Euclid *e) noexcept nogil:
    cdef size_t i
    for i in range(2 * e.rows):
        e.length = max(e.length, trimmed(entry(e, 0, i), e.capacity))


cdef bint start_euclid(Workspace *w, Euclid *e, limb *a, limb *b, size_t n, size_t s, size_t rows) noexcept nogil:
    """An entry times a number of the pair is at most what a or b was, so it is below B^(n - s). One limb is spare."""
    cdef size_t capacity = n - s + 1, i
    e[0] = Euclid(a, b, n, s, rows, take(w, 2 * rows * capacity), capacity, 1)
    if not e.entries:
        return False
    trim_pair(e)
    clear(e.entries, 2 * rows * capacity)
    for i in range(rows):
        entry(e, i, i)[0] = 1
    return True


cdef void add_product(
    Workspace *w, limb *r, size_t size, const limb *x, size_t m, const limb *y, size_t n
) noexcept nogil:
    """r += x y, modulo B^size."""
    m, n = trimmed(x, m), trimmed(y, n)
    cdef limb *product = take(w, m + n) if m and n and not w.job.cancelled else NULL
    if not product:
        return
    multiply(w, product, x, m, y, n)
    add_clipped(w.kernels, r, size, product, m + n)
    give_back(w, product)


cdef bint stride_by_division(Workspace *w, Euclid *e) noexcept nogil:
    """Takes the smaller number from the larger, as often as leaves that at least B^s."""
    cdef bint from_a = compare(e.a, e.n, e.b, e.n) >= 0
    cdef limb *larger = e.a if from_a else e.b
    cdef const limb *smaller = e.b if from_a else e.a
    cdef size_t n = e.n, m = trimmed(smaller, n), row
    cdef Divisor divisor
    cdef limb *since = mark(w)
    cdef limb *q
    decrement(larger + e.s, n - e.s, 1)
    cdef bint fits = compare(larger, n, smaller, m) >= 0
    if fits:
        q = take(w, n - m + 1)
        if q and prepare_divisor(w, &divisor, smaller, m, n, 1):
            divide(w, &divisor, q, larger, larger, n)
            clear(larger + m, n - m)
            for row in range(e.rows):
                add_product(w, entry(e, row, from_a), e.capacity, entry(e, row, not from_a), e.length, q, n - m + 1)
            measure_entries(e)
        give_back(w, since)
    increment(larger + e.s, n - e.s, 1)
    return fits


cdef bint stride_by_lehmer(Euclid *e) noexcept nogil:
    cdef LimbSteps u = lehmer_steps(e.a, e.b, e.n, e.s)
    cdef limb carries = 0
    cdef size_t row
    if not any_steps(u):
        return False
    check(u.u00 | u.u01 | u.u10 | u.u11 < <limb>1 << 63 and e.length < e.capacity)
    reduce_pair(e.a, e.b, e.n, u)
    for row in range(e.rows):
        extend_row(entry(e, row, 0), entry(e, row, 1), e.length, u)
        carries |= entry(e, row, 0)[e.length] | entry(e, row, 1)[e.length]
    e.length += carries != 0
    return True


cdef void reduce_low_limbs(Workspace *w, Euclid *e, const Euclid *half, size_t p) noexcept nogil:
    """Completes (a, b) = V^-1 (a, b), where `half` has found V and applied it to all but the lowest p limbs.

    Those limbs x and y add x v11 - y v01 to a, and y v00 - x v10 to b. With c = B^p - 1 - y, these take only sums:

        (x v11 + c v01) - (B^p - 1) v01   and   (B^p - 1) v00 - (x v10 + c v00).
    """
    cdef const Kernels *k = w.kernels
    cdef size_t n = half.length, length = p + n + 1, i
    cdef limb *sums = take(w, 2 * length)
    if not sums:
        return
    cdef const limb *pair[2]
    cdef const limb *v[4]
    pair[0] = e.a
    pair[1] = e.b
    for i in range(4):
        v[i] = entry(half, 1 - i // 2, 1 - i % 2)
    check(length <= e.n)
    for i in range(p):
        e.b[i] = ~e.b[i]
    multiply_pairs(w, sums, pair, p, 1, v, n)
    add(k, sums, sums, length, v[2], n)
    add(k, sums + length, sums + length, length, v[3], n)
    clear(e.a, p)
    clear(e.b, p)
    add(k, e.a, e.a, e.n, sums, length)
    sub(k, e.a + p, e.a + p, e.n - p, v[2], n)
    add(k, e.b + p, e.b + p, e.n - p, v[3], n)
    sub(k, e.b, e.b, e.n, sums + length, length)
    give_back(w, sums)


cdef void extend_entries(Workspace *w, Euclid *e, const Euclid *half) noexcept nogil:
    """U = U V."""
    cdef size_t length = e.length + half.length + 1, i
    cdef limb *product = take(w, 2 * e.rows * length) if e.rows else NULL
    if not product:
        return
    cdef const limb *u[4]
    cdef const limb *v[4]
    for i in range(2 * e.rows):
        u[i] = entry(e, 0, i)
    for i in range(4):
        v[i] = entry(half, 0, i)
    multiply_pairs(w, product, u, e.length, e.rows, v, half.length)
    for i in range(2 * e.rows):
        copy(entry(e, 0, i), product + i * length, min(length, e.capacity))
    measure_entries(e)
    give_back(w, product)


cdef bint stride_by_half_gcd(Workspace *w, Euclid *e, size_t top) noexcept nogil:
    """Reduces the top limbs to about half their length, in two strides of half as many, and the rest after them.

    They stay at least B^f with 2f > top. The lemma, in limbs, then leaves a and b above B^(n - top + f - 1), which
    is at least B^s because top < 2 (n - s). The last limb above B^f does not repay its strides.
    """
    cdef size_t p = e.n - top, f = top // 2 + 1
    cdef Euclid half
    cdef bint moved = False
    cdef limb *since = mark(w)
    check(top <= e.n and top < 2 * (e.n - e.s))
    if min(trimmed(e.a, e.n), trimmed(e.b, e.n)) > p + f and start_euclid(w, &half, e.a + p, e.b + p, top, f, 2):
        while half.n > f + 1 and advance(w, &half, min(f, 2 * (half.n - f) - 1)):
            moved = True
    if moved and not w.job.cancelled:
        reduce_low_limbs(w, e, &half, p)
        extend_entries(w, e, &half)
    give_back(w, since)
    return moved


cdef bint advance(Workspace *w, Euclid *e, size_t top) noexcept nogil:
    if cancelled_at(w.job, e.n + e.length):
        return False
    cdef bint moved = top >= w.kernels.crossovers.half_gcd and stride_by_half_gcd(w, e, top)
    moved = moved or w.job.cancelled or stride_by_lehmer(e) or stride_by_division(w, e)
    if w.job.cancelled:
        return False
    trim_pair(e)
    check((trimmed(e.a, e.n) > e.s) & (trimmed(e.b, e.n) > e.s))
    return moved
