# What stands between an array's brackets.
cimport numpy as cnp
from cpython.long cimport PyLong_CheckExact
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_CheckExact, PyTuple_GET_ITEM, PyTuple_GET_SIZE

from limbmul._core.convert.nesting cimport ValueArray


cdef extern from "Python.h":
    Py_ssize_t clipped_index "PyNumber_AsSsize_t" (object index, PyObject *overflow_error) except? -1


cdef extern from *:
    """
    #include "numpy/arrayscalars.h"
    #define is_integer_object(value) PyArray_IsScalar(value, Integer)
    """
    bint is_integer_object(object value) noexcept


cdef inline bint is_numpy_integer(object value) noexcept:
    return is_integer_object(value) and not cnp.is_timedelta64_object(value)


cdef inline Py_ssize_t offset_along(cnp.ndarray items, int axis, object index) except? -1:
    """The offset in bytes, or -1 unless the index is an integer in bounds. Any other index is left to numpy."""
    if not (PyLong_CheckExact(index) or is_numpy_integer(index)):
        return -1
    cdef Py_ssize_t i = clipped_index(index, NULL), extent = cnp.PyArray_DIM(items, axis)
    i += extent if i < 0 else 0
    return i * cnp.PyArray_STRIDE(items, axis) if 0 <= i < extent else -1


cdef inline char *element_at(cnp.ndarray items, object key) except? NULL:
    """The item that the key picks, or null unless it is an integer for each axis."""
    cdef bint several = PyTuple_CheckExact(key)
    cdef char *at = items.data
    cdef Py_ssize_t offset
    cdef int axis
    if cnp.PyArray_NDIM(items) != (PyTuple_GET_SIZE(key) if several else 1):
        return NULL
    for axis in range(cnp.PyArray_NDIM(items)):
        offset = offset_along(items, axis, <object>PyTuple_GET_ITEM(key, axis) if several else key)
        if offset == -1:
            return NULL
        at += offset
    return at


cdef inline object plain_part(object key):
    return key.astype("intp") if isinstance(key, ValueArray) else key


cdef inline object plain_key(object key):
    """The key as numpy takes it."""
    if isinstance(key, tuple):
        for part in <tuple>key:
            if isinstance(part, ValueArray):
                return tuple([plain_part(each) for each in <tuple>key])
    return plain_part(key)
