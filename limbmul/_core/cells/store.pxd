cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.cells.compaction cimport LiveValues
from limbmul._core.cells.encoding cimport stored_length
from limbmul._core.rows.array cimport Array
from limbmul._core.rows.strided cimport Dimensions, Walk, walk_broadcast, walk_strides


# Call it between writing limbs and storing their cells, which a matrix product may be reading without the GIL.
cdef extern from * nogil:
    """
    #define publish_limbs() __atomic_thread_fence(__ATOMIC_RELEASE)
    """
    void publish_limbs() noexcept

cdef enum:
    SNAPSHOT_CELLS = 16  # This many lie in the snapshot itself, so that a small call does not allocate them.


@cython.final
cdef class Heap:
    cdef limb *limbs
    cdef list parts
    cdef size_t held  # the limbs that it keeps alive, with those of its parts


@cython.final
cdef class Store:
    cdef cnp.ndarray cells  # never replaced
    cdef Heap heap
    cdef limb *free  # The unwritten end of the newest part of the heap.
    cdef limb *end
    cdef ptrdiff_t slack  # how many more limbs may be wasted before the live ones must be counted
    cdef size_t pins
    cdef bint overdue  # It needs compacting, which its pins prevent.

    cdef bint covers(self, cnp.ndarray cells) noexcept
    cdef int add_part(self, Heap heap) except -1
    cdef int reserve(self, size_t limbs) except -1
    cdef int keep_limbs(self, cell *cells, size_t count, Heap source) except -1
    cdef void replace(self, cell *at, cell new) noexcept
    cdef void pin(self) noexcept
    cdef void unpin(self) noexcept
    cdef void compact_if_wasteful(self) noexcept
    cdef int examine(self, list parts) except -1
    cdef bint drop_older_parts(self, list parts, const LiveValues *live, size_t most) except -1
    cdef int compact(self, const LiveValues *live) except -1


# An array's cells with their store. It never changes, so whoever holds it has a pair that belongs together.
@cython.final
cdef class Contents:
    cdef cnp.ndarray cells
    cdef Store store


cdef class CellArray(Array):
    cdef Contents _contents  # Only `contents_of` reads it, and only store.pyx writes it.


@cython.final
cdef class Snapshot:
    cdef cell *cells
    cdef size_t count  # of the cells, which are fewer than the elements if there are strides
    cdef Dimensions shape
    cdef const ptrdiff_t *strides  # innermost axis first; null for C order
    cdef cell *first  # the first element, if there are strides
    cdef Heap heap
    cdef object owner  # the ndarray that `shape` points into
    cdef cell local[SNAPSHOT_CELLS]


cdef LengthStats stats_of(const cell *cells, size_t count) noexcept nogil
cdef Heap new_heap(double limbs)
cdef Heap joined(Heap first, Heap second)
cdef cnp.ndarray new_ndarray(Dimensions shape, int typenum)
cdef cnp.ndarray new_cells(object shape)

cdef int reshape_in_place(CellArray array, cnp.ndarray cells, Store store) except -1
cdef bint replace_contents(CellArray array, Contents old, Contents new) noexcept
cdef Store new_store(cnp.ndarray cells)
cdef CellArray view_of(cnp.ndarray cells, Store store)
cdef CellArray array_owning(cnp.ndarray cells, Heap heap, size_t used)
cdef CellArray array_borrowing(cnp.ndarray cells, Heap heap)
cdef Snapshot snapshot_of(object values)
cdef Snapshot strided_snapshot_of(object values)
cdef Heap copy_cells(Store store, const Walk *walk, size_t count, cell *copies)
cdef Snapshot blank_snapshot(size_t count, Heap heap)
cdef object int_of(cell c)
cdef cell write_int(limb **free, object value) noexcept


cdef inline Contents contents_of(CellArray array):
    """The only way to an array's cells and store. Call it once, and keep the result for as long as either is used."""
    return array._contents


cdef inline ptrdiff_t held_by(Heap heap) noexcept:
    return 0 if heap is None else heap.held


cdef inline void walk_snapshot(Walk *walk, Snapshot snapshot, Dimensions shape) noexcept:
    """Walk its elements, as if broadcast to the shape."""
    if snapshot.strides:
        walk_strides(walk, snapshot.first, snapshot.strides, snapshot.shape.axes, shape)
    else:
        walk_broadcast(walk, snapshot.cells, snapshot.shape, shape)


cdef inline LengthStats stats_of_one(cell c) noexcept:
    return LengthStats(stored_length(c), stored_length(c), c < 0)


cdef inline cell *first_cell(cnp.ndarray cells) noexcept:
    return <cell *>cnp.PyArray_DATA(cells)


cdef inline int require_writable(cnp.ndarray cells) except -1:
    if not cnp.PyArray_ISWRITEABLE(cells):
        raise ValueError("assignment destination is read-only")
    return 0
