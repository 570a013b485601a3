from libc.stddef cimport ptrdiff_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.arithmetic.numbers cimport Numbers, Sums


cdef struct DensePolynomial:
    Numbers numbers
    ptrdiff_t step
    size_t length  # at least 1

# `count` >= 1 coefficients of a b from `start` on, where a is at least as long as b. The sums are wide enough for
# `sum_bits` of as many terms as b has.
cdef struct PolynomialProduct:
    DensePolynomial a, b
    bint square
    size_t start, count
    Sums sums


# A method is its place in METHODS. This schedules the job of the context, and finishes it.
cdef int multiply_polynomials(const Context *context, const PolynomialProduct *product, size_t method) except -1
