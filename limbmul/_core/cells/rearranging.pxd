cimport numpy as cnp

from limbmul._core.cells.store cimport Store


cdef object values_of(object cells, Store store)
cdef int assign(cnp.ndarray cells, Store store, object values) except -1
cdef cnp.ndarray adopted(Store store, object values)
cdef int discount(Store store, object cells) except -1
