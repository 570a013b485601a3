cimport numpy as cnp

from limbmul._core.residues.modulus cimport Modulus
from limbmul._core.rows.array cimport Array
from limbmul._core.rows.strided cimport Dimensions


cdef class ResidueArray(Array):
    cdef cnp.ndarray _items  # Only `items` reads it. Neither its shape nor its strides ever change.

    cdef cnp.ndarray items_for(self, object values)


cdef ResidueArray array_of(Modulus modulus, cnp.ndarray items)
cdef object result_of(Modulus modulus, object items)
cdef object value_of(Modulus modulus, cnp.ndarray results)
cdef cnp.ndarray new_integers(size_t limbs, Dimensions shape)
cdef cnp.ndarray as_items(object limbs)
cdef cnp.ndarray item_of_int(object value, size_t limbs)
cdef cnp.ndarray plain_items(Modulus modulus, object values)


cdef inline Modulus modulus_in(Array array):
    return <Modulus>array.ring
