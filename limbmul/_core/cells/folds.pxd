from limbmul._core.cells.driver cimport Operation
from limbmul._core.cells.store cimport Array


cpdef bint can_fold(Operation operation) noexcept
cpdef bint is_associative(Operation operation) noexcept
cpdef Array scan(Operation operation, Array values)
cdef object fold_all(Operation operation, Array values)
cpdef Array fold_rows(Operation operation, Array values)
