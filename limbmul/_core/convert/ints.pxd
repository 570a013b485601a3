from limbmul._core.arch.kernels cimport limb


cdef object as_int(object value)
cdef bint is_negative(object value) noexcept
cdef size_t bits_in(object value) noexcept
cdef void read_int(limb *r, size_t n, object value) noexcept
cdef object make_int(const limb *x, size_t n, bint negative)


cdef inline size_t limbs_in(object value) noexcept:
    return (bits_in(value) + 63) // 64
