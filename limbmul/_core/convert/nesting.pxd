cdef class ValueArray:
    pass
