"""Reading nested iterables of integers as a shape and a flat list."""

import sys
from collections.abc import Mapping
from itertools import islice
from operator import length_hint, methodcaller

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_Check
from cpython.unicode cimport PyUnicode_Check

from limbmul._core.convert.ints cimport as_int
from limbmul._core.runtime.memory cimport require_memory


cdef enum:
    MAX_AXES = 63  # numpy's limit, less the limb axis
    POLL_ELEMENTS = 1 << 16


cdef class ValueArray:
    """The base of limbmul's own arrays, whose elements are whole integers and not limbs."""

    def _product(self, a, b, out, method, split, workers):
        """`limbmul.mul` of operands that include this array."""
        raise NotImplementedError


def position(index, shape):
    """Where an element of the flat list stands, for an error message."""
    return where([int(i) for i in np.unravel_index(index, shape)] if shape else [])


cpdef str where(list path):
    """The same for an index along each axis."""
    return f" at index {path[0] if len(path) == 1 else tuple(path)}" if path else ""


cdef object extension_values


def register_extensions(function):
    """function(column, text) gives what a column of Arrow's extension types means, and None for any other column."""
    global extension_values
    extension_values = function


cdef object as_sequence(object value, bint text):
    """A list or array of the elements of a container, or None for anything else."""
    if isinstance(value, (list, tuple)):
        return list(value)  # A copy, since __index__ may run any code.
    if isinstance(value, (str, bytes, bytearray, Mapping)) or getattr(value, "ndim", 1) == 0:
        return None
    if getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M"):  # Times would come out as ints.
        return list(value)
    if isinstance(value, ValueArray):
        return value.astype(object)
    if not isinstance(value, np.ndarray) and (meant := extension_values(value, text)) is not None:
        return meant
    if hasattr(value, "__pandas_priority__"):  # pandas would turn a column with gaps into floats.
        return value.to_numpy(dtype=object)
    if (listed := arrow_objects(value)) is not None:
        return listed
    if isinstance(value, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ())):
        return np.array(value.tolist(), dtype=object)
    if hasattr(value, "__array__") or isinstance(value, memoryview):
        return np.asarray(value)
    try:
        elements = iter(value)
    except TypeError:
        return None
    if hasattr(value, "tolist") and type(listed := value.tolist()) is list:  # FLINT's matrices iterate over entries.
        return list(listed)
    if getattr(value, "ndim", 1) != 1 or len(getattr(value, "shape", (0,))) != 1:
        return rows_of(value, list(elements))
    require_memory(2 * length_of(value), "the values")
    listed = []
    while part := list(islice(elements, POLL_ELEMENTS)):
        listed += part
        PyErr_CheckSignals()
    return listed


cdef list items_of(object array):
    """Like `tolist`, a part at a time. Long rows stay arrays, to be read in their turn."""
    cdef Py_ssize_t step = POLL_ELEMENTS // (array.size // len(array)), start = 0
    if array.size <= POLL_ELEMENTS:
        return array.tolist()
    require_memory(array.size, "the values")
    listed = []
    while start < len(array):
        listed += array[start : start + step].tolist() if step else [array[start]]
        start += step or 1
        PyErr_CheckSignals()
    return listed


cdef bint is_decimal(object value) except -1:
    return isinstance(value, getattr(sys.modules.get("decimal"), "Decimal", ()))


cdef object digits_of(object decimal, list path):
    """A whole Decimal as text. Python's own conversion to an int takes quadratic time, and cannot be interrupted."""
    if not decimal.is_finite() or decimal != (whole := decimal.to_integral_value()):
        raise TypeError(f"expected an integer{where(path)}, but got {decimal!r:.40}; scale or round it first")
    require_memory(whole.adjusted() / 8 if whole else 0, "the digits of a Decimal")
    return format(whole, "f") if whole else 0


cdef list arrow_objects(object value):
    """The rows of a column or frame of pyarrow or polars, or None. As an ndarray, a gap would make them all floats."""
    if not (hasattr(value, "__arrow_c_stream__") or hasattr(value, "__arrow_c_array__")):
        return None
    if hasattr(value, "read_all"):  # A stream iterates over its batches.
        value = value.read_all()
    if hasattr(value, "iter_rows"):
        return list(value.iter_rows()) or None
    if hasattr(value, "itercolumns"):
        return list(zip(*map(methodcaller("to_pylist"), value.itercolumns()))) or None
    convert = getattr(value, "to_list", None) or getattr(value, "to_pylist", None)
    return convert() if convert else None


cdef list rows_of(object container, list elements):
    if elements and as_int(elements[0]) is not None:
        raise TypeError(
            f"this {type(container).__name__} has several axes, but iterates over single values; "
            "pass nested lists or an ndarray"
        )
    return elements


def length_of(values):
    """As a float, which holds that of any range. It is 0 if it is unknown."""
    if isinstance(values, range):
        return float(min(max(-((values.start - values.stop) // values.step), 0), 2**1000))
    return float(length_hint(values))


cdef class Flattener:
    cdef list flat, shape, path
    cdef size_t first_index
    cdef bint text, at_bottom

    cdef int read(self, object value) except -1:
        PyErr_CheckSignals()
        if isinstance(value, np.ndarray) and value.ndim == 0 and value.dtype.kind in "UTO":
            value = value[()]
        number = value if self.text and isinstance(value, str) else as_int(value)
        if number is None and self.text and type(value) is not list and is_decimal(value):
            number = digits_of(value, self.path)
        if number is not None:
            self.require_bottom()
            self.flat.append(number)
            return 0
        elements = as_sequence(value, self.text)
        if elements is None:
            advice = ", which may have lost digits" if isinstance(value, (float, np.floating)) else ""
            raise TypeError(
                f"expected an integer{where(self.path)}, but got {type(value).__name__} {value!r:.40}{advice}; "
                "pass an int"
            )
        if isinstance(elements, list) or elements.size:
            self.require_length(len(elements), len(self.path))
            return self.read_list(elements if isinstance(elements, list) else items_of(elements))
        for depth, length in enumerate(elements.shape, len(self.path)):  # Lists would lose these axes.
            self.require_length(length, depth)
        if len(self.path) + elements.ndim != len(self.shape):
            raise ValueError(f"the values are ragged: the array{where(self.path)} has too few axes")
        return 0

    cdef int read_list(self, list elements) except -1:
        cdef size_t i = 0, count = len(elements)
        while i < count and (PyLong_Check(elements[i]) or (self.text and PyUnicode_Check(elements[i]))):
            i += 1
            if not i % POLL_ELEMENTS:
                PyErr_CheckSignals()
        self.path.append(0)
        if count and i == count:
            self.require_bottom()
            if self.flat:
                self.flat.extend(elements)
            else:
                self.flat = elements
        else:
            for i in range(count):
                self.path[len(self.path) - 1] = i + (self.first_index if len(self.path) == 1 else 0)
                self.read(elements[i])
        self.path.pop()
        return 0

    cdef int require_bottom(self) except -1:
        if len(self.path) != len(self.shape):
            raise ValueError(f"the values are ragged: expected a sequence{where(self.path)}, but got a number")
        self.at_bottom = True
        return 0

    cdef int require_length(self, size_t length, size_t depth) except -1:
        if depth < <size_t>len(self.shape):
            if length != self.shape[depth]:
                raise ValueError(
                    f"the values are ragged: expected {self.shape[depth]} of them{where(self.path)}, but got {length}"
                )
        elif self.at_bottom:
            raise ValueError(f"the values are ragged: expected a number{where(self.path)}, but got a sequence")
        elif depth == MAX_AXES:
            raise ValueError(f"the values are nested more than {MAX_AXES} deep")
        else:
            self.shape.append(length)
        return 0


def flatten(values, bint text=False, size_t first_index=0):
    """The shape of the values, and a new list of them as ints. With `text`, strings and Decimals are listed as text.

    Error messages count the outermost axis from `first_index`.
    """
    cdef Flattener flattener = Flattener.__new__(Flattener)
    flattener.flat, flattener.shape, flattener.path, flattener.text = [], [], [], text
    flattener.first_index = first_index
    flattener.read(values)
    return tuple(flattener.shape), flattener.flat
