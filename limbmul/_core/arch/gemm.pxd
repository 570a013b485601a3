# gemm.h documents each of these.
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport Kernels, Rows, Signed


cdef extern from "gemm.h" nogil:
    """
    #define gemm_kernels(kernels) ((kernels)->gemm)
    """
    ctypedef struct Modulus:
        double p, inverse

    ctypedef enum Ending:
        KEEP_SUMS, REDUCE_SUMS, ROUND_SUMS

    ctypedef struct DoubleProduct:
        double *r
        const double *a
        const double *b
        size_t rows, terms, columns
        size_t r_row_step, a_row_step, a_term_step, b_term_step
        Ending ending
        const Modulus *moduli
        size_t modulus_step

    ctypedef struct Planes:
        double *first
        ptrdiff_t step
        size_t count
        unsigned bits

    struct GemmKernels:
        size_t lanes
        void (*multiply)(const DoubleProduct *) noexcept nogil
        void (*split)(const Planes *, Signed, size_t, size_t) noexcept nogil
        void (*join)(Rows, size_t, const Planes *, size_t) noexcept nogil

    const GemmKernels *gemm_kernels(const Kernels *kernels) noexcept
