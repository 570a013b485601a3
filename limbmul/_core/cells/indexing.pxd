from limbmul._core.cells.store cimport Array


cdef class Container(Array):
    pass


cdef object as_operand(object value)
cdef object operand(object value)
