"""Limbs straight from and to the 30-bit digits of a Python int. Four digits are exactly 15 bytes."""

from cpython.long cimport PyLong_Check, PyLong_FromLongLong
from cpython.number cimport PyIndex_Check, PyNumber_Index
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from limbmul._core.arch.kernels cimport leading_zeros
from limbmul._core.arch.limbs cimport bit_length, clear

import numpy as np


cdef extern from "ints.h":
    ctypedef struct IntDigits:
        const uint32_t *digits
        size_t count

    ctypedef struct IntWriter:
        pass

    bint has_minus(object x) noexcept
    void open_digits(IntDigits *view, object x) noexcept
    void close_digits(IntDigits *view) noexcept
    IntWriter *start_int(size_t count, bint negative, uint32_t **digits) except NULL
    object finish_int(IntWriter *writer)


cdef enum:
    DIGIT_MASK = (1 << 30) - 1

cdef object numpy_bool = np.bool_, ndarray = np.ndarray


cdef object as_int(object value):
    """The int that a value stands for, or None if it is not one."""
    if PyLong_Check(value):
        return value
    if isinstance(value, ndarray):
        return as_int(value[()]) if value.ndim == 0 and value.dtype.kind in "biuO" else None
    if isinstance(value, numpy_bool):
        return bool(value)
    return PyNumber_Index(value) if PyIndex_Check(value) and not getattr(value, "ndim", 0) else None


def is_int(value):
    return as_int(value) is not None


cdef bint is_negative(object value) noexcept:
    return has_minus(value)


cdef size_t bits_in(object value) noexcept:
    cdef IntDigits view
    open_digits(&view, value)
    cdef size_t bits = 30 * (view.count - 1) + 64 - leading_zeros(view.digits[view.count - 1]) if view.count else 0
    close_digits(&view)
    return bits


cdef void read_int(limb *r, size_t n, object value) noexcept:
    """r[0, n) = |value|, which fits."""
    cdef IntDigits view
    open_digits(&view, value)
    pack_digits(r, n, view.digits, view.count)
    close_digits(&view)


cdef inline void pack_digits(limb *r, size_t n, const uint32_t *digits, size_t count) noexcept:
    cdef size_t i = 0, byte = 0, bit
    cdef limb low, high = 0
    while i + 4 <= count and byte + 16 <= 8 * n:
        low = digits[i] | <limb>digits[i + 1] << 30 | <limb>digits[i + 2] << 60
        high = digits[i + 2] >> 4 | <limb>digits[i + 3] << 26
        memcpy(<char *>r + byte, &low, 8)
        memcpy(<char *>r + byte + 8, &high, 8)
        i, byte = i + 4, byte + 15

    # The last digits go through a register, a limb at a time.
    cdef size_t done = byte // 8
    bit = byte % 8 * 8
    low = high >> (56 - bit) if bit else 0
    while i < count:
        low |= <limb>digits[i] << bit
        bit += 30
        if bit >= 64:
            r[done] = low
            done, bit = done + 1, bit - 64
            low = digits[i] >> (30 - bit)
        i += 1
    if done < n:
        r[done] = low
        clear(r + done + 1, n - done - 1)


cdef object make_int(const limb *x, size_t n, bint negative):
    cdef size_t bits = bit_length(x, n), count = (bits + 29) // 30, i = 0, byte = 0, bit
    cdef limb low, high
    if bits < 64:
        low = x[0] if bits else 0
        return PyLong_FromLongLong(-low if negative else low)

    cdef uint32_t *digits
    cdef IntWriter *writer = start_int(count, negative, &digits)
    while i + 4 <= count and byte + 16 <= 8 * n:
        memcpy(&low, <const char *>x + byte, 8)
        memcpy(&high, <const char *>x + byte + 8, 8)
        digits[i] = low & DIGIT_MASK
        digits[i + 1] = low >> 30 & DIGIT_MASK
        digits[i + 2] = (low >> 60 | high << 4) & DIGIT_MASK
        digits[i + 3] = high >> 26 & DIGIT_MASK
        i, byte = i + 4, byte + 15
    while i < count:
        bit = 30 * i
        low = x[bit // 64] >> bit % 64
        if bit % 64 > 34 and bit // 64 + 1 < n:
            low |= x[bit // 64 + 1] << (64 - bit % 64)
        digits[i] = low & DIGIT_MASK
        i += 1
    return finish_int(writer)
