"""Moving values without looking at them: numpy's own functions on the cells, and assignment."""

from libc.string cimport memcpy

from limbmul._core.arch.cells cimport cell
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.store cimport (
    CellArray, Contents, Heap, Snapshot, array_borrowing, contents_of, first_cell, held_by, int_of, joined, new_ndarray,
    publish_limbs, require_writable, snapshot_of, stats_of, strided_snapshot_of, view_of, walk_snapshot,
)
from limbmul._core.residues.items cimport ResidueArray, result_of
from limbmul._core.rows.array cimport Array
from limbmul._core.rows.strided cimport (
    Dimensions, Walk, as_tuple, cells_from, dimensions_of, extent_from_right, transfer, walk_array
)
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

cnp.import_array()


cdef object values_of(object cells, Store store):
    """Wrap what numpy made of the cells of a pinned store, as an int, a view or a new array."""
    if not cnp.PyArray_Check(cells):
        return int_of(cells)
    return view_of(cells, store) if store.covers(cells) else array_borrowing(cells, store.heap)


cdef int require_assignable(Dimensions own, Dimensions shape) except -1:
    cdef int axis
    for axis in range(own.axes):
        if extent_from_right(own, axis) != 1 and extent_from_right(own, axis) != extent_from_right(shape, axis):
            raise ValueError(f"could not broadcast values of shape {as_tuple(own)} into shape {as_tuple(shape)}")
    return 0


cdef int write_cells(cnp.ndarray cells, Store store, Snapshot source, bint pinned) except -1:
    """The limbs of the source are in the store's heap already. Ctrl-C is heard only if the store is pinned."""
    cdef size_t count = cnp.PyArray_SIZE(cells), start = 0, run
    cdef ptrdiff_t lost = 0  # how many fewer limbs are live afterwards, at most
    cdef cell room[BLOCK_CELLS]
    cdef Walk target, reading
    if store.slack >= 0:
        lost = -min(<ptrdiff_t>stats_of(source.cells, source.count).total, held_by(source.heap))
    publish_limbs()
    walk_array(&target, cells)
    walk_snapshot(&reading, source, dimensions_of(cells))
    while start < count:
        run = min(count - start, <size_t>BLOCK_CELLS)
        if 2 * lost <= store.slack:
            lost += stats_of(cells_from(&target, start, run, room), run).total
        transfer(&target, start, run, <cell *>cells_from(&reading, start, run, room), False)
        start += run
        if pinned:
            check_signals(start // BLOCK_CELLS, 0)
    store.slack -= 2 * max(lost, 0)
    return 0


cdef int assign(cnp.ndarray cells, Store store, object values) except -1:
    """cells[...] = values, for a view of the store and a CellArray or an int.

    It happens whole or not at all. Only an overlapping view, whose length no memory bounds, can be left half written.
    """
    cdef Snapshot source = strided_snapshot_of(values)
    cdef size_t count = cnp.PyArray_SIZE(cells), stored = cnp.PyArray_SIZE(store.cells)
    require_writable(cells)
    require_assignable(source.shape, dimensions_of(cells))
    if not count:
        return 0
    if count > stored:
        store.pin()
        try:
            store.keep_limbs(source.cells, source.count, source.heap)
            store.slack = -1
            return write_cells(cells, store, source, True)
        finally:
            store.unpin()
    if count == stored and cnp.PyArray_ISONESEGMENT(cells) and not store.pins:
        # Nothing old survives, so the store needs no heap but that of the values.
        store.free = store.end = NULL
        store.heap, store.slack = source.heap, -1
    else:
        store.keep_limbs(source.cells, source.count, source.heap)
    write_cells(cells, store, source, False)
    store.compact_if_wasteful()
    return 0


cdef cnp.ndarray storable_cells(Store store, object values):
    """Cells with these values, which may be written to the store for as long as the caller has it pinned."""
    cdef Snapshot source = snapshot_of(values)
    cdef cnp.ndarray cells = new_ndarray(source.shape, cnp.NPY_INT64)
    store.keep_limbs(source.cells, source.count, source.heap)
    publish_limbs()
    memcpy(cells.data, source.cells, source.count * sizeof(cell))
    return cells


cdef int count_overwritten(Store store, object cells) except -1:
    """numpy is about to overwrite these cells of a pinned store, so their limbs may die. Take them from its slack."""
    cdef cnp.ndarray dense = cnp.PyArray_Ravel(np.asarray(cells), cnp.NPY_KEEPORDER)
    store.slack -= 2 * stats_of(first_cell(dense), cnp.PyArray_SIZE(dense)).total
    return 0


cdef class Pins:
    """A context that pins the stores of the cells that it lends to numpy. Those cells are valid only until it ends.

    It also lends the items of residues, which need no pin. All the arrays of one context must be of one kind.
    """

    cdef set stores
    cdef ResidueArray residues

    def __cinit__(self):
        self.stores = set()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.end()

    cdef void end(self) noexcept:
        while self.stores:
            (<Store>self.stores.pop()).unpin()

    cdef Contents pinned(self, CellArray values):
        cdef Contents contents = contents_of(values)
        if contents.store not in self.stores:
            self.stores.add(contents.store)
            contents.store.pin()
        return contents

    cpdef cells_of(self, Array values):
        if self.residues is None and (values.ring is None or self.stores):
            return self.pinned(values).cells
        if self.residues is None:
            self.residues = values
        return self.residues.items_for(values)

    cpdef values_of(self, cells):
        cdef Heap heap = None
        cdef Store store
        if type(cells) in (list, tuple):
            return type(cells)(map(self.values_of, cells))
        if self.residues is not None:
            return result_of(self.residues.ring, cells)
        if not cnp.PyArray_Check(cells):
            return int_of(cells)
        if not cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(cells), cnp.NPY_INT64):
            raise TypeError(f"cells cannot be {cells.dtype}")
        heaps = set()
        for store in self.stores:
            if store.covers(cells):
                return view_of(cells, store)
            heaps.add(store.heap)
        for other in heaps:
            heap = other if heap is None else joined(heap, other)
        return array_borrowing(cells, heap)

    def cells_for(self, Array target not None, values, replaced):
        """Cells of the values, which numpy may write to the target. It overwrites no cells but those in `replaced`."""
        if target.ring is not None:
            return (<ResidueArray>target).items_for(values).copy()
        cdef Store store = self.pinned(target).store
        count_overwritten(store, replaced)
        return storable_cells(store, values)


cdef class Rearranging:
    """A numpy function that only moves values, on the cells.

    `leading` names its first parameters in order. `named` lists those that hold values, with a star before one that
    holds a sequence of arrays. `integers` reads values that are not yet an array of ours. Every other argument is
    converted by `selector`, which also gets its name.
    """

    cdef object function, integers, selector
    cdef list names
    cdef dict sequences  # for each parameter that holds values: whether it is a sequence

    def __init__(self, function, leading, named, integers, selector):
        self.function, self.integers, self.selector = function, integers, selector
        self.names, self.sequences = list(leading), {}
        for name in named:
            self.sequences[name.removeprefix("*")] = name.startswith("*")

    cdef object cells_of(self, Pins pins, x):
        return pins.cells_of(x if isinstance(x, Array) else self.integers(x))

    cdef object convert(self, Pins pins, name, x):
        sequence = self.sequences.get(name)
        if sequence is None:
            return x if type(x) is int or cnp.PyArray_Check(x) else self.selector(name, x)
        if not sequence or isinstance(x, Array):
            return self.cells_of(pins, x)
        parts = []
        for part in x:
            parts.append(self.cells_of(pins, part))
        return parts

    def __call__(self, *arguments, **options):
        cdef Pins pins = Pins.__new__(Pins)
        cdef list converted = list(arguments)
        cdef Py_ssize_t i
        try:
            for i in range(len(converted)):
                converted[i] = self.convert(pins, self.names[i] if i < len(self.names) else "_", converted[i])
            for name in options:
                options[name] = self.convert(pins, name, options[name])
            return pins.values_of(self.function(*converted, **options))
        finally:
            pins.end()
