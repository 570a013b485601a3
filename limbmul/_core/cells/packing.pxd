cimport numpy as cnp

from limbmul._core.cells.store cimport Array


cpdef Array from_integers(cnp.ndarray values)
cpdef cnp.ndarray to_objects(Array values)
