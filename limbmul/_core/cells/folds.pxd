from limbmul._core.cells.driver cimport Operation
from limbmul._core.cells.store cimport CellArray


cpdef bint can_fold(Operation operation) noexcept
cpdef bint is_associative(Operation operation) noexcept
cpdef CellArray scan(Operation operation, CellArray values)
cdef object fold_all(Operation operation, CellArray values)
cpdef CellArray fold_rows(Operation operation, CellArray values)
