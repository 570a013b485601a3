cimport numpy as cnp

from limbmul._core.cells.store cimport CellArray


cpdef CellArray from_integers(cnp.ndarray values)
cpdef cnp.ndarray to_objects(CellArray values)
