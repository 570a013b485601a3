cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arithmetic.numbers cimport Numbers, Sums
from limbmul._core.convert.nesting cimport ValueArray
from limbmul._core.rows.strided cimport Dimensions
from limbmul._core.runtime.job cimport Job


cdef extern from *:
    """
    #define instance_of(kind, no_arguments) ((PyTypeObject *)kind)->tp_new((PyTypeObject *)kind, no_arguments, NULL)
    """
    object instance_of(object kind, tuple no_arguments)


cdef enum Side:
    LEFT, RIGHT, IN_PLACE

# In the order of UFUNC_NAMES.
cdef enum Operator:
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MATMUL, EQUAL, NOT_EQUAL, REMAINDER, FLOOR_DIVIDE, DIVMOD
    LEFT_SHIFT, RIGHT_SHIFT, BITWISE_AND, BITWISE_OR, BITWISE_XOR
    LESS, LESS_EQUAL, GREATER, GREATER_EQUAL, MINIMUM, MAXIMUM

cdef enum:
    PADDING = 4  # Values are even if padding them to the widest makes them at most this many times as large.


cdef class Entries:
    cdef Numbers numbers
    cdef Dimensions shape
    cdef ptrdiff_t strides[3]  # of the last three axes, innermost first
    cdef double stored_limbs  # all that the values take, counting once what a view repeats
    cdef double padding  # how many times as large they are when each is as wide as the widest

    cdef bint is_outgrown(self) noexcept
    cdef int open_sums(self, Sums *sums, Dimensions shape, size_t bits) except -1
    cdef object seal_sums(self, Job *job, Sums sums)


cdef class Array(ValueArray):
    cdef object ring  # the prepared modulus, or None for integers
    cdef object __weakref__

    cdef cnp.ndarray items(self)
    cdef int set_shape(self, object shape) except -1
    cdef object rearranged(self, str method, tuple arguments, dict options)
    cdef object operate_plainly(self, Operator operator, object other, Side side)
    cdef object reduce_plainly(self, Operator operator, object axis)
    cdef object power_modulo(self, object base, object exponent, object modulus)
    cdef Entries entries(self, bint in_place)
    cdef Array adopt(self, object values)


cdef Array read(object values)
cdef Array beside(Array other, Array array)
cdef size_t method_in(tuple methods, object method) except? 0


cdef inline object new_array(object kind):
    """An instance of a subclass, without its `__init__`."""
    return instance_of(kind, ())
