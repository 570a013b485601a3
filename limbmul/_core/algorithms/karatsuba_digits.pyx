"""Karatsuba in a back end's own radix, with all its levels in one kernel. Only `auto` takes this step."""

from libc.math cimport log2, pow

from limbmul._core.algorithms.context cimport Algorithm, Context, Step
from limbmul._core.arch.kernels cimport DigitKernel, limb
from limbmul._core.runtime.backend cimport kernels

from limbmul._core.algorithms.counts import Counts


# Each level leaves 3/4 of the word products, and its passes take back a part of that gain.
cdef double COST_AFTER_A_LEVEL = 0.83


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    (<const DigitKernel *>step.data).run(r, a, m, b, n, scratch)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    return (<const DigitKernel *>step.data).need(m, n)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    return (<const DigitKernel *>step.data).fit(m, n)


def start(bint square):
    """The length of b from which the step pays, or None if the back end in use has no such kernel."""
    return kernels.karatsuba.least_limbs[square] if kernels.karatsuba else None


cdef class DigitKaratsuba(Algorithm):
    def __init__(self):
        if not kernels.karatsuba:
            raise ValueError("this back end has no radix of its own")
        self.label("karatsuba_digits")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.data = kernels.karatsuba

    def counts(self, m, n):
        cdef double levels = log2(2.0 * n / (<const DigitKernel *>self.step.data).least_limbs[0])
        return Counts({}, schoolbook=(m, n), factor=pow(COST_AFTER_A_LEVEL, levels))
