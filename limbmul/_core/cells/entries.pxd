from limbmul._core.cells.store cimport CellArray
from limbmul._core.rows.array cimport Entries


cdef Entries entries_of(CellArray array, bint in_place)
