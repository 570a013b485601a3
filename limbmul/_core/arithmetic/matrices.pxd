from libc.stddef cimport ptrdiff_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.arithmetic.numbers cimport Numbers, Sums


# A stack of matrices. The lines of a left factor are its rows, and those of a right one its columns.
cdef struct Matrices:
    Numbers numbers
    ptrdiff_t layer_step, line_step, term_step
    size_t lines

# No extent is 0. The sums go by layer, row and column, and are wide enough for `sum_bits`.
cdef struct MatrixProduct:
    Matrices factors[2]
    size_t layers, terms
    Sums sums
    double stored_limbs  # of the factors and the result together, which bound the scratch


# A method is its place in METHODS. This one schedules the job of the context, and finishes it.
cdef int multiply_matrices(const Context *context, const MatrixProduct *product, size_t method) except -1
cdef double matrix_nanoseconds(const Context *context, const MatrixProduct *product, size_t method) noexcept
