from limbmul._core.kernels cimport Kernels


cdef const Kernels *kernels  # of the running back end
