cimport numpy as cnp

from limbmul._core.arithmetic.modular cimport Kernel
from limbmul._core.residues.modulus cimport Modulus


cdef cnp.ndarray fold_lines(Modulus modulus, Kernel kernel, cnp.ndarray items)
