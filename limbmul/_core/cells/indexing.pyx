"""An array of cells as a container: its elements and its views."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.number cimport PyNumber_Index

from limbmul._core.arch.cells cimport SMALL_BITS, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.packing cimport from_integers, to_objects
from limbmul._core.cells.rearranging cimport assign, count_overwritten, storable_cells, values_of
from limbmul._core.cells.store cimport (
    Contents, Store, array_borrowing, contents_of, int_of, replace_contents, require_writable,
    reshape_in_place, stats_of, view_of, write_int,
)
from limbmul._core.convert.ints cimport bits_in, limbs_in
from limbmul._core.rows.array cimport read
from limbmul._core.rows.keys cimport element_at, is_numpy_integer, plain_key
from limbmul._core.rows.strided cimport Walk, cells_from, skip_broadcast_axes, walk_array
from limbmul._core.runtime.polling cimport check_signals

cnp.import_array()


cdef object as_operand(object value):
    """A CellArray or an int, if the value is plainly one or the other. Otherwise None."""
    if isinstance(value, CellArray) or PyLong_Check(value):
        return value
    if cnp.PyArray_CheckExact(value):
        return from_integers(value) if cnp.PyArray_ISINTEGER(value) or cnp.PyArray_ISBOOL(value) else None
    return PyNumber_Index(value) if is_numpy_integer(value) else None


cdef object operand(object value):
    plain = as_operand(value)
    return read(value) if plain is None else plain


cdef inline bint is_large_key(object key, Store store) noexcept:
    """Whether it has an eighth as many entries as the store, so that a quick pass over all cells adds little."""
    if not (cnp.PyArray_Check(key) and cnp.PyArray_NDIM(key)):
        return False
    return 8 * cnp.PyArray_SIZE(key) >= cnp.PyArray_SIZE(store.cells)


cdef int put_int(Store store, cell *at, object value) except -1:
    cdef limb small[2]
    cdef limb *free = small
    if bits_in(value) <= SMALL_BITS:
        store.replace(at, write_int(&free, value))
    else:
        store.reserve(limbs_in(value))
        store.replace(at, write_int(&store.free, value))
    store.compact_if_wasteful()
    return 0


cdef object limbs_of_elements(Contents contents):
    """The stored limbs of a view that is not empty, counted for each element. The sum may pass 64 bits."""
    cdef cell room[BLOCK_CELLS]
    cdef Walk walk
    walk_array(&walk, contents.cells)
    cdef size_t count = skip_broadcast_axes(&walk), start = 0, run
    limbs = 0
    contents.store.pin()
    try:
        while start < count:
            run = min(count - start, <size_t>BLOCK_CELLS)
            limbs += stats_of(cells_from(&walk, start, run, room), run).total
            start += run
            check_signals(start // BLOCK_CELLS, 0)
    finally:
        contents.store.unpin()
    return limbs * (<size_t>cnp.PyArray_SIZE(contents.cells) // count)


@cython.no_gc
cdef class Container(CellArray):
    cdef cnp.ndarray items(self):
        return contents_of(self).cells

    cdef int set_shape(self, object shape) except -1:
        cdef Contents contents = contents_of(self)
        cells = contents.cells.view()
        cells.shape = shape
        return reshape_in_place(self, cells, contents.store)

    cdef object rearranged(self, str method, tuple arguments, dict options):
        cdef Contents contents = contents_of(self)
        contents.store.pin()
        try:
            call = getattr(contents.cells, method)
            return values_of(call(*arguments, **options) if options else call(*arguments), contents.store)
        finally:
            contents.store.unpin()

    @property
    def nbytes(self):
        """The bytes that the elements take: 8 for each, and 8 more for each limb of a value from ``2**62`` up.

        Examples
        --------
        >>> lm.array([1, 2**100]).nbytes
        32
        """
        cdef Contents contents = contents_of(self)
        return 8 * (contents.cells.size + limbs_of_elements(contents)) if contents.cells.size else 0

    def __iter__(self):
        if not cnp.PyArray_NDIM(contents_of(self).cells):
            raise TypeError("iteration over a 0-d array")
        cdef Elements elements = Elements.__new__(Elements)
        elements.array = self
        return elements

    def __getitem__(self, key):
        cdef Contents contents = contents_of(self)
        if type(key) is slice:
            return view_of((<object>contents.cells)[key], contents.store)
        cdef cell *at = <cell *>element_at(contents.cells, key)
        if at:
            return int_of(at[0])
        cdef Store store = contents.store
        key = plain_key(key)
        store.pin()
        try:
            return values_of((<object>contents.cells)[key], store)
        finally:
            store.unpin()

    def __setitem__(self, key, value):
        cdef Contents contents = contents_of(self)
        cdef cnp.ndarray cells = contents.cells
        cdef cell *at = <cell *>element_at(cells, key)
        values = value if PyLong_Check(value) else operand(value)
        require_writable(cells)
        if at and PyLong_Check(values):
            put_int(contents.store, at, values)
            return

        cdef Store store = contents.store
        key = plain_key(key)
        store.pin()
        try:
            if is_large_key(key, store):
                (<object>cells)[key] = storable_cells(store, values)
                store.slack = -1  # Counting all the live limbs costs less than picking the old values.
                return
            old = (<object>cells)[key]
            if not (cnp.PyArray_Check(old) and store.covers(old)):
                count_overwritten(store, old)
                new = storable_cells(store, values)
                (<object>cells)[key] = new if cnp.PyArray_Check(old) else new.reshape(())
                return
        finally:
            store.unpin()
        assign(old, store, values)

    def tolist(self):
        """Return the elements as nested lists of Python ints.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).tolist()
        [[1, 2], [3, 4]]
        """
        return to_objects(self).tolist()

    def resize(self, *shape, refcheck=True):
        """Change the shape and the size in place, filling with zeros. An array that has views cannot change its size.

        Examples
        --------
        >>> a = lm.array([1, 2])
        >>> a.resize(3)
        >>> a
        BigIntArray([1, 2, 0])
        """
        cdef Contents old = contents_of(self), new
        cdef cnp.ndarray cells
        old.store.pin()
        try:
            cells = cnp.PyArray_NewCopy(old.cells, cnp.NPY_ANYORDER)
            (<object>cells).resize(*shape, refcheck=False)
            if not cnp.PyArray_ISONESEGMENT(old.cells):
                raise ValueError("resize only works on single-segment arrays")
            if cells.size == old.cells.size:
                reshape_in_place(self, old.cells.reshape((<object>cells).shape, order="A"), old.store)
                return
            new = contents_of(array_borrowing(cells, old.store.heap))
            if old.cells.size != old.store.cells.size or not replace_contents(self, old, new):
                raise ValueError("cannot resize an array that is a view, has views or is in use; use np.resize")
        finally:
            old.store.unpin()


@cython.final
cdef class Elements:
    """Reads each element when its turn comes, and so sees earlier assignments."""

    cdef Container array
    cdef Py_ssize_t index

    def __iter__(self):
        return self

    def __length_hint__(self):
        return len(self.array) - self.index

    def __next__(self):
        cdef Contents contents = contents_of(self.array)
        cdef cnp.ndarray cells = contents.cells
        cdef Py_ssize_t i = self.index
        if not cells.ndim or i >= cells.shape[0]:
            raise StopIteration
        self.index += 1
        if cells.ndim > 1:
            return view_of((<object>cells)[i], contents.store)
        return int_of((<cell *>(cells.data + i * cells.strides[0]))[0])
