cimport numpy as cnp

from limbmul._core.arch.kernels cimport Rows
from limbmul._core.arithmetic.modular cimport Kernel
from limbmul._core.residues.modulus cimport Modulus
from limbmul._core.rows.strided cimport Walk, cell_at


# The width of the calculator is that of b.
cdef cnp.ndarray elementwise(Modulus modulus, Kernel kernel, cnp.ndarray a, cnp.ndarray b)
cdef double cost_of(Modulus modulus, Kernel kernel) noexcept

cdef cnp.ndarray equality(Modulus modulus, cnp.ndarray a, cnp.ndarray b, bint wanted)
cdef cnp.ndarray inverses_of(Modulus modulus, cnp.ndarray a)
cdef cnp.ndarray powers_of(Modulus modulus, cnp.ndarray a, cnp.ndarray exponents, size_t bits)


cdef inline size_t left_in_run(const Walk *walk, size_t start) noexcept nogil:
    """The elements from `start` on that are equally spaced."""
    return walk.extents[0] - (start % walk.extents[0] if walk.axes > 1 else start)


cdef inline Rows run_at(const Walk *walk, size_t start) noexcept nogil:
    return Rows(<char *>cell_at(walk, start), 8 * walk.strides[0])
