"""Subtractive Karatsuba that accumulates: Brent and Zimmermann, "Modern Computer Arithmetic", 1.3.2.

With X = B^h, h = ceil(m / 2) and h < n <= m:

    a b = (1 + X)(v0 + vinf X) - (a0 - a1)(b0 - b1) X,   v0 = a0 b0,   vinf = a1 b1.

The middle product is used once, so it is never stored: `accumulate`, which is the book's KaratsubaAddmul and
KaratsubaSubmul, adds it to the result by this same formula. v0 and vinf are used twice, and are ordinary
sub-products. Only below the threshold is a finished product added, since the base cases overwrite their output.

A partial sum may leave the range of r in either direction. Each pass is exact modulo the length of r and returns
what left the top, so these carries sum to the true one: as 0 <= r, a b < B^2n, that is 0 or 1 in magnitude.
"""

from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need, offset
from limbmul._core.algorithms.karatsuba cimport add_outer_products, add_signed, differences, fit_halves, need_outer
from limbmul._core.arch.kernels cimport Kernels, check, limb
from limbmul._core.arch.limbs cimport add, adjust
from limbmul._core.runtime.job cimport cancelled_at
from limbmul._core.runtime.recorder cimport ADDITIONS, count, record_entry, record_exit, remark

from limbmul._core.algorithms.karatsuba import Karatsuba


cdef int64_t accumulate(
    const Step *step, const Context *context,
    limb *r, const limb *a, const limb *b, size_t n, bint subtract, limb *scratch,
) noexcept nogil:
    """r[0, 2n) += a b, or -= if `subtract`; returns the signed carry."""
    cdef const Kernels *k = context.kernels
    cdef size_t h = (n + 1) // 2, high = 2 * (n - h), start, i
    cdef limb *upper = scratch + 2 * h
    cdef int64_t carry = 0, spill
    if cancelled_at(context.job, n):
        return 0
    if n < step.parameter:
        multiply(context, scratch, a, n, b, n, scratch + 2 * n)
        count(context.job, ADDITIONS, 2)
        return add_signed(k, r, 2 * n, scratch, 2 * n, subtract)
    if context.job.recorder:
        record_entry(context.job, step.name, n, n, b == NULL)
        remark(context.job, NULL, "subtracted" if subtract else "added")

    # v0 + vinf X is the low half of v0, then `upper`, then `spill`. It joins r at limb 0 and again at limb h.
    multiply(context, scratch, a, h, b, h, scratch + 2 * n)
    multiply(context, upper, a + h, n - h, offset(b, h), n - h, scratch + 2 * n)
    spill = add(k, upper, upper, high, scratch + h, h)
    for i in range(2):
        start = i * h
        carry += add_signed(k, r + start, 2 * n - start, scratch, h, subtract)
        carry += add_signed(k, r + start + h, 2 * n - start - h, upper, high, subtract)
        carry += adjust(r + start + h + high, h - start, -spill if subtract else spill)
    count(context.job, ADDITIONS, 7)
    carry += adjust(r + 3 * h, 2 * n - 3 * h, accumulate_middle(step, context, r, a, n, b, n, subtract, scratch))
    if context.job.recorder:
        record_exit(context.job)
    return carry


cdef int64_t accumulate_middle(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, bint subtract, limb *scratch,
) noexcept nogil:
    """r[h, 3h) -= (a0 - a1)(b0 - b1), or += if a b is being subtracted; returns the signed carry."""
    cdef size_t h = (m + 1) // 2
    cdef bint negative = differences(context.kernels, scratch, a, m, b, n)
    count(context.job, ADDITIONS, 2 if b else 1)
    return accumulate(
        step, context, r + h, scratch, scratch + h if b else NULL, h, negative == subtract, scratch + 2 * h
    )


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef size_t h = (m + 1) // 2, top = m + n - 3 * h
    check(h < n <= m)
    multiply(context, r, a, h, b, h, scratch)
    multiply(context, r + 2 * h, a + h, m - h, offset(b, h), n - h, scratch)
    cdef int64_t carry = add_outer_products(context.kernels, r, h, top)
    count(context.job, ADDITIONS, 3)
    adjust(r + 3 * h, top, carry + accumulate_middle(step, context, r, a, m, b, n, False, scratch))


cdef size_t middle_need(const Step *step, const Context *context, size_t m, bint square) noexcept nogil:
    """The differences, and then either two outer products or the next middle one."""
    cdef size_t h = (m + 1) // 2
    if h < step.parameter:
        return 4 * h + need(context, h, h, square)
    return 2 * h + max(2 * h + need_outer(context, h, h, square), middle_need(step, context, h, square))


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    return max(need_outer(context, m, n, square), middle_need(step, context, m, square))


cdef class AccumulatingKaratsuba(Algorithm):
    """Accumulates recursively the middle products of `threshold` limbs and more."""

    def __init__(self, size_t threshold):
        self.label("karatsuba_addmul")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit_halves
        self.step.parameter = max(threshold, <size_t>2)

    def counts(self, m, n):
        """That of `karatsuba`, which adds 2h limbs more than `run` does.

        `accumulate` makes nine additions of half its length where `run` makes five. So accumulating the middle
        product costs 4 (h / 2) limbs more than storing it would, which are the same 2h.
        """
        return Karatsuba().counts(m, n)
