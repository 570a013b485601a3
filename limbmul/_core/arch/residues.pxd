# residues.h documents each of these.
from limbmul._core.arch.kernels cimport Kernels, Residues


cdef extern from "residues.h" nogil:
    """
    #define residue_kernels(kernels) ((kernels)->residues)
    """
    enum:
        DOUBLE_MODULUS_BITS

    ctypedef struct ResidueOperation:
        size_t (*in_order)(const Residues *) noexcept nogil
        size_t (*in_vectors)(const Residues *) noexcept nogil

    struct ResidueKernels:
        ResidueOperation add, subtract, montgomery
        size_t (*multiply_in_doubles)(const Residues *) noexcept nogil

    const ResidueKernels *residue_kernels(const Kernels *kernels) noexcept
