"""Arrays from decimal and 0x text, and to decimal text: as Python's strs, or as spans of bytes in buffers."""

cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from cpython.sequence cimport PySequence_Fast_ITEMS
from cpython.unicode cimport PyUnicode_Check, PyUnicode_DATA, PyUnicode_DecodeUTF8, PyUnicode_GET_LENGTH
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div, trimmed
from limbmul._core.arithmetic.crossovers cimport SPELLED_PIECE
from limbmul._core.arithmetic.digits cimport (
    PowersOfTen, most_digits, most_limbs, prepare_reading, prepare_spelling, read_digits, spell
)
from limbmul._core.arithmetic.digits_short cimport CHUNK_DIGITS, read_piece, spell_limb, spell_piece
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace, take
from limbmul._core.cells.encoding cimport Value, read_value, reverse_bytes, room_for, seal_trimmed
from limbmul._core.cells.store cimport (
    CellArray, Heap, Snapshot, array_owning, first_cell, new_cells, new_heap, new_ndarray, read, snapshot_of,
    stats_of, write_int,
)
from limbmul._core.cells.strided cimport Dimensions
from limbmul._core.convert.ints cimport is_negative, limbs_in, make_int, read_int
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.job cimport Job, begin, finish, interrupted, settle_workers
from limbmul._core.runtime.memory cimport require_memory

import numpy as np

from limbmul._core.convert.nesting import flatten, position
from limbmul._core.convert.numerals import plain

cnp.import_array()


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text) noexcept
    object PyUnicode_New(Py_ssize_t size, Py_UCS4 largest)


cdef enum:
    SHORT_TEXT_LIMBS = SPELLED_PIECE  # Such a value needs no powers of ten, and fits on the stack.
    KEEP_GIL_LIMBS = 200
    NANOSECONDS_PER_LIMB = 300  # of a value long enough for threads
    POLL_VALUES = 1024

# What long values need. It points into itself, so it stays where it is opened.
cdef struct Converter:
    Job job
    Context chain[MAX_CHAIN]
    Workspace w
    PowersOfTen powers


cdef int open_converter(Converter *c, size_t widest) except -1:
    cdef Method method = automatic()
    begin(&c.job, None)
    settle_workers(&c.job, <double>NANOSECONDS_PER_LIMB * widest)
    open_workspace(&c.w, method.bind(c.chain, &c.job))
    return 0


cdef inline int poll(Converter *c, size_t index, size_t limbs) except -1:
    """After each value. Raises what cancelled the job, if anything did."""
    if index % POLL_VALUES == POLL_VALUES - 1 or limbs > KEEP_GIL_LIMBS:
        interrupted(&c.job)
    return finish(&c.job) if c.job.cancelled else 0


include "text_reading.pxi"
include "text_spelling.pxi"
