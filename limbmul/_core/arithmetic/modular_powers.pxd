from limbmul._core.arch.kernels cimport Rows
from limbmul._core.arithmetic.modular cimport Calculator


# These are kernels in the sense of modular.pxd. r overlaps no operand.
cdef void power_residues(Calculator *c, Rows r, Rows a, Rows exponents, size_t count) noexcept nogil
# It ignores b, and takes one inversion in all. If a row has no inverse, it sets `refused`.
cdef void invert_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil
