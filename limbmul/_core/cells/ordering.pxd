from limbmul._core.cells.store cimport Array, Snapshot
from limbmul._core.cells.sums cimport Segments


cdef Array pick_extremes(Snapshot values, Segments segments, bint greatest)
