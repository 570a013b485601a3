"""Python's operators on an array. With arrays and ints as operands, they run no Python."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.object cimport Py_EQ, Py_GE, Py_GT, Py_LE, Py_LT

from limbmul._core.cells.dot cimport matrix_product
from limbmul._core.cells.driver cimport PLAIN_RESULTS, Operation
from limbmul._core.cells.folds cimport can_fold, fold_all, fold_rows, is_associative, scan
from limbmul._core.cells.indexing cimport Container, as_operand
from limbmul._core.cells.rearranging cimport assign
from limbmul._core.cells.store cimport CellArray, Contents, contents_of, view_of

from limbmul._core.cells.driver import NotIntegral
from limbmul._core.cells.functions import powmod
from limbmul._core.cells.operations import OPERATIONS, UFUNCS

cnp.import_array()


cdef enum Side:
    LEFT, RIGHT, IN_PLACE

cdef Operation ADD = OPERATIONS["add"]
cdef Operation SUBTRACT = OPERATIONS["subtract"]
cdef Operation MULTIPLY = OPERATIONS["multiply"]
cdef Operation DIVIDE = OPERATIONS["divide"]
cdef Operation FLOOR_DIVIDE = OPERATIONS["floor_divide"]
cdef Operation REMAINDER = OPERATIONS["remainder"]
cdef Operation LEFT_SHIFT = OPERATIONS["left_shift"]
cdef Operation RIGHT_SHIFT = OPERATIONS["right_shift"]
cdef Operation BITWISE_AND = OPERATIONS["bitwise_and"]
cdef Operation BITWISE_OR = OPERATIONS["bitwise_or"]
cdef Operation BITWISE_XOR = OPERATIONS["bitwise_xor"]
cdef Operation POWER = OPERATIONS["power"]
cdef Operation DIVMOD = OPERATIONS["divmod"]
cdef Operation LESS = OPERATIONS["less"]
cdef Operation LESS_EQUAL = OPERATIONS["less_equal"]
cdef Operation GREATER = OPERATIONS["greater"]
cdef Operation GREATER_EQUAL = OPERATIONS["greater_equal"]
cdef Operation EQUAL = OPERATIONS["equal"]
cdef Operation NOT_EQUAL = OPERATIONS["not_equal"]
cdef Operation MINIMUM = OPERATIONS["minimum"]
cdef Operation MAXIMUM = OPERATIONS["maximum"]
cdef Operation NEGATIVE = OPERATIONS["negative"]
cdef Operation POSITIVE = OPERATIONS["positive"]
cdef Operation ABSOLUTE = OPERATIONS["absolute"]


cdef object operate(Operators array, Operation operation, object other, Side side):
    operand = as_operand(other)
    if operand is not None and not (side == IN_PLACE and operation is DIVIDE):
        try:
            if side == RIGHT:
                return operation.apply(operand, array, array, None)
            result = operation.apply(array, operand, operand, None)
            return replace(array, result) if side == IN_PLACE else result
        except NotIntegral:
            pass
    return array._operate(operation.name, other, side == RIGHT, side == IN_PLACE)


cdef object replace(CellArray array, object result):
    cdef Contents contents = contents_of(array)
    shape = () if PyLong_Check(result) else (<object>contents_of(<CellArray>result).cells).shape
    if shape != (<object>contents.cells).shape:
        raise ValueError(f"a result of shape {shape} does not fit an output of shape {array.shape}")
    assign(contents.cells, contents.store, result)
    return array


cdef object multiply_matrices(Operators array, object other, Side side):
    operand = as_operand(other)
    if isinstance(operand, CellArray):
        result = matrix_product(operand if side == RIGHT else array, array if side == RIGHT else operand, "auto", None)
        if result is not None:
            return replace(array, result) if side == IN_PLACE else result
    return array._operate("matmul", other, side == RIGHT, side == IN_PLACE)


cpdef object reduce_plainly(Operation operation, CellArray array, object axis):
    """The fold of all the values, or along an axis that is an int within range. For any other axis, None."""
    cdef Contents contents = contents_of(array)
    cdef cnp.ndarray cells = contents.cells
    if axis is not None and (type(axis) is not int or not -cells.ndim <= axis < cells.ndim):
        return None
    if axis is None or cells.ndim == 1:
        return fold_all(operation, array)
    for place in range(axis % cells.ndim, cells.ndim - 1):
        cells = cnp.PyArray_SwapAxes(cells, place, place + 1)
    return fold_rows(operation, view_of(cells, contents.store))


cdef object reduce(Operators array, Operation operation, axis, dtype, out, keepdims, initial, where):
    if dtype is None and out is None and keepdims is False and initial is None and where is True:
        result = reduce_plainly(operation, array, axis)
        if result is not None:
            return result
    return array._reduce(operation.name, axis, dtype, out, keepdims, initial, where)


cdef object call_plainly(Operation operation, tuple inputs, dict options):
    """A ufunc's result, if its operands are plainly integers and its only option is a fitting `out`. Otherwise None."""
    outs = options.get("out", ())
    if len(inputs) != operation.inputs or len(options) != (len(outs) == 1 and isinstance(outs[0], CellArray)):
        return None
    x, y = as_operand(inputs[0]), as_operand(inputs[1]) if operation.inputs > 1 else 0
    if x is None or y is None or (outs and operation.traits & PLAIN_RESULTS):
        return None
    try:
        result = operation.apply(x, y, y, None) if operation.inputs > 1 else operation.apply(x, x, x, None)
    except NotIntegral:
        return None
    if not outs:
        return result
    return replace(outs[0], result) if isinstance(result, CellArray) and result.shape == outs[0].shape else None


cdef object fold_plainly(Operation operation, object method, tuple inputs, dict options):
    """The same for `reduce` and `accumulate` with no options, of an array that has one axis and some values."""
    if options or not can_fold(operation) or not isinstance(inputs[0], CellArray):
        return None
    cdef CellArray values = inputs[0]
    cdef Contents contents = contents_of(values)
    if contents.cells.ndim != 1 or not contents.cells.shape[0]:
        return None
    try:
        if method == "accumulate":
            return scan(operation, values)
        return fold_all(operation, values) if method == "reduce" and is_associative(operation) else None
    except NotIntegral:
        return None


@cython.no_gc
cdef class Operators(Container):
    """The subclass takes all that needs numpy's rules or other types, in the methods that are abstract here."""

    def _operate(self, name, other, reflected, in_place):
        raise NotImplementedError

    def _reduce(self, name, axis, dtype, out, keepdims, initial, where):
        raise NotImplementedError

    def _ufunc(self, ufunc, method, inputs, options):
        raise NotImplementedError

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        operation, result = UFUNCS.get(ufunc), None
        if operation is not None and method == "__call__":
            result = call_plainly(operation, inputs, options)
        elif operation is not None:
            result = fold_plainly(operation, method, inputs, options)
        return self._ufunc(ufunc, method, inputs, options) if result is None else result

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

    def __neg__(self):
        return NEGATIVE.apply(self, self, self, None)

    def __pos__(self):
        return POSITIVE.apply(self, self, self, None)

    def __abs__(self):
        return ABSOLUTE.apply(self, self, self, None)

    def __invert__(self):
        return SUBTRACT.apply(-1, self, self, None)

    def __richcmp__(self, other, int how):
        if how == Py_LT or how == Py_LE:
            return operate(self, LESS if how == Py_LT else LESS_EQUAL, other, LEFT)
        if how == Py_GT or how == Py_GE:
            return operate(self, GREATER if how == Py_GT else GREATER_EQUAL, other, LEFT)
        return operate(self, EQUAL if how == Py_EQ else NOT_EQUAL, other, LEFT)

    def __pow__(self, other, modulus):
        return operate(self, POWER, other, LEFT) if modulus is None else powmod(self, other, modulus)

    def __rpow__(self, other, modulus):
        return operate(self, POWER, other, RIGHT) if modulus is None else powmod(other, self, modulus)

    def __ipow__(self, other):
        return operate(self, POWER, other, IN_PLACE)

    def __divmod__(self, other):
        return operate(self, DIVMOD, other, LEFT)

    def __rdivmod__(self, other):
        return operate(self, DIVMOD, other, RIGHT)

    def __matmul__(self, other):
        return multiply_matrices(self, other, LEFT)

    def __rmatmul__(self, other):
        return multiply_matrices(self, other, RIGHT)

    def __imatmul__(self, other):
        return multiply_matrices(self, other, IN_PLACE)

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
