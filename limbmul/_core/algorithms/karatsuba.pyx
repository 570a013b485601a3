"""Subtractive Karatsuba, at the points 0, -1 and infinity.

With X = B^h, h = ceil(m / 2) and h < n <= m:

    a b = v0 + (v0 + vinf - (a0 - a1)(b0 - b1)) X + vinf X^2,   v0 = a0 b0,   vinf = a1 b1.

The differences fit h limbs and a sign, so no factor grows. See Brent and Zimmermann, "Modern Computer
Arithmetic", 1.3.2.
"""

from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, offset
from limbmul._core.arch.kernels cimport Kernels, check, limb
from limbmul._core.arch.limbs cimport adjust
from limbmul._core.runtime.recorder cimport ADDITIONS, count

from limbmul._core.algorithms.counts import Counts, tally


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    cdef size_t h = (m + 1) // 2, top = m + n - 3 * h
    cdef limb *middle = scratch
    check(h < n <= m)

    # The differences wait in r, which is free until their product is done.
    cdef bint negative = differences(k, r, a, m, b, n)
    multiply(context, middle, r, h, r + h if b else NULL, h, scratch + 2 * h)
    multiply(context, r, a, h, b, h, scratch + 2 * h)
    multiply(context, r + 2 * h, a + h, m - h, offset(b, h), n - h, scratch + 2 * h)

    # Five additions of h limbs here, and seven with the differences.
    cdef int64_t carry = add_outer_products(k, r, h, top)
    adjust(r + 3 * h, top, carry + add_signed(k, r + h, 2 * h, middle, 2 * h, not negative))
    count(context.job, ADDITIONS, 7 if b else 6)


cdef class Karatsuba(Algorithm):
    def __init__(self):
        self.label("karatsuba")
        self.step.run = run
        self.step.need = need_halves
        self.step.fit = fit_halves

    def counts(self, m, n):
        h = (m + 1) // 2
        return Counts(tally((2, h, h), (1, m - h, n - h)), 7, 7 * h)
