cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport Rows, limb
from limbmul._core.runtime.job cimport Job


cdef enum:
    MAX_OPERANDS = 8
    MAX_AXES = 64

# Works on `count` rows of each operand, in the order in which they were added. Rows of limbs are
# contiguous, aligned, native 64-bit limbs, whatever the arrays are.
ctypedef void (*Kernel)(void *argument, const Rows *rows, size_t count, limb *scratch) noexcept nogil

cdef struct Operand:
    char *data
    ptrdiff_t strides[MAX_AXES]
    ptrdiff_t item_stride
    size_t items, item_size  # along the limb axis; a flag has no such axis, and no items
    size_t limbs  # in a row as the kernel sees it
    bint read, written, swapped, staged

cdef struct Loop:
    Operand operands[MAX_OPERANDS]
    size_t extents[MAX_AXES]
    size_t operand_count, axes, rows, block
    Kernel kernel
    void *argument
    limb *memory
    size_t kernel_limbs, worker_limbs


cdef class Batch:
    cdef Loop loop
    cdef list arrays
    cdef tuple shape
    cdef size_t rows, least_block
    cdef double row_nanoseconds

    cdef size_t read(self, cnp.ndarray limbs) except? 0
    cdef int read_flags(self, cnp.ndarray flags) except -1
    cdef size_t update(self, cnp.ndarray limbs, str name) except? 0
    cdef cnp.ndarray write(self, cnp.dtype dtype, size_t items, size_t limbs, object out=*)
    cdef cnp.ndarray write_flags(self, cnp.dtype dtype)
    cdef int plan_threads(self, Job *job, double row_nanoseconds) except -1
    cdef int run(self, Job *job, Kernel kernel, void *argument, size_t scratch_limbs) except -1

    cdef Operand *add(self, cnp.ndarray array, bint has_limbs) except NULL
    cdef int protect_inputs(self, cnp.ndarray out, str name) except -1
    cdef void lay_out(self) noexcept


cdef cnp.ndarray checked_limbs(object value, str name)
cdef int require_same_dtype(cnp.ndarray a, cnp.ndarray b) except -1
cdef cnp.dtype dtype_of(cnp.ndarray limbs)
cdef cnp.ndarray new_array(tuple shape, cnp.dtype dtype)


cdef inline char *flag_at(Rows flags, size_t i) noexcept nogil:
    return flags.first + <ptrdiff_t>i * flags.stride


cdef inline size_t items_in(cnp.ndarray limbs) noexcept:
    return cnp.PyArray_DIM(limbs, cnp.PyArray_NDIM(limbs) - 1)
