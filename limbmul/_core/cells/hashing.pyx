"""Hashes of values, and the table that finds the equal ones without sorting them."""

cimport numpy as cnp

from limbmul._core.arch.cells cimport cell
from limbmul._core.arch.kernels cimport double_limb, limb
from limbmul._core.cells.encoding cimport Value, compare_cells, is_big, length, read_value, sign_mask
from limbmul._core.cells.store cimport (
    CellArray, Contents, Snapshot, contents_of, copy_cells, first_cell, new_ndarray, snapshot_of
)
from limbmul._core.rows.strided cimport Walk, dimensions_of, walk_array
from limbmul._core.runtime.job cimport Job, begin, finish
from limbmul._core.runtime.polling cimport cancelled_before

import os

import numpy as np

cnp.import_array()


cdef limb GOLDEN = 0x9e3779b97f4a7c15ULL  # 2^64 over the golden ratio
cdef limb TABLE_SEED = int.from_bytes(os.urandom(8), "little")  # No file can be made to crowd one slot.


cdef inline limb mixed(limb x) noexcept nogil:
    cdef double_limb product = <double_limb>x * GOLDEN
    return <limb>product ^ <limb>(product >> 64)


cdef inline limb hash_of(cell c, limb seed) noexcept nogil:
    """A value of one limb is its own hash, modulo 2^64."""
    cdef limb state = seed
    cdef size_t i
    cdef Value v
    read_value(&v, c)
    for i in range(1, v.n):
        state = mixed(mixed(state ^ v.limbs[i]) + GOLDEN)
    return ((state - seed + v.limbs[0]) ^ sign_mask(c)) - sign_mask(c)


def hashes(CellArray values):
    """A uint64 for each value, the same in every process. It is the value itself if that fits 64 bits."""
    cdef Contents contents = contents_of(values)
    cdef cnp.ndarray results = new_ndarray(dimensions_of(contents.cells), cnp.NPY_UINT64)
    cdef size_t count = cnp.PyArray_SIZE(results), i
    cdef cell *cells = first_cell(results)  # Each hash overwrites its cell.
    cdef cell last = 0, last_hash = 0
    cdef Walk walk
    cdef Job job
    walk_array(&walk, contents.cells)
    heap = copy_cells(contents.store, &walk, count, cells)  # no-cython-lint
    begin(&job, None)
    with nogil:
        for i in range(count):
            if cancelled_before(&job, i, length(cells[i]) if cells[i] != last else 0):
                break
            if cells[i] != last:
                last, last_hash = cells[i], hash_of(cells[i], 0)
            cells[i] = last_hash
    finish(&job)
    return results


def factorize(CellArray values):
    """Number the distinct values as they appear. Returns each value's number, and where each number first stands."""
    cdef Snapshot source = snapshot_of(values)
    cdef size_t last_slot = (1 << int(2 * source.count).bit_length()) - 1, distinct = 0, slot, i
    cdef cnp.ndarray numbers = new_ndarray(source.shape, cnp.NPY_INTP), places = np.empty(source.count, np.intp)
    cdef cnp.ndarray table = np.zeros(last_slot + 1, np.uint64)
    cdef size_t *codes = <size_t *>numbers.data
    cdef size_t *firsts = <size_t *>places.data
    # A slot that is taken holds a number plus one in the bits of last_slot, and above them the rest of the hash.
    cdef limb *slots = <limb *>table.data
    cdef limb key
    cdef bint repeated
    cdef cell c
    cdef Job job
    begin(&job, None)
    with nogil:
        for i in range(source.count):
            c = source.cells[i]
            repeated = is_big(c) and i and c == source.cells[i - 1]
            if cancelled_before(&job, i, 0 if repeated else length(c)):
                break
            if repeated:
                codes[i] = codes[i - 1]
                continue
            key = mixed(mixed(hash_of(c, TABLE_SEED) ^ TABLE_SEED))
            slot = key & last_slot
            while slots[slot] and (
                slots[slot] ^ key > last_slot or compare_cells(source.cells[firsts[(slots[slot] & last_slot) - 1]], c)
            ):
                slot = (slot + 1) & last_slot
            if not slots[slot]:
                firsts[distinct] = i
                distinct += 1
                slots[slot] = key & ~last_slot | distinct
            codes[i] = (slots[slot] & last_slot) - 1
    finish(&job)
    return numbers, places[:distinct]
