from limbmul._core.rows.array cimport Array


cpdef object matrix_product(Array left, Array right, object method, object workers)
