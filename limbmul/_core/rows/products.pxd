cimport numpy as cnp

from limbmul._core.algorithms.dispatch cimport Method
from limbmul._core.arch.kernels cimport limb
from limbmul._core.runtime.job cimport Job


cdef int multiply_pair(
    Job *job, Method method, limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n
) except -1
cdef cnp.ndarray multiply_arrays(Job *job, Method method, cnp.ndarray a, cnp.ndarray b, size_t items, object out)
