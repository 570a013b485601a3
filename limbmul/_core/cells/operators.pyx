"""Python's operators on an array of cells. With arrays and ints as operands, they run no Python."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_Check

from limbmul._core.cells.driver cimport PLAIN_RESULTS, Operation
from limbmul._core.cells.entries cimport entries_of
from limbmul._core.cells.folds cimport can_fold, fold_all, fold_rows, is_associative, scan
from limbmul._core.cells.indexing cimport Container, as_operand
from limbmul._core.cells.rearranging cimport assign
from limbmul._core.cells.store cimport CellArray, Contents, contents_of, view_of
from limbmul._core.rows.array cimport DIVIDE, IN_PLACE, MATMUL, RIGHT, SUBTRACT, Entries, Operator, Side
from limbmul._core.rows.dot cimport matrix_product

from limbmul._core.cells.driver import NotIntegral
from limbmul._core.cells.functions import powmod
from limbmul._core.cells.operations import OPERATIONS, UFUNCS
from limbmul._core.rows.array import UFUNC_NAMES

cnp.import_array()


cdef tuple OF_OPERATOR = tuple([OPERATIONS.get(name) for name in UFUNC_NAMES])
cdef Operation NEGATIVE = OPERATIONS["negative"], POSITIVE = OPERATIONS["positive"], ABSOLUTE = OPERATIONS["absolute"]


cdef object replace(CellArray array, object result):
    cdef Contents contents = contents_of(array)
    shape = () if PyLong_Check(result) else (<object>contents_of(<CellArray>result).cells).shape
    if shape != (<object>contents.cells).shape:
        raise ValueError(f"a result of shape {shape} does not fit an output of shape {array.shape}")
    assign(contents.cells, contents.store, result)
    return array


cdef object fold_along(Operation operation, CellArray array, object axis):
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
    cdef object operate_plainly(self, Operator operator, object other, Side side):
        operand = as_operand(other)
        if operand is None or (side == IN_PLACE and operator == DIVIDE):
            return None
        left, right = operand if side == RIGHT else self, self if side == RIGHT else operand
        if operator == MATMUL:
            result = matrix_product(left, right, "auto", None) if isinstance(operand, CellArray) else None
        else:
            try:
                result = (<Operation>OF_OPERATOR[<int>operator]).apply(left, right, right, None)
            except NotIntegral:
                return None
        return replace(self, result) if side == IN_PLACE and result is not None else result

    cdef object reduce_plainly(self, Operator operator, object axis):
        return fold_along(OF_OPERATOR[<int>operator], self, axis)

    cdef object power_modulo(self, object base, object exponent, object modulus):
        return powmod(base, exponent, modulus)

    cdef Entries entries(self, bint in_place):
        return entries_of(self, in_place)

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        operation, result = UFUNCS.get(ufunc), None
        if operation is not None and method == "__call__":
            result = call_plainly(operation, inputs, options)
        elif operation is not None:
            result = fold_plainly(operation, method, inputs, options)
        return self._ufunc(ufunc, method, inputs, options) if result is None else result

    def __neg__(self):
        return NEGATIVE.apply(self, self, self, None)

    def __pos__(self):
        return POSITIVE.apply(self, self, self, None)

    def __abs__(self):
        return ABSOLUTE.apply(self, self, self, None)

    def __invert__(self):
        return self.operate_plainly(SUBTRACT, -1, RIGHT)
