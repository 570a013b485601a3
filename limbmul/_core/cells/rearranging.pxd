cimport numpy as cnp

from limbmul._core.cells.store cimport Store


cdef object values_of(object cells, Store store)
cdef int assign(cnp.ndarray cells, Store store, object values) except -1
cdef cnp.ndarray storable_cells(Store store, object values)
cdef int count_overwritten(Store store, object cells) except -1
