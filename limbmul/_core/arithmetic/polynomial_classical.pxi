# The classical product: each coefficient is a sum over a part of a and the reverse of b.
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport Signed, limb, row_at
from limbmul._core.arithmetic.dots cimport WORD_MARGIN, keep_scalar, plan_dot, read_terms, terms_limbs
from limbmul._core.arithmetic.numbers cimport limbs_for, signed_from
from limbmul._core.arithmetic.polynomial_plan cimport PolynomialPlan, Window, longest_window
from limbmul._core.runtime.job cimport cancelled_at


cdef enum:
    CLASSICAL_CHUNK = 1024  # A window of short coefficients and its results then fit the first-level cache.
    CLASSICAL_CHUNK_NANOSECONDS = 200_000


cdef void reverse_b(PolynomialPlan *plan, limb *scratch) noexcept nogil:
    cdef const DensePolynomial *b = &plan.product.b
    cdef ptrdiff_t last = <ptrdiff_t>(b.length - 1) * b.step
    plan.reversed_b = read_terms(&plan.dot, &b.numbers, last, -b.step, b.length, plan.prepared)


cdef inline void convolve_words(const Window *window, const limb *a, const limb *reversed_b, size_t n) noexcept nogil:
    """Four sums at a time, since each is too short to repay a loop. At the ends they reach into the margins of a."""
    cdef size_t done = 0, k, i, j
    cdef const limb *x
    cdef limb sums[WORD_MARGIN]
    while done < window.count:
        k = window.skipped + done
        for i in range(<size_t>WORD_MARGIN):
            sums[i] = 0
        for j in range(max(k + 1, window.length) - window.length, min(k + WORD_MARGIN, n)):
            x = a + k - j
            for i in range(<size_t>WORD_MARGIN):
                sums[i] += x[i] * reversed_b[n - 1 - j]
                keep_scalar(sums[i])
        for i in range(<size_t>WORD_MARGIN):
            if done + i < window.count:
                window.sums.first[done + i] = sums[i]
        done += WORD_MARGIN


cdef void multiply_classically(const PolynomialPlan *plan, const Window *window, limb *scratch) noexcept nogil:
    cdef const DensePolynomial *x = &plan.product.a
    cdef size_t n = plan.product.b.length, i, k, low, count
    cdef Signed terms[2]
    cdef Signed a = read_terms(
        &plan.dot, &x.numbers, <ptrdiff_t>window.first * x.step, x.step, window.length, scratch + plan.dot.scratch_limbs
    )
    if plan.dot.width == 1:
        convolve_words(window, row_at(a.magnitudes, 0), row_at(plan.reversed_b.magnitudes, 0), n)
        return
    for i in range(window.count):
        if cancelled_at(plan.context.job, n):
            return
        k = window.skipped + i
        low = max(k + 1, n) - n
        terms[0], terms[1] = signed_from(a, low), signed_from(plan.reversed_b, n - 1 - k + low)
        count = min(k + 1, window.length) - low
        plan.dot.sum(&plan.dot, window.sums.first + i * window.sums.slot, &terms[0], &terms[1], count, scratch)


cdef inline double terms_before(const PolynomialProduct *p, double stop) noexcept nogil:
    """The products in the coefficients before `stop`: a triangle, less those that lie beyond a or b."""
    cdef double past_a = max(stop - p.a.length, 0), past_b = max(stop - p.b.length, 0)
    return (stop * (stop + 1) - past_a * (past_a + 1) - past_b * (past_b + 1)) / 2


cdef void plan_classical(PolynomialPlan *plan) noexcept nogil:
    cdef const PolynomialProduct *p = plan.product
    plan_dot(&plan.dot, plan.context, p.a.numbers.bits, p.b.numbers.bits, p.sums.width, p.b.length)
    cdef double longest_sum = p.b.length * plan.dot.term_nanoseconds + plan.dot.sum_nanoseconds
    plan.chunk = min(<size_t>(<double>CLASSICAL_CHUNK_NANOSECONDS / longest_sum) + 1, <size_t>CLASSICAL_CHUNK)
    if p.b.length > 64:  # Each chunk reads that many coefficients more.
        plan.chunk = max(plan.chunk, <size_t>(16 if plan.dot.term_nanoseconds < 100 else 1))
    plan.prepare, plan.multiply = reverse_b, multiply_classically
    plan.prepared_limbs = terms_limbs(&plan.dot, p.b.numbers.bits, p.b.length)
    plan.scratch_limbs = plan.dot.scratch_limbs + terms_limbs(&plan.dot, p.a.numbers.bits, longest_window(plan))
    plan.nanoseconds = (terms_before(p, p.start + p.count) - terms_before(p, p.start)) * plan.dot.term_nanoseconds
    plan.nanoseconds += p.count * (0.76 if plan.dot.width == 1 else plan.dot.sum_nanoseconds)
    plan.nanoseconds += (p.a.length + p.b.length) * (0.43 if plan.dot.in_words else 0.25 + 0.15 * plan.dot.m)
