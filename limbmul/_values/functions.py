"""The public functions of values. They read an ndarray as values, not as limbs."""

import operator
from typing import SupportsIndex

from .._core.cells.functions import divmod, gcd, invmod, isqrt, mulmod, powmod
from .._core.cells.text import from_decimal, to_decimal
from .._core.rows.convolution import convolve
from .array import BigIntArray, read
from .compute import product_tree
from .convert import archive
from .numpy_api import matrices

__all__ = [
    "BigIntArray",
    "array",
    "convolve",
    "divmod",
    "from_decimal",
    "gcd",
    "invmod",
    "isqrt",
    "load",
    "matmul",
    "mulmod",
    "powmod",
    "prod",
    "save",
    "to_decimal",
]


def array(values: object) -> BigIntArray:
    """Make a `BigIntArray` that holds a copy of the given integers.

    Parameters
    ----------
    values : array_like
        Nested iterables of ints, of other objects with ``__index__``, or of decimal or 0x strings. An ndarray of
        integers, strings or objects also serves, as does a column or frame of pandas, Arrow or polars. An ndarray is
        read as values; for limbs, use `BigIntArray.from_limbs`.

    Returns
    -------
    BigIntArray
        It has the shape of `values`.

    Raises
    ------
    TypeError
        If a value is a float or a `~decimal.Decimal` with a fraction, or is missing. The message gives its position.
    ValueError
        If the nesting is ragged, or a string or an Arrow decimal is not an integer.

    Examples
    --------
    >>> lm.array([10**20, "-0xff", "12_000"])
    BigIntArray([100000000000000000000, -255, 12000])
    >>> lm.array(np.arange(3)) << 70
    BigIntArray([0, 1180591620717411303424, 2361183241434822606848])
    """
    result = read(values, True)
    return result.copy() if result is values else result


def save(file: archive.File, array: object) -> None:
    """Write an array to a file that `load` reads. The file is an ``.npz`` archive with no pickle inside.

    Parameters
    ----------
    file : str, path or binary file object
        Where to write. No suffix is added to a path, and a file that is there is replaced only once the new one is
        complete.
    array : BigIntArray or array_like
        The integers to store.

    Examples
    --------
    >>> lm.save("powers.npz", lm.array([2, 3]) ** 40)
    >>> lm.load("powers.npz")
    BigIntArray([1099511627776, 12157665459056928801])
    """
    archive.save(file, read(array))


def load(file: archive.File) -> BigIntArray:
    """Read an array that `save` wrote.

    Parameters
    ----------
    file : str, path or binary file object
        Where to read from. It may be a pipe.

    Returns
    -------
    BigIntArray
        It has the shape and the values that were saved.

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
    return read(archive.load(file))


def prod(values: object, *, modulus: SupportsIndex | None = None) -> int:
    """Multiply many integers together.

    Factors of like size are paired in a balanced tree, which for a long product is much faster than `math.prod`.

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
    if modulus is None:
        return product_tree.product(values)
    return product_tree.product_modulo(values, operator.index(modulus))


def matmul(a: object, b: object, *, method: str = "auto", workers: int | None = None) -> BigIntArray | int:
    """Multiply matrices of integers exactly. This is ``a @ b``, with a choice of method and threads.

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
    BigIntArray or int
        The product, which is an int if both factors are vectors.

    Examples
    --------
    >>> lm.matmul([[10**20, 1], [0, 1]], [2, 3])
    BigIntArray([200000000000000000003, 3])
    >>> lm.matmul([[1, 2], [3, 4]], [[5, 6], [7, 8]], method="multimodular").tolist()
    [[19, 22], [43, 50]]
    """
    product = matrices.matmul(read(a, True), read(b, True), method, workers)
    return product if isinstance(product, int) else read(product)
