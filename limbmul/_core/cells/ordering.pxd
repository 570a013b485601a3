from limbmul._core.cells.store cimport CellArray, Snapshot
from limbmul._core.cells.sums cimport Segments


cdef CellArray pick_extremes(Snapshot values, Segments segments, bint greatest)
