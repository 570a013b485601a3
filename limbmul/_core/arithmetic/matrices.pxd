from limbmul._core.algorithms.context cimport Context
from limbmul._core.arithmetic.numbers cimport MatrixProduct


# A method is its place in METHODS. This one schedules the job of the context, and finishes it.
cdef int multiply_matrices(const Context *context, const MatrixProduct *product, size_t method) except -1
cdef double matrix_nanoseconds(const Context *context, const MatrixProduct *product, size_t method) noexcept
