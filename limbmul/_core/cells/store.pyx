"""Who keeps the limbs of an array alive.

A CellArray is an ndarray of cells, and the Store that it shares with its views. The store's Heap holds every limb that
its cells point to. An assignment adds limbs and swaps one cell, so it replaces an element whole. Limbs that no cell
points to any more are dead. When too many are, the store is compacted: its live values move to a new heap.

Other code can run in the middle of ours: an `__index__`, a signal handler, the garbage collector, or another thread. It
may assign to an array, compact its store, or resize it. Two rules make that safe.

1. A function calls `contents_of` once for each array, and holds the result. That keeps the cells and their store alive,
   and together. No other code reads an array's fields, and neither the pair nor the shape of its cells ever changes.
2. Limbs are freed only with their heap, so a cell that was read from a store is valid only in one of three cases:
   - It is in a Snapshot, which is a copy of the cells with a reference to the heap.
   - The store is pinned, which puts off compaction. This is for code that works on the cells themselves, such as numpy.
   - No other code has run since it was read. The methods of Store, taking a snapshot, `assign`, and the access to
     one element rely on this. They allocate whatever could run Python before they look at the store.

The GIL makes two things atomic: each access to an array's field, and each step of that third case. Without it, the
first needs a lock on the array and the second a lock on the store.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_Check, PyLong_FromLongLong
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject
from libc.stdint cimport uintptr_t
from libc.string cimport memcpy
from posix.unistd cimport usleep

from limbmul._core.arch.cells cimport LONG, OVERRUN, SMALL_BITS, cell_kernels
from limbmul._core.arch.limbs cimport ceil_div
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.compaction cimport free_table, lies_in, live_values, move_values, unshared_values
from limbmul._core.cells.encoding cimport Value, is_big, read_value, room_for, seal_trimmed, stored_length
from limbmul._core.convert.ints cimport bits_in, is_negative, limbs_in, make_int, read_int
from limbmul._core.rows.array cimport new_array
from limbmul._core.rows.strided cimport NUMPY_AXES, dimensions_of, size_of, transfer, walk_array, walk_without_repeats
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.memory cimport allocate, allocate_values, refuse, release, release_values, require_memory

import numpy as np

cnp.import_array()


cdef extern from *:
    Py_ssize_t Py_REFCNT(PyObject *value) noexcept


cdef enum:
    HEAP_LIMBS = 32  # A heap is charged this much beside its values, for its object and its OVERRUN.
    LARGE_LIMBS = 1 << 13  # From 64 KiB on, a freed heap is worth keeping for reuse. Smaller ones come from Python.
    SPARE_LIMBS = 256  # Any store may waste this much, so that a short one is not examined after every write.
    LEAST_GROWTH = 48  # A smaller part would be mostly HEAP_LIMBS.
    COPIED_AT_ONCE = 1 << 22  # Even scattered cells are then copied in well under a second, while Ctrl-C waits.
    PATIENCE_MILLISECONDS = 50  # Ten of Python's switch intervals, in which other threads can finish and unpin.

cdef object array_class = CellArray


def register(kind):
    """Make every result an instance of this subclass of CellArray."""
    global array_class
    array_class = kind


cdef LengthStats stats_of(const cell *cells, size_t count) noexcept nogil:
    cdef LengthStats stats = cell_kernels(backend.kernels).length_stats(cells, count)
    cdef size_t n, i
    for i in range(count if stats.widest == LONG else 0):
        n = stored_length(cells[i])
        stats.total, stats.widest = stats.total + n - min(n, <size_t>LONG), max(stats.widest, n)
    return stats


@cython.no_gc
@cython.freelist(16)
cdef class Heap:
    """Limbs of its own, or other heaps as its parts. The list of parts lets Python free a deep chain safely."""

    def __dealloc__(self):
        if self.limbs and self.held >= HEAP_LIMBS + LARGE_LIMBS:
            release_values(self.limbs)
        else:
            PyMem_Free(self.limbs)


cdef Heap new_heap(double limbs):
    require_memory(limbs, "the values")
    return allocate_heap(limbs)


cdef inline Heap allocate_heap(double limbs):
    """Unlike `new_heap`, this runs no Python unless it fails. The size must be known to be sane."""
    cdef Heap heap = Heap.__new__(Heap)
    cdef size_t size = <size_t>limbs + OVERRUN
    heap.limbs = allocate_values(&size) if size >= LARGE_LIMBS + OVERRUN else <limb *>PyMem_Malloc(size * sizeof(limb))
    heap.held = size - OVERRUN + HEAP_LIMBS
    if not heap.limbs or <uintptr_t>(heap.limbs + size) >> 48:  # A cell has room for no more of an address.
        refuse(limbs, "the values")
    return heap


cdef Heap link(list parts, Heap first, Heap second):
    if first is None or second is None or first is second:
        return second if first is None else first
    cdef Heap heap = Heap.__new__(Heap)
    parts[0], parts[1] = first, second
    heap.parts, heap.held = parts, first.held + second.held + HEAP_LIMBS
    return heap


cdef Heap joined(Heap first, Heap second):
    """A heap that holds both. None stands for no limbs."""
    return link([None, None], first, second)


cdef inline size_t allowance(size_t live, size_t count) noexcept nogil:
    """The most limbs that a heap may hold for `count` cells. An element then takes twice its limbs and 16 bytes."""
    return 2 * live + count + SPARE_LIMBS


@cython.no_gc
@cython.freelist(16)
cdef class Store:
    """All the cells of an array and its views, with their heap. They are dense in memory, in any order of axes."""

    cdef bint covers(self, cnp.ndarray cells) noexcept:
        """Whether these are a view of its cells."""
        cdef size_t offset = first_cell(cells) - first_cell(self.cells)
        return offset < max(<size_t>cnp.PyArray_SIZE(self.cells), <size_t>1)

    cdef int add_part(self, Heap heap) except -1:
        parts = [None, None]  # before self.heap is read, since the collector may run
        self.heap = link(parts, self.heap, heap)
        self.slack -= heap.held + HEAP_LIMBS
        return 0

    cdef int reserve(self, size_t limbs) except -1:
        """Make room for this many limbs at `free`. The heap grows by an eighth at least, so its parts stay few."""
        cdef Heap heap
        limbs = room_for(limbs)
        if self.free == NULL or self.free + limbs > self.end:
            limbs = max(limbs, <size_t>LEAST_GROWTH, <size_t>held_by(self.heap) // 8)
            heap = new_heap(limbs)
            self.add_part(heap)
            self.free, self.end = heap.limbs, heap.limbs + limbs
        return 0

    cdef int keep_limbs(self, cell *cells, size_t count, Heap source) except -1:
        """Keep alive the limbs of cells that point into `source`, so that the cells may be written to this store.

        If they use enough of `source`, it becomes a part of the heap. Otherwise their limbs are copied, and they are
        changed to point to the copies.
        """
        if source is None or source is self.heap:
            return 0
        cdef LengthStats stats = stats_of(cells, count)
        if not stats.total:
            return 0
        if source.held + SPARE_LIMBS <= allowance(stats.total, count):
            return self.add_part(source)
        cdef LiveValues live = live_values(cells, count, stats, source.held)
        try:
            self.reserve(live.limbs)
            move_values(&live, cells, count, &self.free, NULL, 0)
        finally:
            free_table(&live)
        return 0

    cdef void replace(self, cell *at, cell new) noexcept:
        """A longer value earns no slack, because other cells may share it, and then it adds nothing that is live."""
        self.slack += 2 * min(<ptrdiff_t>stored_length(new) - <ptrdiff_t>stored_length(at[0]), 0)
        publish_limbs()
        at[0] = new

    cdef void pin(self) noexcept:
        """Put off compaction until `unpin`. If one is overdue, first wait for the pins that are in its way.

        Threads whose pins always overlap would otherwise let the heap grow for ever. The wait is bounded, because a pin
        may belong to this very thread, or to one that a fork left behind.
        """
        for _ in range(<int>PATIENCE_MILLISECONDS):
            if not self.overdue:
                break
            with nogil:
                usleep(1000)
        self.overdue = False
        self.pins += 1

    cdef void unpin(self) noexcept:
        self.pins -= 1
        if self.overdue and not self.pins:
            self.overdue, self.slack = False, -1
        self.compact_if_wasteful()

    cdef void compact_if_wasteful(self) noexcept:
        """Call this after any change. Once the slack is used up, it counts the live limbs, and compacts if need be.

        It leaves at least a quarter of the allowance as slack, so the writes that use it up pay for the next count.
        """
        if self.slack >= 0:
            return
        cdef ptrdiff_t most = allowance(0, cnp.PyArray_SIZE(self.cells))
        if held_by(self.heap) <= most - most // 4:  # That much is allowed even if nothing is live.
            self.slack = most - held_by(self.heap)
            return
        try:
            self.examine([None, None])
        except MemoryError:  # The values are as good where they are.
            self.slack = most // 4

    cdef int examine(self, list parts) except -1:
        """The list is for `link`. The caller has made it, since the collector may run then."""
        cdef const cell *cells = first_cell(self.cells)
        cdef size_t count = cnp.PyArray_SIZE(self.cells)
        cdef LiveValues live = live_values(cells, count, stats_of(cells, count), held_by(self.heap))
        cdef ptrdiff_t most = allowance(live.limbs, count), least_slack = most // 4
        try:
            if held_by(self.heap) > most - least_slack:
                if self.pins:
                    self.overdue = True
                elif self.drop_older_parts(parts, &live, most):
                    least_slack = 0
                else:
                    self.compact(&live)
        finally:
            free_table(&live)
        self.slack = max(most - held_by(self.heap), least_slack)
        return 0

    cdef bint drop_older_parts(self, list parts, const LiveValues *live, size_t most) except -1:
        """Keep the newest part of the heap, and move only the values outside it. Returns whether that was enough.

        It serves an assignment to most of an array, whose own cost covers this pass over the cells.
        """
        cdef cell *cells = first_cell(self.cells)
        cdef size_t count = cnp.PyArray_SIZE(self.cells), outside = 0, i
        cdef Heap newest = self.heap.parts[1] if self.heap.parts else None
        if newest is None or not newest.limbs or 2 * newest.held < live.limbs:
            return False
        cdef const limb *kept = newest.limbs
        cdef size_t limbs = newest.held - HEAP_LIMBS
        for i in range(count):
            if is_big(cells[i]) and not lies_in(cells[i], kept, limbs):
                outside += stored_length(cells[i])
        if 2 * outside > live.limbs or newest.held + room_for(outside) + 2 * HEAP_LIMBS > most:
            return False
        cdef Heap rest = allocate_heap(room_for(outside)), both = link(parts, newest, rest)
        cdef limb *free = rest.limbs
        move_values(live, cells, count if outside else 0, &free, kept, limbs)
        self.free = self.end = NULL
        self.heap = both
        return True

    cdef int compact(self, const LiveValues *live) except -1:
        cdef Heap heap = None
        cdef limb *free
        if live.limbs:
            heap = allocate_heap(room_for(live.limbs))
            free = heap.limbs
            move_values(live, first_cell(self.cells), cnp.PyArray_SIZE(self.cells), &free, NULL, 0)
        self.free = self.end = NULL
        self.heap = heap
        return 0


cdef Store new_store(cnp.ndarray cells):
    cdef Store store = Store.__new__(Store)
    store.cells = cells
    return store


@cython.no_gc
@cython.freelist(16)
cdef class Contents:
    pass


cdef inline Contents new_contents(cnp.ndarray cells, Store store):
    cdef Contents contents = Contents.__new__(Contents)
    contents.cells, contents.store = cells, store
    return contents


cdef Store NO_VALUES = new_store(np.zeros(0, np.int64))
cdef Contents UNSET = new_contents(NO_VALUES.cells, NO_VALUES)


@cython.no_gc
cdef class CellArray(Array):
    def __cinit__(self):
        self._contents = UNSET

    def __init__(self, CellArray values not None):
        """Become a view of all the values."""
        if contents_of(self).store is not NO_VALUES:
            raise TypeError("an array is initialized only once")
        self._contents = contents_of(values)

    def __sizeof__(self):
        cdef Store store = contents_of(self).store
        return 256 + 8 * (store.cells.size + held_by(store.heap))


cdef int reshape_in_place(CellArray array, cnp.ndarray cells, Store store) except -1:
    """Give the array another view of the store, which the caller has held since it took the array's contents."""
    array._contents = new_contents(cells, store)
    return 0


cdef bint replace_contents(CellArray array, Contents old, Contents new) noexcept:
    """Give the array another store, unless that would cut off a view or a call in progress. The caller holds `old`."""
    if array._contents is not old or Py_REFCNT(<PyObject *>old) > 2 or Py_REFCNT(<PyObject *>old.store) > 1:
        return False
    array._contents = new
    return True


cdef cnp.ndarray new_ndarray(Dimensions shape, int typenum):
    cdef double size = 1
    cdef int axis
    for axis in range(shape.axes):
        size *= shape.extents[axis]
    require_memory(size / 8 if typenum == cnp.NPY_BOOL else size, "the result")
    return cnp.PyArray_SimpleNew(shape.axes, <cnp.npy_intp *>shape.extents, typenum)


cdef cnp.ndarray new_cells(object shape):
    """An ndarray of cells that the caller fills in."""
    cdef cnp.ndarray extents = np.array(shape, np.intp, ndmin=1)
    return new_ndarray(Dimensions(len(extents), <cnp.npy_intp *>cnp.PyArray_DATA(extents)), cnp.NPY_INT64)


cdef CellArray view_of(cnp.ndarray cells, Store store):
    cdef CellArray array = <CellArray>new_array(array_class)
    array._contents = new_contents(cells, store)
    return array


cdef CellArray array_owning(cnp.ndarray cells, Heap heap, size_t used):
    """An array of new cells, which point to `used` limbs of a new heap. Only neighbours may share a value."""
    cdef Store store = new_store(cells)
    cdef LiveValues live = unshared_values(used)
    if used:
        store.heap = heap
        if heap.held > allowance(used, cnp.PyArray_SIZE(cells)):
            try:
                store.compact(&live)
            except MemoryError:  # The values are as good where they are.
                pass
    return view_of(cells, store)


cdef CellArray array_borrowing(cnp.ndarray cells, Heap heap):
    """An array of new cells, which point into a heap that other arrays may share."""
    if not (cnp.PyArray_CHKFLAGS(cells, cnp.NPY_ARRAY_OWNDATA) or cnp.PyArray_ISONESEGMENT(cells)):
        cells = cnp.PyArray_NewCopy(cells, cnp.NPY_KEEPORDER)
    cdef Store store = new_store(cells)
    store.keep_limbs(first_cell(cells), cnp.PyArray_SIZE(cells), heap)
    store.slack = 0
    return view_of(cells, store)


@cython.no_gc
@cython.freelist(8)
cdef class Snapshot:
    """The values of an array or an int at one moment. They are in C order, unless it has strides."""

    def __dealloc__(self):
        if self.cells != &self.local[0]:
            release(<limb *>self.cells)


cdef Snapshot blank_snapshot(size_t count, Heap heap):
    """A snapshot with one axis, whose cells the caller fills in. It also serves as scratch that frees itself."""
    cdef Snapshot snapshot = Snapshot.__new__(Snapshot)
    snapshot.cells = <cell *>allocate(count) if count > SNAPSHOT_CELLS else &snapshot.local[0]
    snapshot.count, snapshot.shape, snapshot.heap = count, Dimensions(1, <cnp.npy_intp *>&snapshot.count), heap
    return snapshot


cdef Heap copy_cells(Store store, const Walk *walk, size_t count, cell *copies):
    """Copy the cells of a walk through the store. Returns the heap that keeps their limbs alive."""
    if count <= COPIED_AT_ONCE:
        transfer(walk, 0, count, copies, True)
        return store.heap
    cdef size_t start = 0
    store.pin()
    try:
        while start < count:
            PyErr_CheckSignals()
            transfer(walk, start, min(count - start, <size_t>COPIED_AT_ONCE), copies + start, True)
            start += COPIED_AT_ONCE
        return store.heap
    finally:
        store.unpin()


cdef Snapshot snapshot_of_int(object value):
    cdef Snapshot snapshot = blank_snapshot(1, None)
    cdef limb small[2]
    cdef limb *free = small
    if bits_in(value) > SMALL_BITS:
        snapshot.heap = new_heap(room_for(limbs_in(value)))
        free = snapshot.heap.limbs
    snapshot.local[0], snapshot.shape.axes = write_int(&free, value), 0
    return snapshot


cdef inline Snapshot snapshot_of_contiguous(Contents contents, size_t count):
    cdef Snapshot snapshot = blank_snapshot(count, None)
    snapshot.owner, snapshot.shape = contents.cells, dimensions_of(contents.cells)
    memcpy(snapshot.cells, first_cell(contents.cells), count * sizeof(cell))
    snapshot.heap = contents.store.heap
    return snapshot


cdef Snapshot snapshot_by_walking(Contents contents, bint strided):
    cdef Dimensions shape = dimensions_of(contents.cells)
    cdef size_t size = size_of(shape), count = size
    cdef ptrdiff_t strides[NUMPY_AXES]
    cdef ptrdiff_t offset = 0
    cdef Walk walk
    walk_array(&walk, contents.cells)
    if strided and size > BLOCK_CELLS:
        count = walk_without_repeats(&walk, contents.cells, strides, &offset)
    require_memory(count, "a copy of the array")
    cdef Snapshot snapshot = blank_snapshot(count + (shape.axes if count < size else 0), None)
    snapshot.owner, snapshot.shape = contents.cells, shape
    if count < size:
        snapshot.count, snapshot.first = count, snapshot.cells + offset
        snapshot.strides = <ptrdiff_t *>memcpy(snapshot.cells + count, strides, shape.axes * sizeof(ptrdiff_t))
    snapshot.heap = copy_cells(contents.store, &walk, count, snapshot.cells)
    return snapshot


cdef inline Snapshot take_snapshot(object values, bint strided):
    if type(values) is Snapshot:
        return <Snapshot>values
    if PyLong_Check(values):
        return snapshot_of_int(values)
    cdef Contents contents = <Contents>values if type(values) is Contents else contents_of(<CellArray?>values)
    cdef size_t count = size_of(dimensions_of(contents.cells))
    if cnp.PyArray_IS_C_CONTIGUOUS(contents.cells) and count <= COPIED_AT_ONCE:
        return snapshot_of_contiguous(contents, count)
    return snapshot_by_walking(contents, strided)


cdef Snapshot snapshot_of(object values):
    """Every element of an int, an array or its contents, in C order."""
    return take_snapshot(values, False)


cdef Snapshot strided_snapshot_of(object values):
    """The same, but a cell that a broadcast or overlapping view repeats is copied once. Read it by `walk_snapshot`."""
    return take_snapshot(values, True)


cdef object int_of(cell c):
    cdef Value v
    if not is_big(c):
        return PyLong_FromLongLong(c >> 1)
    read_value(&v, c)
    return make_int(v.limbs, v.n, v.negative)


cdef cell write_int(limb **free, object value) noexcept:
    """The cell of an int. There must be room at `free` for its limbs, and for one at least."""
    cdef size_t n = ceil_div(bits_in(value), 64)
    read_int(free[0], n or 1, value)
    return seal_trimmed(free, n, is_negative(value))
