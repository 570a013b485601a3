from limbmul._core.kernels cimport Kernels


cdef void install_portable(Kernels *kernels) noexcept
