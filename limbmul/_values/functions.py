"""The public functions of values. They read an ndarray as values, not as limbs."""

import operator
from collections.abc import Sequence
from typing import Any, SupportsIndex, overload

import numpy as np

from .._core.cells.functions import divmod, gcd, invmod, isqrt, mulmod, powmod
from .._core.cells.text import from_decimal, to_decimal
from .._core.rows.convolution import convolve
from .array import BigIntArray, read, read_explicitly
from .base import Values
from .compute import product_tree, sampling
from .convert import archive
from .mod_array import ModArray
from .numpy_api import matrices
from .transforms import intt, ntt

__all__ = [
    "BigIntArray",
    "ModArray",
    "array",
    "convolve",
    "divmod",
    "from_decimal",
    "gcd",
    "intt",
    "invmod",
    "isqrt",
    "load",
    "matmul",
    "mulmod",
    "ntt",
    "powmod",
    "prod",
    "random",
    "save",
    "to_decimal",
]


def _as_array(values: object, text: bool = False) -> Values:
    return values if isinstance(values, Values) else read(values, text)


@overload
def array(values: object, *, modulus: None = None) -> BigIntArray: ...
@overload
def array(values: object, *, modulus: SupportsIndex) -> ModArray: ...
def array(values: object, *, modulus: SupportsIndex | None = None) -> BigIntArray | ModArray:
    """Make a `BigIntArray` that holds a copy of the given integers, or a `ModArray` of their residues.

    Parameters
    ----------
    values : array_like
        Nested iterables of ints, of other objects with ``__index__``, or of decimal or 0x strings. An ndarray of
        integers, strings or objects also serves, as does a column or frame of pandas, Arrow or polars. An ndarray is
        read as values; for limbs, use `BigIntArray.from_limbs`. A `ModArray` gives its residues.
    modulus : int, optional
        Any integer from 1 on, by which to reduce the values and all arithmetic on them.

    Returns
    -------
    BigIntArray or ModArray
        It has the shape of `values`.

    Raises
    ------
    TypeError
        If a value is a float or a `~decimal.Decimal` with a fraction, or is missing. The message gives its position.
    ValueError
        If the nesting is ragged, or a string or an Arrow decimal is not an integer. Also if the modulus is below 1, or
        the values have another.

    Examples
    --------
    >>> lm.array([10**20, "-0xff", "12_000"])
    BigIntArray([100000000000000000000, -255, 12000])
    >>> lm.array(np.arange(3)) << 70
    BigIntArray([0, 1180591620717411303424, 2361183241434822606848])
    >>> lm.array([10**20, -1], modulus=7)
    ModArray([2, 6], modulus=7)
    """
    if modulus is not None:
        return ModArray(values, modulus)
    result = read_explicitly(values)
    return result.copy() if result is values else result


@overload
def random(below: SupportsIndex, shape: None = None, *, rng: Any = None) -> int: ...
@overload
def random(below: SupportsIndex, shape: SupportsIndex | Sequence[SupportsIndex], *, rng: Any = None) -> BigIntArray: ...
def random(
    below: SupportsIndex, shape: SupportsIndex | Sequence[SupportsIndex] | None = None, *, rng: Any = None
) -> BigIntArray | int:
    """Draw integers uniformly from 0 up to a bound. numpy's generators can be predicted, so never use it for keys.

    Parameters
    ----------
    below : int
        The bound, which is at least 1 and is never drawn.
    shape : int or tuple of int, optional
        The shape of the result. Without it, the result is one int.
    rng : numpy.random.Generator or seed, optional
        The source of the bits: anything that `numpy.random.default_rng` takes.

    Returns
    -------
    int or BigIntArray
        The values. The same seed gives the same ones on every machine.

    Examples
    --------
    >>> values = lm.random(10**30, (2, 3), rng=0)
    >>> values.shape, bool((values < 10**30).all())
    ((2, 3), True)
    """
    if (bound := operator.index(below)) < 1:
        raise ValueError("below must be at least 1, since the values lie from 0 up to it")
    extents = np.empty(() if shape is None else shape, "V0").shape
    values = read(sampling.uniform(bound, extents, np.random.default_rng(rng)))
    return values.item() if shape is None else values


def save(file: archive.File, array: object) -> None:
    """Write an array to a file that `load` reads. The file is an ``.npz`` archive with no pickle inside.

    Parameters
    ----------
    file : str, path or binary file object
        Where to write. No suffix is added to a path, and a file that is there is replaced only once the new one is
        complete.
    array : BigIntArray, ModArray or array_like
        The integers to store, with their modulus if they have one.

    Examples
    --------
    >>> lm.save("powers.npz", lm.array([2, 3]) ** 40)
    >>> lm.load("powers.npz")
    BigIntArray([1099511627776, 12157665459056928801])
    """
    archive.save(file, _as_array(array))


def load(file: archive.File) -> Any:
    """Read an array that `save` wrote.

    Parameters
    ----------
    file : str, path or binary file object
        Where to read from. It may be a pipe.

    Returns
    -------
    BigIntArray or ModArray
        It has the shape, the values and the modulus that were saved.

    Raises
    ------
    ValueError
        If the file is damaged, was not written by `save`, or has a newer format than this version reads.

    Examples
    --------
    >>> lm.save("values.npz", [10**20, -1])
    >>> lm.load("values.npz")
    BigIntArray([100000000000000000000, -1])
    """
    return archive.load(file)


def prod(values: object, *, modulus: SupportsIndex | None = None) -> int:
    """Multiply many integers together.

    Factors of like size are paired in a balanced tree, which for a long product is much faster than `math.prod`.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    values : array_like or iterable
        The factors. A range or an iterator is read a part at a time, so it need not fit in memory.
    modulus : int, optional
        If it is given, the result is the product's remainder, and the whole product is never formed.

    Returns
    -------
    int
        The product, which is 1 if there are no factors, or its remainder.

    Examples
    --------
    >>> lm.prod(range(1, 26))
    15511210043330985984000000
    >>> lm.prod(range(1, 1009), modulus=1009)
    1008
    """
    if isinstance(values, ModArray):
        return int((values if modulus is None else values % modulus).prod())
    if modulus is None:
        return product_tree.product(values)
    return product_tree.product_modulo(values, operator.index(modulus))


def matmul(a: object, b: object, *, method: str = "auto", workers: int | None = None) -> Any:
    """Multiply matrices of integers exactly. This is ``a @ b``, with a choice of method and threads.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, b : array_like
        Matrices, stacks of matrices or vectors, whose shapes go together as in `numpy.matmul`.
    method : str, optional
        The algorithm, which is one of ``methods("matmul")``. The default, ``"auto"``, chooses by the sizes.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    BigIntArray, ModArray or int
        The product, which has the modulus of a factor that has one. It is an int if both factors are vectors.

    Examples
    --------
    >>> lm.matmul([[10**20, 1], [0, 1]], [2, 3])
    BigIntArray([200000000000000000003, 3])
    >>> lm.matmul([[1, 2], [3, 4]], [[5, 6], [7, 8]], method="multimodular").tolist()
    [[19, 22], [43, 50]]
    """
    return matrices.matmul(_as_array(a, True), _as_array(b, True), method, workers)
