from limbmul._core.cells.store cimport CellArray


cdef class Container(CellArray):
    pass


cdef object as_operand(object value)
cdef object operand(object value)
