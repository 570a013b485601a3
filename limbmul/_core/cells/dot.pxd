from limbmul._core.cells.store cimport CellArray


cpdef object matrix_product(CellArray left, CellArray right, object method, object workers)
