"""Whole arrays of limbs from and to Python ints."""

import operator

import numpy as np

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF

from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div
from limbmul._core.convert.ints cimport as_int, bits_in, is_negative, make_int, read_int
from limbmul._core.rows.batch cimport checked_limbs, dtype_of, items_in, new_array, require_same_dtype
from limbmul._core.runtime.polling cimport check_signals

from limbmul._core.convert.nesting import flatten, position

cnp.import_array()


cdef tuple pack(list ints):
    """The magnitudes of ints as rows of uint64 limbs (at least one), and their signs."""
    cdef size_t count = len(ints), bits = 1, i
    for value in ints:
        bits = max(bits, bits_in(value))
    cdef size_t width = ceil_div(bits, 64)
    cdef cnp.ndarray limbs = np.empty((count, width), np.uint64), negative = np.empty(count, np.bool_)
    cdef limb *rows = <limb *>cnp.PyArray_DATA(limbs)
    cdef char *signs = cnp.PyArray_BYTES(negative)
    for i in range(count):
        value = ints[i]
        read_int(rows + i * width, width, value)
        signs[i] = is_negative(value)
        check_signals(i, width)
    return limbs, negative


cdef tuple pack_integers(cnp.ndarray values):
    """As `pack`, for an array of a numpy integer type. The results keep its shape."""
    cdef cnp.ndarray negative = np.asarray(values < 0), limbs = np.array(values, np.uint64, order="C")
    np.negative(limbs, out=limbs, where=negative)
    return limbs[..., None], negative


cdef cnp.ndarray unpack(object limbs):
    """An object array of ints."""
    cdef cnp.ndarray rows = as_uint64(limbs)
    cdef cnp.ndarray values = np.empty(limbs.shape[: limbs.ndim - 1], object)
    cdef PyObject **slots = <PyObject **>cnp.PyArray_DATA(values)
    cdef size_t width = items_in(rows), i
    for i in range(<size_t>cnp.PyArray_SIZE(values)):
        value = make_int(<limb *>cnp.PyArray_DATA(rows) + i * width, width, False)
        Py_INCREF(value)
        Py_XDECREF(slots[i])
        slots[i] = <PyObject *>value
        check_signals(i, width)
    return values


def as_uint64(cnp.ndarray limbs):
    """The same numbers as contiguous, aligned, native uint64 limbs; a view where that is possible."""
    if cnp.PyArray_ITEMSIZE(limbs) == 8:
        return limbs if cnp.PyArray_ISCARRAY_RO(limbs) else np.array(limbs, np.uint64, order="C")
    cdef size_t items = items_in(limbs)
    wide = np.zeros((*(<object>limbs).shape[: limbs.ndim - 1], ceil_div(items, 2)), np.uint64)
    wide.view(np.uint32)[..., :items] = limbs
    return wide


def check_limbs(limbs):
    checked_limbs(limbs, "an operand")


def limb_dtype(dtype):
    requested = np.dtype(dtype)
    if requested.kind != "u" or requested.itemsize < 4:
        raise TypeError(f"limbs are uint32 or uint64, not {requested}")
    return requested


def with_width(limbs, dtype, width):
    """Contiguous uint64 limbs as another dtype and width; without a width, the narrowest that holds them."""
    dtype = limb_dtype(dtype)
    items = limbs.view(f"u{dtype.itemsize}")
    needed = items.shape[items.ndim - 1]
    if width is None:
        width = needed - 1 if dtype.itemsize == 4 and not items[..., needed - 1].any() else needed
    elif (width := operator.index(width)) < 0:
        raise ValueError(f"width must not be negative, but is {width}")
    elif (too_wide := items[..., width:].any(axis=-1)).any():
        raise OverflowError(
            f"the value{position(too_wide.argmax(), too_wide.shape)} does not fit {width} {dtype} limbs; "
            "pass a larger width, or None"
        )
    if width == needed and dtype.isnative:
        return items
    result = new_array((*items.shape[: items.ndim - 1], width), dtype)
    result[..., :needed], result[..., needed:] = items[..., :width], 0
    return result


def to_limbs(values, dtype=np.uint64, width=None):
    """Convert non-negative integers to limbs, which are their digits in base ``2**64`` or ``2**32``.

    Parameters
    ----------
    values : int or array_like
        An int, nested iterables of ints, or an ndarray of integers or objects.
    dtype : dtype, optional
        The type of a limb, which is ``numpy.uint64`` or ``numpy.uint32``.
    width : int, optional
        The number of limbs for each value. By default it is the least that holds every value, and at least 1.

    Returns
    -------
    ndarray
        It has the shape of `values` and a new last axis, which holds the limbs with the least significant first.

    Raises
    ------
    ValueError
        If a value is negative, or the nesting is ragged.
    OverflowError
        If a value does not fit `width` limbs.

    Examples
    --------
    >>> lm.to_limbs([2**64 + 5, 7])
    array([[5, 1],
           [7, 0]], dtype=uint64)
    >>> lm.to_limbs(2**32 + 5, np.uint32, width=3)
    array([5, 1, 0], dtype=uint32)
    """
    if cnp.PyArray_CheckExact(values) and values.dtype.kind in "biu":
        shape, (limbs, negative) = values.shape, pack_integers(values)
    else:
        shape, ints = flatten(values)
        limbs, negative = pack(ints)
        limbs = limbs.reshape((*shape, items_in(limbs)))
    if np.count_nonzero(negative):
        raise ValueError(
            f"the value{position(negative.argmax(), shape)} is negative, and limbs have no sign; "
            "use limbmul.array for signed values"
        )
    return with_width(limbs, dtype, width)


def from_limbs(limbs):
    """Convert limbs to Python ints. This undoes `to_limbs`.

    Parameters
    ----------
    limbs : ndarray
        A uint64 or uint32 array whose last axis holds the limbs, with the least significant first.

    Returns
    -------
    int or ndarray
        An int if `limbs` has one axis, and otherwise an object array of ints in the shape of its leading axes.

    Examples
    --------
    >>> lm.from_limbs(np.array([5, 1], np.uint64))
    18446744073709551621
    >>> lm.from_limbs(np.array([[5, 1], [7, 0]], np.uint32))
    array([4294967301, 7], dtype=object)
    """
    cdef cnp.ndarray row = checked_limbs(limbs, "limbs")
    if cnp.PyArray_NDIM(row) > 1:
        return unpack(row)
    row = as_uint64(row)
    return make_int(<limb *>cnp.PyArray_DATA(row), items_in(row), False)


cdef cnp.ndarray limbs_like(object value, cnp.ndarray other, str name):
    """An operand that goes with `other`: limbs of the same dtype, or a non-negative int."""
    number = None if cnp.PyArray_Check(value) and cnp.PyArray_NDIM(value) else as_int(value)
    if number is not None:
        return to_limbs(number, dtype_of(other))
    require_same_dtype(other, checked_limbs(value, name))
    return value


cdef tuple limb_operands(object a, object b):
    """Two operands as limbs of one dtype. Either of them, but not both, may be an int."""
    for name, operand in (("a", a), ("b", b)):
        if not cnp.PyArray_Check(operand) and as_int(operand) is None:
            raise TypeError(
                f"{name} must be an int or an array of uint32 or uint64 limbs, not {type(operand).__name__}; "
                "make limbs with limbmul.to_limbs, or an array of values with limbmul.array"
            )
    if not (cnp.PyArray_Check(a) and cnp.PyArray_NDIM(a)) and as_int(a) is not None:
        return limbs_like(a, checked_limbs(b, "b"), "a"), b
    return a, limbs_like(b, checked_limbs(a, "a"), "b")
