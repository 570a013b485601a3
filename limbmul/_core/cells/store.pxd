cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.cells.encoding cimport stored_length
from limbmul._core.cells.strided cimport Dimensions
from limbmul._core.convert.nesting cimport ValueArray


# Call it between writing limbs and storing their cells, which a matrix product may be reading without the GIL.
cdef extern from * nogil:
    """
    #define publish_limbs() __atomic_thread_fence(__ATOMIC_RELEASE)
    """
    void publish_limbs() noexcept

cdef enum:
    SNAPSHOT_CELLS = 16


@cython.final
cdef class Heap:
    cdef limb *limbs
    cdef list parts
    cdef size_t held  # limbs, with those of its parts


@cython.final
cdef class Store:
    cdef cnp.ndarray cells
    cdef Heap heap
    cdef limb *free  # The unwritten end of the newest part of the heap.
    cdef limb *end
    cdef ptrdiff_t slack  # how much more may be wasted before the store must be examined
    cdef size_t pins
    cdef bint overdue  # It needs compacting, and is waiting for its pins to leave.

    cdef bint covers(self, cnp.ndarray cells) noexcept
    cdef int hold(self, Heap heap) except -1
    cdef int reserve(self, size_t limbs) except -1
    cdef int take_in(self, cell *cells, size_t count, Heap source) except -1
    cdef void replace(self, cell *at, cell new) noexcept
    cdef void pin(self) noexcept
    cdef void unpin(self) noexcept
    cdef void tidy(self) noexcept
    cdef bint drop_older_parts(self, list parts, size_t live, size_t most) noexcept
    cdef void compact(self, size_t live) noexcept


cdef class CellArray(ValueArray):
    cdef cnp.ndarray cells
    cdef Store store
    cdef object __weakref__


@cython.final
cdef class Snapshot:
    cdef cell *cells
    cdef size_t count
    cdef Dimensions shape
    cdef Heap heap
    cdef object owner  # of the shape
    cdef cell local[SNAPSHOT_CELLS]


cdef LengthStats stats_of(const cell *cells, size_t count) noexcept nogil
cdef Heap new_heap(double limbs)
cdef Heap joined(Heap first, Heap second)
cdef cnp.ndarray new_ndarray(Dimensions shape, int typenum)
cdef cnp.ndarray new_cells(object shape)

cdef CellArray read(object values)
cdef Store new_store(cnp.ndarray cells)
cdef CellArray view_of(cnp.ndarray cells, Store store)
cdef CellArray array_owning(cnp.ndarray cells, Heap heap, size_t used)
cdef CellArray array_borrowing(cnp.ndarray cells, Heap heap)
cdef Snapshot snapshot_of(object values)
cdef Snapshot blank_snapshot(size_t count, Heap heap)
cdef object int_of(cell c)
cdef cell write_int(limb **free, object value) noexcept


cdef inline LengthStats stats_of_one(cell c) noexcept:
    return LengthStats(stored_length(c), stored_length(c), c < 0)


cdef inline cell *first_cell(cnp.ndarray cells) noexcept:
    return <cell *>cnp.PyArray_DATA(cells)


cdef inline int require_writable(cnp.ndarray cells) except -1:
    if not cnp.PyArray_ISWRITEABLE(cells):
        raise ValueError("assignment destination is read-only")
    return 0
