"""What BigIntArray and ModArray have in common: an ndarray with an item for each element, and Python's operators."""

cimport cython
from cpython.object cimport Py_EQ, Py_GE, Py_GT, Py_LE, Py_LT

cnp.import_array()


UFUNC_NAMES = tuple(
    "add subtract multiply divide power matmul equal not_equal remainder floor_divide divmod left_shift right_shift "
    "bitwise_and bitwise_or bitwise_xor less less_equal greater greater_equal minimum maximum".split()
)

cdef object read_anything = None


def register(reader):
    """What makes an array of integers from whatever a user passes."""
    global read_anything
    read_anything = reader


cdef Array read(object values):
    return read_anything(values)


cdef Array beside(Array other, Array array):
    """The array as it meets the other, which is reduced if that has a modulus."""
    return array if other.ring is None or other.ring is array.ring else other.adopt(array)


cdef size_t method_in(tuple methods, object method) except? 0:
    if method is methods[0]:
        return 0
    if not isinstance(method, str) or method not in methods:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(methods)}")
    return methods.index(method)


cdef object operate(Array array, Operator operator, object other, Side side):
    result = array.operate_plainly(operator, other, side)
    if result is not None:
        return result
    if array.ring is None and side == LEFT and isinstance(other, Array) and (<Array>other).ring is not None:
        return NotImplemented
    return array._operate(UFUNC_NAMES[<int>operator], other, side == RIGHT, side == IN_PLACE)


cdef object power_modulo(object base, object exponent, object modulus):
    """If only the modulus is an array, Cython still calls `__pow__`, with a `self` that is none."""
    array = base if isinstance(base, Array) else exponent if isinstance(exponent, Array) else modulus
    return (<Array?>array).power_modulo(base, exponent, modulus)


cdef object reduce(Array array, Operator operator, axis, dtype, out, keepdims, initial, where):
    if dtype is None and out is None and keepdims is False and initial is None and where is True:
        result = array.reduce_plainly(operator, axis)
        if result is not None:
            return result
    return array._reduce(UFUNC_NAMES[<int>operator], axis, dtype, out, keepdims, initial, where)


@cython.no_gc
cdef class Entries:
    """The values of an array as products of matrices and polynomials read them, kept alive for as long as this is.

    Those of the left factor also hold the result, which is an array of the same kind.
    """

    cdef bint is_outgrown(self) noexcept:
        """Whether another thread has assigned a value that is wider than any that was measured."""
        return False

    cdef int open_sums(self, Sums *sums, Dimensions shape, size_t bits) except -1:
        """Make room for sums of so many bits, sign included."""
        raise NotImplementedError

    cdef object seal_sums(self, Job *job, Sums sums):
        """The array of those sums, or an int if it has no axes."""
        raise NotImplementedError


@cython.no_gc
cdef class Array(ValueArray):
    """A compiled subclass supplies the C methods. Its own subclass takes all that needs numpy's rules, in Python."""

    cdef cnp.ndarray items(self):
        """For their layout alone. Reading one may need more care."""
        raise NotImplementedError

    cdef int set_shape(self, object shape) except -1:
        raise NotImplementedError

    cdef object rearranged(self, str method, tuple arguments, dict options):
        """Call a method of ndarray that only moves items, and wrap its result."""
        raise NotImplementedError

    cdef object operate_plainly(self, Operator operator, object other, Side side):
        """The result, or None to leave the operands to `_operate`."""
        return None

    cdef object reduce_plainly(self, Operator operator, object axis):
        """The result, or None to leave the axis to `_reduce`."""
        return None

    cdef object power_modulo(self, object base, object exponent, object modulus):
        raise NotImplementedError

    cdef Entries entries(self, bint in_place):
        """In place is a hint that a copy would cost about as much as their use."""
        raise NotImplementedError

    cdef Array adopt(self, object values):
        """The values as an array of this one's kind."""
        return read(values)

    def _operate(self, name, other, reflected, in_place):
        raise NotImplementedError

    def _reduce(self, name, axis, dtype, out, keepdims, initial, where):
        raise NotImplementedError

    def _ufunc(self, ufunc, method, inputs, options):
        raise NotImplementedError

    @property
    def shape(self):
        """The length of each axis. Assigning to it reshapes the array in place.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).shape
        (2, 3)
        """
        return (<object>self.items()).shape

    @shape.setter
    def shape(self, shape):
        self.set_shape(shape)

    @property
    def ndim(self):
        """The number of axes.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).ndim
        2
        """
        return cnp.PyArray_NDIM(self.items())

    @property
    def size(self):
        """The number of elements.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).size
        6
        """
        return cnp.PyArray_SIZE(self.items())

    @property
    def strides(self):
        """The step in bytes along each axis, as in an ndarray of the same layout and item size.

        Examples
        --------
        >>> lm.array([[1, 2, 3], [4, 5, 6]]).strides
        (24, 8)
        """
        return (<object>self.items()).strides

    @property
    def flags(self):
        """The layout of the array and whether it may be written, like `numpy.ndarray.flags`.

        Examples
        --------
        >>> lm.array([1, 2, 3])[::2].flags.c_contiguous
        False
        """
        return (<object>self.items()).flags

    @property
    def T(self):
        """A view with the axes in reverse order.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).T.tolist()
        [[1, 3], [2, 4]]
        """
        return self.rearranged("transpose", (), None)

    def __len__(self):
        return len(<object>self.items())

    def __delitem__(self, key):
        raise ValueError("cannot delete array elements")

    def item(self, *index):
        """Return one element as an int, like `numpy.ndarray.item`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).item(1, 0)
        3
        """
        return self.rearranged("item", index, None)

    def copy(self, order="C"):
        """Return a copy, which later assignments to this array do not change.

        Examples
        --------
        >>> lm.array([1, 2]).copy()
        BigIntArray([1, 2])
        """
        return self.rearranged("copy", (order,), None)

    def diagonal(self, offset=0, axis1=0, axis2=1):
        """Return a read-only view of a diagonal, like `numpy.ndarray.diagonal`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).diagonal()
        BigIntArray([1, 4])
        """
        return self.rearranged("diagonal", (offset, axis1, axis2), None)

    def flatten(self, order="C"):
        """Return a copy with one axis, like `numpy.ndarray.flatten`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).flatten()
        BigIntArray([1, 2, 3, 4])
        """
        return self.rearranged("flatten", (order,), None)

    def ravel(self, order="C"):
        """Return the elements along one axis, as a view if possible, like `numpy.ndarray.ravel`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).ravel()
        BigIntArray([1, 2, 3, 4])
        """
        return self.rearranged("ravel", (order,), None)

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
        return self.rearranged("reshape", shape, options)

    def squeeze(self, axis=None):
        """Return a view without the axes of length one, like `numpy.ndarray.squeeze`.

        Examples
        --------
        >>> lm.array([[1, 2]]).squeeze()
        BigIntArray([1, 2])
        """
        return self.rearranged("squeeze", (axis,), None)

    def swapaxes(self, axis1, axis2):
        """Return a view with two axes swapped, like `numpy.ndarray.swapaxes`.

        Examples
        --------
        >>> lm.array([[1, 2]]).swapaxes(0, 1).tolist()
        [[1], [2]]
        """
        return self.rearranged("swapaxes", (axis1, axis2), None)

    def transpose(self, *axes):
        """Return a view with the axes in another order, like `numpy.ndarray.transpose`.

        Examples
        --------
        >>> lm.array([[1, 2]]).transpose().tolist()
        [[1], [2]]
        """
        return self.rearranged("transpose", axes, None)

    def sum(self, axis=None, dtype=None, out=None, keepdims=False, initial=None, where=True):
        """Return the exact sum of all elements, or the sums along an axis, like `numpy.ndarray.sum`.

        Examples
        --------
        >>> lm.array([10**20, 1]).sum()
        100000000000000000001
        """
        return reduce(self, ADD, axis, dtype, out, keepdims, initial, where)

    def prod(self, axis=None, dtype=None, out=None, keepdims=False, initial=None, where=True):
        """Return the exact product of all elements, or the products along an axis, like `numpy.ndarray.prod`.

        Examples
        --------
        >>> lm.array([10**20, 3]).prod()
        300000000000000000000
        """
        return reduce(self, MULTIPLY, axis, dtype, out, keepdims, initial, where)

    def min(self, axis=None, out=None, keepdims=False, initial=None, where=True):
        """Return the least element, or the least along an axis, like `numpy.ndarray.min`.

        Examples
        --------
        >>> lm.array([[1, 4], [3, 2]]).min(axis=0)
        BigIntArray([1, 2])
        """
        return reduce(self, MINIMUM, axis, None, out, keepdims, initial, where)

    def max(self, axis=None, out=None, keepdims=False, initial=None, where=True):
        """Return the greatest element, or the greatest along an axis, like `numpy.ndarray.max`.

        Examples
        --------
        >>> lm.array([[1, 4], [3, 2]]).max(axis=0)
        BigIntArray([3, 4])
        """
        return reduce(self, MAXIMUM, axis, None, out, keepdims, initial, where)

    def __richcmp__(self, other, int how):
        if how == Py_LT or how == Py_LE:
            return operate(self, LESS if how == Py_LT else LESS_EQUAL, other, LEFT)
        if how == Py_GT or how == Py_GE:
            return operate(self, GREATER if how == Py_GT else GREATER_EQUAL, other, LEFT)
        return operate(self, EQUAL if how == Py_EQ else NOT_EQUAL, other, LEFT)

    def __pow__(self, other, modulus):
        return operate(self, POWER, other, LEFT) if modulus is None else power_modulo(self, other, modulus)

    def __rpow__(self, other, modulus):
        return operate(self, POWER, other, RIGHT) if modulus is None else power_modulo(other, self, modulus)

    def __ipow__(self, other):
        return operate(self, POWER, other, IN_PLACE)

    def __divmod__(self, other):
        return operate(self, DIVMOD, other, LEFT)

    def __rdivmod__(self, other):
        return operate(self, DIVMOD, other, RIGHT)

    def __matmul__(self, other):
        return operate(self, MATMUL, other, LEFT)

    def __rmatmul__(self, other):
        return operate(self, MATMUL, other, RIGHT)

    def __imatmul__(self, other):
        return operate(self, MATMUL, other, IN_PLACE)

    def __add__(self, other):
        return operate(self, ADD, other, LEFT)

    def __radd__(self, other):
        return operate(self, ADD, other, RIGHT)

    def __iadd__(self, other):
        return operate(self, ADD, other, IN_PLACE)

    def __sub__(self, other):
        return operate(self, SUBTRACT, other, LEFT)

    def __rsub__(self, other):
        return operate(self, SUBTRACT, other, RIGHT)

    def __isub__(self, other):
        return operate(self, SUBTRACT, other, IN_PLACE)

    def __mul__(self, other):
        return operate(self, MULTIPLY, other, LEFT)

    def __rmul__(self, other):
        return operate(self, MULTIPLY, other, RIGHT)

    def __imul__(self, other):
        return operate(self, MULTIPLY, other, IN_PLACE)

    def __truediv__(self, other):
        return operate(self, DIVIDE, other, LEFT)

    def __rtruediv__(self, other):
        return operate(self, DIVIDE, other, RIGHT)

    def __itruediv__(self, other):
        return operate(self, DIVIDE, other, IN_PLACE)

    def __floordiv__(self, other):
        return operate(self, FLOOR_DIVIDE, other, LEFT)

    def __rfloordiv__(self, other):
        return operate(self, FLOOR_DIVIDE, other, RIGHT)

    def __ifloordiv__(self, other):
        return operate(self, FLOOR_DIVIDE, other, IN_PLACE)

    def __mod__(self, other):
        return operate(self, REMAINDER, other, LEFT)

    def __rmod__(self, other):
        return operate(self, REMAINDER, other, RIGHT)

    def __imod__(self, other):
        return operate(self, REMAINDER, other, IN_PLACE)

    def __lshift__(self, other):
        return operate(self, LEFT_SHIFT, other, LEFT)

    def __rlshift__(self, other):
        return operate(self, LEFT_SHIFT, other, RIGHT)

    def __ilshift__(self, other):
        return operate(self, LEFT_SHIFT, other, IN_PLACE)

    def __rshift__(self, other):
        return operate(self, RIGHT_SHIFT, other, LEFT)

    def __rrshift__(self, other):
        return operate(self, RIGHT_SHIFT, other, RIGHT)

    def __irshift__(self, other):
        return operate(self, RIGHT_SHIFT, other, IN_PLACE)

    def __and__(self, other):
        return operate(self, BITWISE_AND, other, LEFT)

    def __rand__(self, other):
        return operate(self, BITWISE_AND, other, RIGHT)

    def __iand__(self, other):
        return operate(self, BITWISE_AND, other, IN_PLACE)

    def __or__(self, other):
        return operate(self, BITWISE_OR, other, LEFT)

    def __ror__(self, other):
        return operate(self, BITWISE_OR, other, RIGHT)

    def __ior__(self, other):
        return operate(self, BITWISE_OR, other, IN_PLACE)

    def __xor__(self, other):
        return operate(self, BITWISE_XOR, other, LEFT)

    def __rxor__(self, other):
        return operate(self, BITWISE_XOR, other, RIGHT)

    def __ixor__(self, other):
        return operate(self, BITWISE_XOR, other, IN_PLACE)
