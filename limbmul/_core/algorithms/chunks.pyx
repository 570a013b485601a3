"""Cutting the long operand into chunks, each of which multiplies the whole short one."""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport check, limb
from limbmul._core.arch.limbs cimport add, copy
from limbmul._core.runtime.job cimport interrupted
from limbmul._core.runtime.recorder cimport ADDITIONS, count

from limbmul._core.algorithms.counts import Counts, tally


cdef enum:
    POLL_CHUNKS = 256  # Chunks may be too short for the dispatcher to look for Ctrl-C itself.


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef size_t length = step.parameter, done = length, chunks = 1
    check(b and 0 < length < m)
    multiply(context, r, a, length, b, n, scratch)
    while done < m and (chunks % POLL_CHUNKS or not interrupted(context.job)):
        length = min(length, m - done)
        # The product goes straight into r, so only the n limbs that it overwrites need saving.
        copy(scratch, r + done, n)
        multiply(context, r + done, a + done, length, b, n, scratch + n)
        add(context.kernels, r + done, r + done, length + n, scratch, n)
        done += length
        chunks += 1
    count(context.job, ADDITIONS, chunks - 1)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    return n + max(need(context, step.parameter, n, False), need(context, m % step.parameter, n, False))


cdef Step chunks_of(size_t length) noexcept nogil:
    return Step("chunks", run, scratch_need, NULL, NULL, NULL, length, NULL)


cdef class Chunks(Algorithm):
    """For a plan's shapes with m > length."""

    def __init__(self, size_t length):
        self.step = chunks_of(length)

    def counts(self, m, n):
        length = <object>self.step.parameter
        joins = (m - 1) // length
        return Counts(tally((m // length, length, n), (1, m % length, n)), 2 * joins, 1.3 * n * joins)
