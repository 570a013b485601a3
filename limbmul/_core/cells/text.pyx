"""Arrays from decimal and 0x text, and to decimal text: as Python's strs, or as spans of bytes in buffers."""

cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from cpython.sequence cimport PySequence_Fast_ITEMS
from cpython.unicode cimport PyUnicode_Check, PyUnicode_DATA, PyUnicode_DecodeUTF8, PyUnicode_GET_LENGTH
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div
from limbmul._core.arithmetic.digits cimport (
    most_digits, most_limbs, prepare_reading, prepare_spelling, read_digits, spell
)
from limbmul._core.arithmetic.digits_short cimport CHUNK_DIGITS
from limbmul._core.arithmetic.workspace cimport take
from limbmul._core.cells.encoding cimport Value, read_value, room_for, seal_trimmed
from limbmul._core.cells.store cimport (
    CellArray, Heap, Snapshot, array_owning, first_cell, new_cells, new_heap, new_ndarray, snapshot_of,
    stats_of, write_int,
)
from limbmul._core.convert.ints cimport is_negative, limbs_in, make_int, read_int
from limbmul._core.convert.text cimport (
    NIBBLES, NOT_PLAIN, SHORT_TEXT_LIMBS, Converter, all_digits, close_converter, open_converter, poll,
    read_hexadecimal, read_short_decimal, spell_short, start_converting,
)
from limbmul._core.rows.array cimport read
from limbmul._core.rows.strided cimport Dimensions
from limbmul._core.runtime.job cimport finish, take_gil
from limbmul._core.runtime.memory cimport require_memory
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

from limbmul._core.convert.nesting import flatten, position
from limbmul._core.convert.numerals import plain

cnp.import_array()


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text) noexcept
    object PyUnicode_New(Py_ssize_t size, Py_UCS4 largest)


include "text_reading.pxi"
include "text_spelling.pxi"
