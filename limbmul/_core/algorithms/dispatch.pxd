from limbmul._core.algorithms.context cimport Context, Step
from limbmul._core.runtime.job cimport Job


cdef struct Rung:
    size_t start  # the shortest b that it takes beside an a as short
    size_t lopsided_start  # and beside a far longer a; between them the start is linear in n / m
    const Step *step

cdef struct Entry:
    size_t m, n
    const Step *step

cdef struct Rule:
    Rung *rungs[2]  # for products and squares, from the highest down to schoolbook; null in a plan
    Entry *entries
    size_t entry_count

cdef enum:
    MAX_CHAIN = 3  # a plan, over a named method, over a ladder

cdef struct Choice:
    const Step *step
    const Context *below  # for its sub-products
    size_t piece  # If less than m, a is cut into chunks this long instead.


cdef class Method:
    cdef Rule rule
    cdef Method inner
    cdef list algorithms
    cdef readonly bint automatic

    cdef const Context *bind(self, Context *chain, Job *job) noexcept nogil


cdef Choice choose(const Context *context, size_t m, size_t n, bint square) noexcept nogil
