from limbmul._core.cells.store cimport Array


cdef object matrix_product(Array a, Array b)
