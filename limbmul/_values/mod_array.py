"""ModArray. Its indexing and its operators are compiled, in its base classes."""

from typing import Any, NoReturn, SupportsIndex

import numpy as np

from .._compat import array_hooks
from .._core.residues import items
from .._core.residues.modulus import modulus_of
from .._core.residues.operators import ResidueOperators
from .array import restore
from .base import refusal
from .convert import archive
from .convert.residues import lifted, reduced
from .interface import Interface
from .numpy_api.operators import is_array_operand


class ModArray(ResidueOperators, Interface):
    """An N-dimensional array of integers modulo one number.

    It stands in for an object array in code that ends each line with ``% m``. Sums, products, powers and quotients are
    taken modulo `modulus`, and so are ints and integer arrays beside it. An element or a full reduction is an int from
    0 up to the modulus. It has the methods of `BigIntArray` that rearrange, convert, add or multiply. Those that need
    an order raise a `TypeError`. The time that an operation takes depends on the values, so it can reveal secret ones.

    Parameters
    ----------
    values : array_like
        The integers to reduce, in any form that `limbmul.array` takes. That function is the usual way to make one.
    modulus : int
        Any integer from 1 on.

    Examples
    --------
    >>> x = lm.array([2, 3, -1], modulus=101)
    >>> x**10 + 1 / x
    ModArray([65, 99, 0], modulus=101)
    >>> x @ x
    14
    """

    __slots__ = ()

    def __init__(self, values: object, modulus: SupportsIndex) -> None:
        residues = reduced(values, modulus_of(modulus), text=True)
        super().__init__(residues.copy() if isinstance(values, ModArray) else residues)

    def tolist(self) -> Any:
        """Return the residues as nested lists of Python ints.

        Examples
        --------
        >>> lm.array([[1, -1]], modulus=7).tolist()
        [[1, 6]]
        """
        return lifted(self).tolist()

    def __abs__(self) -> NoReturn:
        raise refusal("abs, since residues have no sign")

    def __invert__(self) -> NoReturn:
        raise refusal("bitwise operations")

    def __reduce__(self) -> tuple[object, ...]:
        return restore, archive.fields_of(self)

    def _operate(self, name: str, other: object, reflected: bool, in_place: bool) -> Any:
        if name in ("equal", "not_equal") and (isinstance(other, str | bytes) or not is_array_operand(other)):
            return NotImplemented
        if name == "multiply" and isinstance(other, np.matrix) and not in_place:  # Its `*` is the matrix product.
            name, other = "matmul", np.asarray(other)
        return super()._operate(name, other, reflected, in_place)

    def _product(self, *arguments: object) -> NoReturn:
        raise refusal("limbmul.mul, but only the operator *")


items.register(ModArray, reduced)
array_hooks.introduce_to_dask(ModArray)
