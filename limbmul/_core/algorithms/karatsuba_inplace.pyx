"""Karatsuba with no scratch: Cheng, "Space-Efficient Karatsuba Multiplication for Multi-Precision Integers".

The recursion computes the additive product d = (x - y) b + c B^n of n-limb numbers, where c starts in the
high half of d, and returns a carry of -1, 0 or 1. Accepting a difference and an addend is what lets each
sub-product work in the quarters of d alone. A null y stands for 0.
"""

from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Algorithm, Context, Step
from limbmul._core.algorithms.karatsuba cimport add_signed
from limbmul._core.algorithms.schoolbook cimport schoolbook
from limbmul._core.arch.kernels cimport BASECASE_LIMBS, Kernels, limb
from limbmul._core.arch.limbs cimport adjust, clear, decrement, distance, increment, negate
from limbmul._core.runtime.job cimport cancelled_at
from limbmul._core.runtime.recorder cimport ADDITIONS, MULTIPLY_ADDS, count, record_entry, record_exit, remark

from limbmul._core.algorithms.chunks import Chunks
from limbmul._core.algorithms.karatsuba import Karatsuba


cdef int64_t additive_product(
    const Step *step, const Context *context, limb *d, const limb *x, const limb *y, const limb *b, size_t n
) noexcept nogil:
    cdef bint leaf = n <= step.parameter
    cdef int64_t carry
    if cancelled_at(context.job, n):
        return 0
    if context.job.recorder:
        record_entry(context.job, <const char *>"schoolbook" if leaf else step.name, n, n, False)
    if leaf:
        carry = leaf_product(context, d, x, y, b, n)
    elif n % 2:
        carry = odd_product(step, context, d, x, y, b, n)
    else:
        carry = even_product(step, context, d, x, y, b, n // 2)
    if context.job.recorder:
        record_exit(context.job)
    return carry


cdef int64_t leaf_product(
    const Context *context, limb *d, const limb *x, const limb *y, const limb *b, size_t n
) noexcept nogil:
    """Schoolbook, in tiles that fit on the stack. Each strip of x - y has a sign of its own, and so borrows nothing."""
    cdef const Kernels *k = context.kernels
    cdef limb difference[BASECASE_LIMBS]
    cdef limb tile[2 * BASECASE_LIMBS]
    cdef const limb *strip
    cdef size_t i = 0, j, height, width
    cdef int64_t carry = 0
    cdef bint negative
    clear(d, n)
    difference[0] = 0  # The compiler cannot see that a strip is not empty.
    while i < n and not cancelled_at(context.job, n):
        height, j = min(n - i, <size_t>BASECASE_LIMBS), 0
        negative = y != NULL and distance(k, difference, x + i, height, y + i, height)
        strip = x + i if not y else <const limb *>difference
        while j < n:
            width = min(n - j, <size_t>BASECASE_LIMBS)
            if height >= width:
                schoolbook(context, tile, strip, height, b + j, width)
            else:
                schoolbook(context, tile, b + j, width, strip, height)
            carry += add_signed(k, d + i + j, 2 * n - i - j, tile, height + width, negative)
            j += width
        i += height
    return carry


cdef int64_t even_product(
    const Step *step, const Context *context, limb *d, const limb *x, const limb *y, const limb *b, size_t h
) noexcept nogil:
    """Cheng's Table 2, on the quarters d0 (lowest) to d3, whose signed carries are c0 to c3."""
    cdef const Kernels *k = context.kernels
    cdef limb *d0 = d
    cdef limb *d1 = d + h
    cdef limb *d2 = d + 2 * h
    cdef limb *d3 = d + 3 * h
    cdef const limb *plus = b
    cdef const limb *minus = b + h
    cdef int64_t c0, c1, c2, c3

    c2 = -<int64_t>k.sub(d2, d2, d3, h)

    # The middle term is E (b_low - b_high), where E is the high half of x - y less its low half.
    # Leave |E| = excess B^h + d0, and move the sign of E to the other factor.
    cdef int64_t excess = -<int64_t>k.sub(d0, x + h, x, h)
    if y:
        excess += k.add(d0, d0, y, h)
        excess -= k.sub(d0, d0, y + h, h)
    cdef bint negative = excess < 0
    if negative:
        plus, minus = minus, plus
        # E = -B^h has the same carry as a small negative E; only the borrow tells them apart.
        excess = -excess - negate(d0, d0, h)
    remark(context.job, NULL, "case 1" if not excess else "case 3" if negative else "case 2")

    c2 += additive_product(step, context, d1, plus, minus, d0, h)
    if excess:
        c2 += k.add(d2, d2, plus, h)
        c2 -= k.sub(d2, d2, minus, h)
    c0 = c2 - <int64_t>k.sub(d0, d2, d1, h)
    c3 = additive_product(step, context, d2, x + h, y + h if y else NULL, b + h, h)
    c1 = k.add(d1, d1, d2, h)
    c2 = c3 + c0 + <int64_t>k.add(d2, d3, d0, h)
    c1 += additive_product(step, context, d0, x, y, b, h)
    c2 += c1 + <int64_t>k.add(d2, d2, d1, h)
    c1 += k.add(d1, d1, d0, h)
    c2 += adjust(d2, h, c1)
    count(context.job, ADDITIONS, (9 if y else 7) + 2 * excess)
    return c3 + adjust(d3, h, c2)


cdef int64_t odd_product(
    const Step *step, const Context *context, limb *d, const limb *x, const limb *y, const limb *b, size_t n
) noexcept nogil:
    """An even product without the lowest limb of x and y and the highest of b, then the two missing rows."""
    cdef const Kernels *k = context.kernels
    cdef size_t even = n - 1
    cdef limb y0 = y[0] if y else 0
    cdef int64_t carry = even_product(step, context, d + 1, x + 1, y + 1 if y else NULL, b, even // 2)
    carry = adjust(d + 2 * n - 1, 1, carry)

    # With full-word limbs, what leaves these rows is a whole limb and a sign.
    d[0] = 0
    if x[0] >= y0:
        carry += increment(d + even, n + 1, k.addmul_1(d, d, b, even, x[0] - y0))
    else:
        carry -= decrement(d + even, n + 1, k.submul_1(d, d, b, even, y0 - x[0]))
    carry += increment(d + 2 * n - 1, 1, k.addmul_1(d + even, d + even, x, n, b[even]))
    if y:
        carry -= decrement(d + 2 * n - 1, 1, k.submul_1(d + even, d + even, y, n, b[even]))
    count(context.job, MULTIPLY_ADDS, 3 if y else 2)
    return carry


cdef void any_lengths(
    const Step *step, const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    """From the top chunk of a downwards, so that each product finds its addend in place."""
    cdef size_t i = m - m % n
    if n <= step.parameter:
        schoolbook(context, r, a, m, b, n)
        return
    if i < m:
        any_lengths(step, context, r + i, b, n, a + i, m - i)
    else:
        clear(r + m, n)
    while i and not cancelled_at(context.job, m):
        i -= n
        adjust(r + i + 2 * n, m - n - i, additive_product(step, context, r + i, a + i, NULL, b, n))


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef Step own = step[0]
    own.parameter = min(step.parameter, n - 1)  # A product that asks for this method is cut at least once.
    any_lengths(&own, context, r, a, m, b if b else a, n)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    return m if n >= 2 else 0


cdef class InPlaceKaratsuba(Algorithm):
    """Recurses on operands of `threshold` limbs and more, and uses schoolbook below."""

    def __init__(self, size_t threshold):
        self.label("karatsuba_inplace")
        self.step.run = run
        self.step.fit = fit
        self.step.parameter = max(threshold, <size_t>2) - 1

    def counts(self, m, n):
        """An estimate, from the steps with scratch that leave the same sub-products."""
        return (Karatsuba() if n > (m + 1) // 2 else Chunks(n)).counts(m, n)
