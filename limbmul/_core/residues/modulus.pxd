cimport cython
cimport numpy as cnp

from limbmul._core.arithmetic.modular cimport Calculator, Ring
from limbmul._core.rows.strided cimport Dimensions


cdef enum:
    BLOCK_LIMBS = 4096  # of the rows that a kernel takes at once. Its temporaries then stay in the second-level cache.


@cython.final
cdef class Modulus:
    cdef readonly object value
    cdef readonly cnp.dtype dtype  # of an item
    cdef Ring ring
    cdef size_t block  # rows
    cdef double sum_cost, product_cost  # in nanoseconds
    cdef object __weakref__


# Does the parts from `start` up to `stop`.
ctypedef void (*Loop)(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil

# Parts that need nothing of each other, such as elements or lines.
cdef struct Work:
    Loop loop
    const void *argument
    size_t parts, least_parts  # in all, and in one task
    double part_nanoseconds
    size_t width  # for the calculators


cpdef Modulus modulus_of(object value)
cdef cnp.ndarray new_items(cnp.dtype dtype, Dimensions shape)
cdef bint run_work(Modulus modulus, const Work *work) except -1
