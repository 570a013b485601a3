# What the variants that cut both operands at h = ceil(m / 2) have in common. X is B^h.
from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Context, Step, need
from limbmul._core.arch.kernels cimport Kernels, limb
from limbmul._core.arch.limbs cimport add, distance, increment, sub


cdef inline size_t fit_halves(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    """Both high halves must be non-empty."""
    return 0 if n < 2 else m if n > (m + 1) // 2 else n


cdef inline size_t need_outer(const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    """The scratch of the products of the low halves and of the high halves."""
    cdef size_t h = (m + 1) // 2, low = need(context, h, h, square)
    return low if n == 2 * h else max(low, need(context, m - h, n - h, square))


cdef inline size_t need_halves(
    const Step *step, const Context *context, size_t m, size_t n, bint square
) noexcept nogil:
    """The middle product's 2h limbs at each level, which sum to about 2m."""
    return 2 * ((m + 1) // 2) + need_outer(context, m, n, square)


cdef inline bint differences(
    const Kernels *k, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    """Writes |a0 - a1| and then, unless b is null, |b0 - b1|. Returns whether (a0 - a1)(b0 - b1) is negative."""
    cdef size_t h = (m + 1) // 2
    cdef bint negative = distance(k, r, a, h, a + h, m - h)
    return b != NULL and negative != distance(k, r + h, b, h, b + h, n - h)


cdef inline int64_t add_outer_products(const Kernels *k, limb *r, size_t h, size_t top) noexcept nogil:
    """For r = v0 + vinf X^2 of 3h + top limbs, add (v0 + vinf) X. The carry into limb 3h is returned, not added.

    r holds the quarters L0, H0, Linf, Hinf, and both middle ones need H0 + Linf. Reusing it leaves three additions.
    """
    cdef limb common = k.add(r + 2 * h, r + h, r + 2 * h, h)
    cdef limb into_third = common + k.add(r + h, r + 2 * h, r, h)
    cdef limb into_fourth = common + add(k, r + 2 * h, r + 2 * h, h, r + 3 * h, top)
    return into_fourth + increment(r + 2 * h, h, into_third)


cdef inline int64_t add_signed(
    const Kernels *k, limb *r, size_t m, const limb *x, size_t n, bint negative
) noexcept nogil:
    """r += x, or r -= x if negative, for m >= n; returns the signed carry."""
    return -<int64_t>sub(k, r, r, m, x, n) if negative else <int64_t>add(k, r, r, m, x, n)
