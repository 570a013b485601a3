"""Karatsuba's original form, at the points 0, 1 and infinity.

With X = B^h, h = ceil(m / 2) and h < n <= m, the middle coefficient is (a0 + a1)(b0 + b1) - v0 - vinf.
Each sum is u + u' X with a carry u' of 0 or 1. Splitting the carries off keeps the sub-product at h limbs:

    (u + u' X)(v + v' X) = u v + (u' v + v' u) X + u' v' X^2.
"""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, offset
from limbmul._core.algorithms.karatsuba cimport fit_halves, need_halves
from limbmul._core.arch.kernels cimport Kernels, check, limb
from limbmul._core.arch.limbs cimport add, increment, sub
from limbmul._core.runtime.recorder cimport ADDITIONS, count

from limbmul._core.algorithms.karatsuba import Karatsuba


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    cdef size_t h = (m + 1) // 2
    cdef limb *middle = scratch
    cdef limb *u = r
    cdef limb *v = r + h if b else u
    check(h < n <= m)

    cdef limb u_carry = add(k, u, a, h, a + h, m - h)
    cdef limb v_carry = add(k, v, b, h, b + h, n - h) if b else u_carry
    cdef limb middle_top = u_carry & v_carry
    multiply(context, middle, u, h, v if b else NULL, h, scratch + 2 * h)
    if u_carry:
        middle_top += k.add(middle + h, middle + h, v, h)
    if v_carry:
        middle_top += k.add(middle + h, middle + h, u, h)

    multiply(context, r, a, h, b, h, scratch + 2 * h)
    multiply(context, r + 2 * h, a + h, m - h, offset(b, h), n - h, scratch + 2 * h)
    middle_top -= k.sub(middle, middle, r, 2 * h)
    middle_top -= sub(k, middle, middle, 2 * h, r + 2 * h, m + n - 2 * h)
    middle_top += k.add(r + h, r + h, middle, 2 * h)
    increment(r + 3 * h, m + n - 3 * h, middle_top)
    count(context.job, ADDITIONS, (8 if b else 7) + u_carry + v_carry)


cdef class AdditiveKaratsuba(Algorithm):
    def __init__(self):
        self.label("karatsuba_additive")
        self.step.run = run
        self.step.need = need_halves
        self.step.fit = fit_halves

    def counts(self, m, n):
        """Its additions for the carries about make up for the comparisons that it saves."""
        return Karatsuba().counts(m, n)
