cimport numpy as cnp

from limbmul._core.arch.kernels cimport limb


cdef object as_result(cnp.ndarray carries, cnp.dtype dtype)


cdef inline limb spill_of_half_limb(limb top, limb carry, bint borrowing) noexcept nogil:
    """The carry of an odd number of 32-bit limbs, which a 64-bit pass leaves partly in its top limb."""
    return (carry << 32) - (top >> 32) if borrowing else (carry << 32) + (top >> 32)
