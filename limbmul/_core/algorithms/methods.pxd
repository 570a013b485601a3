from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport Method
from limbmul._core.runtime.job cimport Job


cdef Method resolve(object method)
cdef Method resolve_split(object method, object split, size_t m, size_t n, size_t rows)
cdef Method automatic()
cdef int keep_automatic_ready() except -1
cdef const Context *bind_automatic(Context *chain, Job *job) noexcept nogil  # once it is kept ready
cdef bint is_auto(object split) except -1
