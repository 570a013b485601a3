"""Arrays from and to Python ints, numpy integers, rows of limbs, bytes, and the stored form."""

from cpython.long cimport PyLong_Check
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from limbmul._core.arch.cells cimport SMALL_BITS, cell
from limbmul._core.arch.kernels cimport limb, reverse_bytes
from limbmul._core.arch.limbs cimport ceil_div, copy, copy_padded, negate, trimmed
from limbmul._core.cells.block cimport BLOCK_CELLS, SHORT_LIMBS
from limbmul._core.cells.encoding cimport Value, is_big, length, rarely, read_value, room_for, seal, seal_trimmed
from limbmul._core.cells.store cimport (
    Contents, Heap, Snapshot, array_owning, contents_of, first_cell, int_of, new_cells, new_heap, new_ndarray,
    snapshot_of, stats_of,
)
from limbmul._core.convert.ints cimport bits_in, is_negative, read_int
from limbmul._core.rows.strided cimport Dimensions, Walk, as_tuple, dimensions_of, transfer, walk_array
from limbmul._core.runtime.memory cimport MUCH_LIMBS, require_memory
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

cnp.import_array()


def from_ints(list ints, shape=None):
    """None if the list holds anything but ints, or if other code changes it meanwhile.

    A run of one long int, as in ``[x] * n``, is stored once.
    """
    cdef cnp.npy_intp count = len(ints), after_long = -1, i
    cdef size_t limbs = 0, bits, n
    last_long = None
    for i in range(count):
        value = ints[i]
        if not PyLong_Check(value):
            return None
        bits = bits_in(value)
        if rarely(bits > 64 * SHORT_LIMBS):
            bits, last_long, after_long = 0 if value is last_long and i == after_long else bits, value, i + 1
        limbs += (bits + 63) // 64 * (bits > SMALL_BITS)

    cdef cnp.ndarray cells = new_ndarray(Dimensions(1, &count), cnp.NPY_INT64) if shape is None else new_cells(shape)
    cdef Heap heap = new_heap(room_for(limbs))
    cdef limb *free = heap.limbs
    after_long = -1
    for i in range(count):
        value = ints[i] if i < len(ints) else None
        if not PyLong_Check(value):
            return None
        bits = bits_in(value)
        n = (bits + 63) // 64
        if rarely(n > SHORT_LIMBS):
            n, last_long, after_long = 0 if value is last_long and i == after_long else n, value, i + 1
            if not n:
                first_cell(cells)[i] = first_cell(cells)[i - 1]
                check_signals(i, 0)
                continue
        if n * (bits > SMALL_BITS) > limbs:
            return None
        limbs -= n * (bits > SMALL_BITS)
        read_int(free, n or 1, value)
        first_cell(cells)[i] = seal_trimmed(&free, n, is_negative(value))
        check_signals(i, n)
    return array_owning(cells, heap, free - heap.limbs)


cpdef CellArray from_integers(cnp.ndarray values):
    """From an array of numpy integers or bools."""
    if cnp.PyArray_SIZE(values) >= MUCH_LIMBS:  # Asking for that much runs Python, which could reshape the original.
        values = values.view()
    cdef bint has_signs = not cnp.PyArray_ISUNSIGNED(values)
    cdef cnp.ndarray cells = new_ndarray(dimensions_of(values), cnp.NPY_INT64)
    cdef cell *at = first_cell(cells)
    cdef size_t count = cnp.PyArray_SIZE(cells), limbs = 0, i
    cdef limb negative
    cnp.PyArray_CopyInto(cells, values)
    for i in range(count):
        negative = at[i] >> 63 & -<limb>has_signs
        limbs += ((at[i] ^ negative) - negative) >> SMALL_BITS != 0
    if not limbs:
        for i in range(count):
            at[i] = <limb>at[i] << 1
        return array_owning(cells, None, 0)
    cdef Heap heap = new_heap(limbs)
    cdef limb *free = heap.limbs
    for i in range(count):
        negative = at[i] >> 63 & -<limb>has_signs
        free[0] = (at[i] ^ negative) - negative
        at[i] = seal_trimmed(&free, 1, negative & 1)
        check_signals(i, 0)
    return array_owning(cells, heap, limbs)


def from_rows(limbs, negative):
    """From uint64 magnitudes along a last axis, and bool signs that broadcast."""
    cdef cnp.ndarray rows = np.require(limbs, np.uint64, "CA").view()  # Other code could reshape the original.
    cdef cnp.ndarray cells = new_cells((<object>rows).shape[: rows.ndim - 1])
    cdef size_t count = cnp.PyArray_SIZE(cells), width = rows.shape[rows.ndim - 1], total = 0, n, i
    cdef cnp.ndarray signs = np.array(np.broadcast_to(negative, (<object>cells).shape), np.bool_, order="C")
    cdef const limb *first = <const limb *>rows.data
    cdef cell *at = first_cell(cells)
    for i in range(count):  # The lengths wait in the cells, in case another thread changes the rows.
        at[i] = trimmed(first + i * width, width)
        total += at[i]
        check_signals(i, width)
    cdef Heap heap = new_heap(room_for(total))
    cdef limb *free = heap.limbs
    for i in range(count):
        n = at[i]
        copy(free, first + i * width, n)
        at[i] = seal(&free, n, signs.data[i] != 0)
        check_signals(i, n)
    return array_owning(cells, heap, free - heap.limbs)


cdef inline void read_word(limb *r, const char *word, size_t size, bint big_endian, limb fill) noexcept nogil:
    """The bytes as limbs, of which the top one is completed from `fill`."""
    cdef size_t whole = size // 8, i
    for i in range(whole):
        memcpy(r + i, word + (size - 8 * (i + 1) if big_endian else 8 * i), 8)
        r[i] = reverse_bytes(r[i]) if big_endian else r[i]
    if size % 8:
        r[whole] = fill
        for i in range(8 * whole, size):
            (<char *>r)[i] = word[size - 1 - i if big_endian else i]


def from_words(data, size_t size, bint big_endian, bint has_signs):
    """From a contiguous buffer of integers of `size` bytes each, in two's complement if they have signs."""
    cdef cnp.ndarray source = np.frombuffer(data, np.uint8)
    cdef size_t count = cnp.PyArray_SIZE(source) // size, n = ceil_div(size, 8), i
    cdef cnp.ndarray cells = new_cells(count)
    cdef Heap heap = new_heap(room_for(count * n))
    cdef limb *free = heap.limbs
    cdef const char *word
    cdef bint negative
    for i in range(count):
        word = source.data + i * size
        negative = has_signs and <signed char>word[0 if big_endian else size - 1] < 0
        read_word(free, word, size, big_endian, -<limb>negative)
        if negative:
            negate(free, free, n)
        first_cell(cells)[i] = seal(&free, n, negative)
        check_signals(i, n)
    return array_owning(cells, heap, free - heap.limbs)


def to_rows(CellArray values, size_t least_width=1):
    """The magnitudes as uint64 limbs along a last axis, padded to the widest; and the signs."""
    cdef Snapshot source = snapshot_of(values)
    cdef size_t width = max(stats_of(source.cells, source.count).widest, least_width), i
    require_memory(<double>source.count * width, "the limbs, padded to the widest value")
    cdef cnp.ndarray rows = np.empty((*as_tuple(source.shape), width), np.uint64)
    cdef cnp.ndarray negative = new_ndarray(source.shape, cnp.NPY_BOOL)
    cdef Value v
    for i in range(source.count):
        read_value(&v, source.cells[i])
        copy_padded(<limb *>rows.data + i * width, width, v.limbs, v.n)
        negative.data[i] = v.negative
        check_signals(i, width)
    return rows, negative


def to_int64(CellArray values):
    """None unless every value is small. It reads no limbs, and so needs no snapshot."""
    cdef Contents contents = contents_of(values)
    cdef cnp.ndarray integers = new_ndarray(dimensions_of(contents.cells), cnp.NPY_INT64)
    cdef size_t count = cnp.PyArray_SIZE(integers), start = 0, run, i
    cdef int64_t *at = first_cell(integers)
    cdef cell room[BLOCK_CELLS]
    cdef cell tags = 0
    cdef Walk walk
    walk_array(&walk, contents.cells)
    while start < count and not is_big(tags):
        run = min(count - start, <size_t>BLOCK_CELLS)
        transfer(&walk, start, run, room, True)
        for i in range(run):
            at[start + i], tags = room[i] >> 1, tags | room[i]
        start += run
        check_signals(start // BLOCK_CELLS, 0)
    return None if is_big(tags) else integers


cpdef cnp.ndarray to_objects(CellArray values):
    cdef Snapshot source = snapshot_of(values)
    cdef cnp.ndarray objects = new_ndarray(source.shape, cnp.NPY_OBJECT)
    cdef PyObject **slots = <PyObject **>objects.data
    cdef size_t i
    value = None
    for i in range(source.count):
        if i == 0 or source.cells[i] != source.cells[i - 1]:
            value = int_of(source.cells[i])
            check_signals(i, length(source.cells[i]))
        else:
            check_signals(i, 0)
        Py_INCREF(value)
        Py_XDECREF(slots[i])
        slots[i] = <PyObject *>value
    return objects


def to_stored(CellArray values):
    """The limbs of all the magnitudes one after another, and the length of each, negated for a negative value."""
    cdef Snapshot source = snapshot_of(values)
    cdef cnp.ndarray lengths = new_ndarray(source.shape, cnp.NPY_INT64)
    cdef size_t total = 0, i
    cdef Value v
    for i in range(source.count):
        total += length(source.cells[i])
    cdef cnp.ndarray limbs = new_cells(total)
    cdef limb *free = <limb *>limbs.data
    for i in range(source.count):
        read_value(&v, source.cells[i])
        copy(free, v.limbs, v.n)
        free += v.n
        first_cell(lengths)[i] = -<int64_t>v.n if v.negative else <int64_t>v.n
        check_signals(i, v.n)
    return limbs.view(np.uint64), lengths


def from_stored(limbs, lengths):
    """None unless the lengths account for exactly these limbs."""
    cdef cnp.ndarray source = np.require(limbs, np.uint64, "CA"), cells = np.array(lengths, np.int64, order="C")
    cdef size_t count = cnp.PyArray_SIZE(cells), left = cnp.PyArray_SIZE(source), n, i
    cdef const limb *first = <const limb *>source.data
    cdef Heap heap = new_heap(room_for(left))
    cdef limb *free = heap.limbs
    cdef cell *at = first_cell(cells)
    for i in range(count):
        n = -<size_t>at[i] if at[i] < 0 else <size_t>at[i]
        if n > left:
            return None
        copy(free, first, n)
        at[i] = seal(&free, n, at[i] < 0)
        first, left = first + n, left - n
        check_signals(i, n)
    return None if left else array_owning(cells, heap, free - heap.limbs)
