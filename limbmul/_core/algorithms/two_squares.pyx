"""A product from two squares, a b = ((a + b)^2 - (a - b)^2) / 4.

See Zuras, "More on Squaring and Multiplying Large Integers", XIII. The carry of a + b is split off, so both
squares have m limbs.
"""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport Kernels, limb
from limbmul._core.arch.limbs cimport add, copy, distance, sub
from limbmul._core.runtime.recorder cimport ADDITIONS, SHIFTS, SHIFT_ADDS, count

from limbmul._core.algorithms.karatsuba import Karatsuba


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    cdef limb *outer = scratch
    cdef limb *inner = outer + 2 * m + 1
    cdef limb *rest = inner + 2 * m
    if not b:
        b = a

    cdef limb carry = add(k, r, a, m, b, n)
    multiply(context, outer, r, m, NULL, m, rest)
    outer[2 * m] = 1 + k.shift_add(outer + m, outer + m, r, m, 1) if carry else 0
    distance(k, r, a, m, b, n)
    multiply(context, inner, r, m, NULL, m, rest)
    sub(k, outer, outer, 2 * m + 1, inner, 2 * m)
    k.shift(outer, outer, m + n + 1, -2)
    copy(r, outer, m + n)
    count(context.job, ADDITIONS, 3 + carry)
    count(context.job, SHIFT_ADDS, carry)
    count(context.job, SHIFTS, 1)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    return 4 * m + 1 + need(context, m, m, True)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    if square and recursive:
        return 0  # Its own squares are no shorter, so a ladder hands them to a lower rung.
    return m if m < 2 * n else n


cdef class TwoSquares(Algorithm):
    def __init__(self):
        self.label("two_squares")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit

    def counts(self, m, n):
        """A square costs about three quarters of a product."""
        return Karatsuba().counts(m, m)._replace(factor=1.5)
