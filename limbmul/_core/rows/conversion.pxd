cimport numpy as cnp


cdef cnp.ndarray limbs_like(object value, cnp.ndarray other, str name)
cdef tuple limb_operands(object a, object b)
