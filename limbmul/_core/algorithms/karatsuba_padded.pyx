"""Subtractive Karatsuba with the short operand moved up, so that the cut falls elsewhere in it.

With X = B^h and h = ceil(m / 2), it multiplies a by B^pad b = B^pad b0 + b1 X, where b0 has h - pad limbs
and b1 the remaining 0 to h. The zero limbs are never multiplied. See Brent and Zimmermann, "Modern Computer
Arithmetic", 1.3.5.
"""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport Kernels, check, limb
from limbmul._core.arch.limbs cimport add, add_clipped, clear, copy, distance, negate
from limbmul._core.runtime.recorder cimport ADDITIONS, count

from limbmul._core.algorithms.counts import Counts, tally


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    cdef size_t h = (m + 1) // 2, pad = step.parameter, low = h - pad, high = n - low
    cdef limb *middle = scratch
    cdef limb *rest = scratch + 2 * h + 1
    cdef limb *u = r
    cdef limb *v = r + h
    cdef limb *vinf = r + h + low
    check(b and m >= 2 and pad < h and low <= n and high <= h)

    clear(v, pad)
    copy(v + pad, b, low)
    cdef bint negative = distance(k, u, a, h, a + h, m - h) != distance(k, v, v, h, b + low, high)
    multiply(context, middle, u, h, v, h, rest)
    middle[2 * h] = 0
    if not negative:
        negate(middle, middle, 2 * h + 1)

    multiply(context, r, a, h, b, low, rest)
    if high:
        multiply(context, vinf, a + h, m - h, b + low, high, rest)
    else:
        clear(vinf, m - h)
    add(k, middle + pad, middle + pad, h + low + 1, r, h + low)
    add(k, middle, middle, 2 * h + 1, vinf, m - h + high)
    add_clipped(k, r + low, m + high, middle, 2 * h + 1)
    count(context.job, ADDITIONS, 8)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef size_t h = (m + 1) // 2, low = h - step.parameter
    return 2 * h + 1 + max(
        need(context, h, h, False), need(context, h, low, False), need(context, m - h, n - low, False)
    )


cdef class PaddedKaratsuba(Algorithm):
    """For a plan's shapes with h <= n + pad <= 2h and pad < h."""

    def __init__(self, size_t pad):
        self.label("karatsuba")
        self.step.run = run
        self.step.need = scratch_need
        self.step.parameter = pad

    def counts(self, m, n):
        h = (m + 1) // 2
        low = h - self.step.parameter
        return Counts(tally((1, h, h), (1, h, low), (1, m - h, n - low)), 9, 9.5 * h)
