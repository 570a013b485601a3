from limbmul._core.cells.store cimport CellArray


cdef object matrix_product(CellArray a, CellArray b)
