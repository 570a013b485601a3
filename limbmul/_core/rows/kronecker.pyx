"""Packing signed coefficients into one integer, in slots of whole bytes, and back.

A negative coefficient borrows 1 from the next slot, and so on the way back a slot whose top bit is set
carries 1 into the next.
"""

import numpy as np

cimport numpy as cnp
from libc.string cimport memcpy, memset

from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div, copy_padded, decrement, increment, negate

cnp.import_array()


cdef inline bint top_bit(const void *slot, size_t size) noexcept nogil:
    return (<const unsigned char *>slot)[size - 1] >> 7


def pack(cnp.ndarray coefficients, cnp.ndarray negative, size_t size):
    """The magnitude and sign of the sum of coefficients[i] 256^(size i). Both arrays are contiguous."""
    cdef size_t count = coefficients.shape[0], n = coefficients.shape[1], width = ceil_div(size, 8), i
    cdef size_t length = ceil_div(count * size, 8)
    cdef cnp.ndarray packed = np.empty(length, np.uint64), room = np.empty(width, np.uint64)
    cdef const limb *rows = <const limb *>cnp.PyArray_DATA(coefficients)
    cdef const char *signs = cnp.PyArray_BYTES(negative)
    cdef char *out = cnp.PyArray_BYTES(packed)
    cdef limb *slot = <limb *>cnp.PyArray_DATA(room)
    cdef bint borrow = False
    with nogil:
        for i in range(count):
            copy_padded(slot, width, rows + i * n, n)
            if signs[i]:
                negate(slot, slot, width)
            decrement(slot, width, borrow)
            borrow = top_bit(slot, size)
            memcpy(out + i * size, slot, size)
        memset(out + count * size, -borrow, 8 * length - count * size)
        if borrow:
            negate(<limb *>out, <limb *>out, length)
    return packed, borrow


def unpack(cnp.ndarray packed, size_t count, size_t size):
    """The magnitudes and signs of the first `count` coefficients, each below 256^size / 2 in magnitude."""
    cdef size_t width = ceil_div(size, 8), i
    cdef cnp.ndarray coefficients = np.empty((count, width), np.uint64), negative = np.empty(count, np.bool_)
    cdef const char *source = cnp.PyArray_BYTES(packed)
    cdef char *signs = cnp.PyArray_BYTES(negative)
    cdef limb *slot = <limb *>cnp.PyArray_DATA(coefficients)
    cdef bint carry = False, below_zero
    with nogil:
        for i in range(count):
            below_zero = top_bit(source + i * size, size)
            slot[width - 1] = -below_zero
            memcpy(slot, source + i * size, size)
            increment(slot, width, carry)
            carry = below_zero
            signs[i] = below_zero and negate(slot, slot, width)
            slot += width
    return coefficients, negative
