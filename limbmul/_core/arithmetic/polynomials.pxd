from limbmul._core.algorithms.context cimport Context
from limbmul._core.arithmetic.numbers cimport PolynomialProduct


# A method is its place in METHODS. This schedules the job of the context, and finishes it.
cdef int multiply_polynomials(const Context *context, const PolynomialProduct *product, size_t method) except -1
