"""An array as a container: its shape, its elements and its views."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_Check, PyLong_CheckExact
from cpython.number cimport PyNumber_Index
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_CheckExact, PyTuple_GET_ITEM, PyTuple_GET_SIZE

from limbmul._core.arch.cells cimport SMALL_BITS, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.packing cimport from_integers, to_objects
from limbmul._core.cells.rearranging cimport assign, count_overwritten, storable_cells, values_of
from limbmul._core.cells.store cimport (
    Contents, Store, array_borrowing, contents_of, int_of, read, replace_contents, require_writable,
    reshape_in_place, stats_of, view_of, write_int,
)
from limbmul._core.convert.ints cimport bits_in, limbs_in
from limbmul._core.rows.strided cimport Walk, cells_from, skip_broadcast_axes, walk_array
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

cnp.import_array()


cdef extern from "Python.h":
    Py_ssize_t clipped_index "PyNumber_AsSsize_t" (object index, PyObject *overflow_error) except? -1


cdef extern from *:
    """
    #include "numpy/arrayscalars.h"
    #define is_integer_object(value) PyArray_IsScalar(value, Integer)
    """
    bint is_integer_object(object value) noexcept


cdef inline bint is_numpy_integer(object value) noexcept:
    return is_integer_object(value) and not cnp.is_timedelta64_object(value)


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


cdef inline Py_ssize_t offset_along(cnp.ndarray cells, int axis, object index) except? -1:
    """The offset in bytes, or -1 unless the index is an integer in bounds. Any other index is left to numpy."""
    if not (PyLong_CheckExact(index) or is_numpy_integer(index)):
        return -1
    cdef Py_ssize_t i = clipped_index(index, NULL), extent = cnp.PyArray_DIM(cells, axis)
    i += extent if i < 0 else 0
    return i * cnp.PyArray_STRIDE(cells, axis) if 0 <= i < extent else -1


cdef inline cell *element_at(cnp.ndarray cells, object key) except? NULL:
    """The cell that the key picks, or null unless it is an integer for each axis."""
    cdef bint several = PyTuple_CheckExact(key)
    cdef char *at = cells.data
    cdef Py_ssize_t offset
    cdef int axis
    if cnp.PyArray_NDIM(cells) != (PyTuple_GET_SIZE(key) if several else 1):
        return NULL
    for axis in range(cnp.PyArray_NDIM(cells)):
        offset = offset_along(cells, axis, <object>PyTuple_GET_ITEM(key, axis) if several else key)
        if offset == -1:
            return NULL
        at += offset
    return <cell *>at


cdef object plain_key(object key):
    if isinstance(key, CellArray):
        return key.astype(np.intp)
    if isinstance(key, tuple):
        for part in <tuple>key:
            if isinstance(part, CellArray):
                return tuple([plain_key(each) for each in <tuple>key])
    return key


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


cdef object call_on_cells(CellArray array, str method, tuple arguments, dict options=None):
    """Call a method of ndarray that only moves elements, and wrap its result."""
    cdef Contents contents = contents_of(array)
    contents.store.pin()
    try:
        call = getattr(contents.cells, method)
        return values_of(call(*arguments, **options) if options else call(*arguments), contents.store)
    finally:
        contents.store.unpin()


@cython.no_gc
cdef class Container(CellArray):
    @property
    def shape(self):
        """The length of each axis. Assigning to it reshapes the array in place.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).shape
        (2, 3)
        """
        return (<object>contents_of(self).cells).shape

    @shape.setter
    def shape(self, shape):
        cdef Contents contents = contents_of(self)
        cells = contents.cells.view()
        cells.shape = shape
        reshape_in_place(self, cells, contents.store)

    @property
    def ndim(self):
        """The number of axes.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).ndim
        2
        """
        return cnp.PyArray_NDIM(contents_of(self).cells)

    @property
    def size(self):
        """The number of elements.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).size
        6
        """
        return cnp.PyArray_SIZE(contents_of(self).cells)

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

    @property
    def strides(self):
        """The step in bytes along each axis, as in an object array of the same layout.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).strides
        (24, 8)
        """
        return (<object>contents_of(self).cells).strides

    @property
    def flags(self):
        """The layout of the array and whether it may be written, like `numpy.ndarray.flags`.

        Examples
        --------
        >>> lm.array([1, 2, 3])[::2].flags.c_contiguous
        False
        """
        return (<object>contents_of(self).cells).flags

    @property
    def T(self):
        """A view with the axes in reverse order.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).T.tolist()
        [[1, 3], [2, 4]]
        """
        cdef Contents contents = contents_of(self)
        return view_of(cnp.PyArray_Transpose(contents.cells, NULL), contents.store)

    def __len__(self):
        return len(<object>contents_of(self).cells)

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
        cdef cell *at = element_at(contents.cells, key)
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
        cdef cell *at = element_at(cells, key)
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

    def __delitem__(self, key):
        raise ValueError("cannot delete array elements")

    def item(self, *index):
        """Return one element as an int, like `numpy.ndarray.item`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).item(1, 0)
        3
        """
        return call_on_cells(self, "item", index)

    def copy(self, order="C"):
        """Return a copy, which later assignments to this array do not change.

        Examples
        --------
        >>> lm.array([1, 2]).copy()
        BigIntArray([1, 2])
        """
        return call_on_cells(self, "copy", (order,))

    def diagonal(self, offset=0, axis1=0, axis2=1):
        """Return a read-only view of a diagonal, like `numpy.ndarray.diagonal`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).diagonal()
        BigIntArray([1, 4])
        """
        return call_on_cells(self, "diagonal", (offset, axis1, axis2))

    def flatten(self, order="C"):
        """Return a copy with one axis, like `numpy.ndarray.flatten`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).flatten()
        BigIntArray([1, 2, 3, 4])
        """
        return call_on_cells(self, "flatten", (order,))

    def ravel(self, order="C"):
        """Return the elements along one axis, as a view if possible, like `numpy.ndarray.ravel`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).ravel()
        BigIntArray([1, 2, 3, 4])
        """
        return call_on_cells(self, "ravel", (order,))

    def reshape(self, *shape, order="C", copy=None):
        """Return the elements in another shape, as a view if possible, like `numpy.ndarray.reshape`.

        Examples
        --------
        >>> lm.array([1, 2, 3, 4]).reshape(2, 2).tolist()
        [[1, 2], [3, 4]]
        """
        options = {} if order == "C" else {"order": order}
        if copy is not None:  # numpy 2.0 has no such parameter.
            options["copy"] = copy
        return call_on_cells(self, "reshape", shape, options)

    def squeeze(self, axis=None):
        """Return a view without the axes of length one, like `numpy.ndarray.squeeze`.

        Examples
        --------
        >>> lm.array([[1, 2]]).squeeze()
        BigIntArray([1, 2])
        """
        return call_on_cells(self, "squeeze", (axis,))

    def swapaxes(self, axis1, axis2):
        """Return a view with two axes swapped, like `numpy.ndarray.swapaxes`.

        Examples
        --------
        >>> lm.array([[1, 2]]).swapaxes(0, 1).tolist()
        [[1], [2]]
        """
        return call_on_cells(self, "swapaxes", (axis1, axis2))

    def transpose(self, *axes):
        """Return a view with the axes in another order, like `numpy.ndarray.transpose`.

        Examples
        --------
        >>> lm.array([[1, 2]]).transpose().tolist()
        [[1], [2]]
        """
        return call_on_cells(self, "transpose", axes)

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
