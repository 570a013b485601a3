"""Python's operators on an array of residues. With residues, ints and ndarrays as operands, they run no Python."""

cimport cython
cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.number cimport PyIndex_Check, PyNumber_Index

from limbmul._core.arch.kernels cimport SMALL_LIMBS
from limbmul._core.arithmetic.modular cimport PLAIN, add_residues, multiply_residues, scale_residues, subtract_residues
from limbmul._core.convert.ints cimport bits_in, is_negative, limbs_in
from limbmul._core.residues.elementwise cimport elementwise, equality, inverses_of, powers_of
from limbmul._core.residues.entries cimport entries_of
from limbmul._core.residues.folds cimport fold_lines
from limbmul._core.residues.items cimport ResidueArray, as_items, item_of_int, modulus_in, plain_items, value_of
from limbmul._core.residues.modulus cimport Modulus
from limbmul._core.rows.array cimport (
    ADD, DIVIDE, EQUAL, IN_PLACE, LEFT, MATMUL, MULTIPLY, NOT_EQUAL, POWER, REMAINDER, RIGHT, SUBTRACT, Array, Entries,
    Operator, Side,
)
from limbmul._core.rows.dot cimport matrix_product
from limbmul._core.rows.keys cimport is_numpy_integer
from limbmul._core.rows.strided cimport as_tuple, dimensions_of

from limbmul._core.rows.array import UFUNC_NAMES

import numpy as np

cnp.import_array()


cdef dict OPERATORS = {getattr(np, name): operator for operator, name in enumerate(UFUNC_NAMES)}


cdef inline bint is_modulus(Modulus modulus, object value) except -1:
    if value is modulus.value:
        return True
    if isinstance(value, Array) or cnp.PyArray_Check(value):
        return not isinstance(value, ResidueArray) and value.ndim == 0 and is_modulus(modulus, value[()])
    return PyIndex_Check(value) and PyNumber_Index(value) == modulus.value


cdef cnp.ndarray natural_items(object values, size_t most_limbs):
    """An int or an ndarray of integers as items of plain limbs. None for anything else, or a negative or longer one."""
    if is_numpy_integer(values):
        values = PyNumber_Index(values)
    if PyLong_Check(values):
        fits = not is_negative(values) and limbs_in(values) <= most_limbs
        return item_of_int(values, limbs_in(values) or 1) if fits else None
    if not (cnp.PyArray_CheckExact(values) and cnp.PyArray_ISINTEGER(values)):
        return None
    return values.astype(np.uint64) if values.min(initial=0) == 0 else None


cdef cnp.ndarray power_plainly(Modulus modulus, cnp.ndarray items, object exponents):
    if PyLong_Check(exponents) and is_negative(exponents):
        items, exponents = inverses_of(modulus, items), -exponents
    cdef cnp.ndarray naturals = natural_items(exponents, ~<size_t>0)
    if naturals is None:
        return None
    return powers_of(modulus, items, naturals, bits_in(exponents) if PyLong_Check(exponents) else 32)


def power(ResidueArray base not None, exponents):
    """For exponents that are uint64 limbs along a last axis."""
    cdef cnp.ndarray naturals = as_items(exponents)
    return value_of(modulus_in(base), powers_of(modulus_in(base), base.items(), naturals, 8 * naturals.itemsize))


cdef cnp.ndarray combine(Modulus modulus, Operator operator, cnp.ndarray items, object other, bint reflected):
    """None unless the operator suits residues, and the other operand is plainly integers."""
    cdef cnp.ndarray others
    if operator == REMAINDER and not reflected and is_modulus(modulus, other):
        return cnp.PyArray_NewCopy(items, cnp.NPY_CORDER)
    if operator == POWER and not reflected:
        return power_plainly(modulus, items, other)
    if operator == MULTIPLY and modulus.ring.n > (1 if modulus.ring.form == PLAIN else <size_t>SMALL_LIMBS):
        # A short factor takes far less time than its residue would.
        others = natural_items(other, modulus.ring.n // 2)
        if others is not None:
            return elementwise(modulus, scale_residues, items, others)
    others = plain_items(modulus, other) if operator in (ADD, SUBTRACT, MULTIPLY, DIVIDE, EQUAL, NOT_EQUAL) else None
    if others is None:
        return None
    if operator == EQUAL or operator == NOT_EQUAL:
        return equality(modulus, items, others, operator == EQUAL)
    if reflected:
        items, others = others, items
    if operator == ADD or operator == SUBTRACT:
        return elementwise(modulus, add_residues if operator == ADD else subtract_residues, items, others)
    others = inverses_of(modulus, others) if operator == DIVIDE else others
    return elementwise(modulus, multiply_residues, items, others)


cdef object replace(ResidueArray array, cnp.ndarray items, cnp.ndarray results):
    if not cnp.PyArray_SAMESHAPE(items, results):
        shape = as_tuple(dimensions_of(results))
        raise ValueError(f"a result of shape {shape} does not fit an output of shape {array.shape}")
    cnp.PyArray_CopyInto(items, results)
    return array


@cython.no_gc
cdef class ResidueOperators(ResidueArray):
    cdef object operate_plainly(self, Operator operator, object other, Side side):
        cdef cnp.ndarray items = self.items(), results
        if operator == MATMUL:
            if side == IN_PLACE or not isinstance(other, Array):
                return None
            return matrix_product(other if side == RIGHT else self, self if side == RIGHT else other, "auto", None)
        if operator == REMAINDER and side == IN_PLACE and cnp.PyArray_ISWRITEABLE(items):
            return self if is_modulus(self.ring, other) else None
        results = combine(self.ring, operator, items, other, side == RIGHT)
        if results is None:
            return None
        if operator == EQUAL or operator == NOT_EQUAL:
            return results if results.ndim else results[()]
        return replace(self, items, results) if side == IN_PLACE else value_of(self.ring, results)

    cdef object reduce_plainly(self, Operator operator, object axis):
        cdef cnp.ndarray items = self.items()
        if operator != ADD and operator != MULTIPLY:
            return None
        if axis is None and (items.ndim == 1 or cnp.PyArray_ISONESEGMENT(items)):
            items = items if items.ndim == 1 else cnp.PyArray_Ravel(items, cnp.NPY_ANYORDER)
        elif type(axis) is int and -items.ndim <= axis < items.ndim:
            for place in range(axis % items.ndim, items.ndim - 1):
                items = cnp.PyArray_SwapAxes(items, place, place + 1)
        else:
            return None
        return value_of(self.ring, fold_lines(self.ring, add_residues if operator == ADD else multiply_residues, items))

    cdef object power_modulo(self, object base, object exponent, object modulus):
        return (base % modulus) ** exponent if base is self else self._operate("power", base, True, False)

    cdef Entries entries(self, bint in_place):
        return entries_of(self)

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        operator, result = OPERATORS.get(ufunc), None
        if operator is not None and method == "__call__" and not options:
            left = inputs[0] is self
            result = self.operate_plainly(operator, inputs[1] if left else inputs[0], LEFT if left else RIGHT)
        return self._ufunc(ufunc, method, inputs, options) if result is None else result

    def __neg__(self):
        return self.operate_plainly(SUBTRACT, 0, RIGHT)

    def __pos__(self):
        return value_of(self.ring, cnp.PyArray_NewCopy(self.items(), cnp.NPY_CORDER))
