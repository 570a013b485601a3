"""The public functions that are an operation or two. They are compiled, since short ints cost less than Python."""

from limbmul._core.cells.driver cimport Operation
from limbmul._core.cells.indexing cimport operand
from limbmul._core.residues.items cimport ResidueArray
from limbmul._core.rows.array cimport method_in

from limbmul._core.arithmetic.division import METHODS as DIVISION_METHODS
from limbmul._core.cells.operations import DIVISIONS, OPERATIONS


cdef object AUTO = DIVISION_METHODS[0]
cdef Operation DIVMOD = OPERATIONS["divmod"], MULTIPLY = OPERATIONS["multiply"], REMAINDER = OPERATIONS["remainder"]
cdef Operation POWMOD = OPERATIONS["powmod"], INVMOD = OPERATIONS["invmod"]
cdef Operation GCD = OPERATIONS["gcd"], ISQRT = OPERATIONS["isqrt"]


def divmod(a, b, *, method=AUTO, workers=None):
    """Divide with a remainder, as Python's ``divmod`` does.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, b : int or array_like
        The dividends and the divisors. Arrays broadcast.
    method : str, optional
        The algorithm, which is one of ``methods("divmod")``. The default, ``"auto"``, chooses by the sizes.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    quotient, remainder : int or BigIntArray
        The quotient is rounded down, so the remainder has the sign of the divisor.

    Raises
    ------
    ZeroDivisionError
        If a divisor is zero.

    Examples
    --------
    >>> lm.divmod(10**20, 7)
    (14285714285714285714, 2)
    >>> lm.divmod([7, -7], 2)
    (BigIntArray([3, -4]), BigIntArray([1, 1]))
    >>> lm.divmod(7**900, 7**500, method="newton") == (7**400, 0)
    True
    """
    b = operand(b)
    cdef Operation division = DIVMOD if method is AUTO else DIVISIONS[method_in(DIVISION_METHODS, method)]
    return division.apply(operand(a), b, b, workers)


def mulmod(a, b, m, *, workers=None):
    """Multiply modulo `m`. The time that this takes depends on the values, so it can reveal secret ones.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, b, m : int or array_like
        The factors and the modulus. Arrays broadcast.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    int or BigIntArray
        The value of ``a * b % m``.

    Raises
    ------
    ValueError
        If a modulus is zero.

    Examples
    --------
    >>> lm.mulmod([10**20, -1], 10, 7)
    BigIntArray([6, 4])
    """
    if isinstance(a, ResidueArray) or isinstance(b, ResidueArray):
        return (a % m) * b if isinstance(a, ResidueArray) else a * (b % m)
    b, m = operand(b), operand(m)
    try:
        return REMAINDER.apply(MULTIPLY.apply(operand(a), b, b, workers), m, m, workers)
    except ZeroDivisionError:
        raise ValueError("a modulus must be at least 1 in magnitude, but is 0") from None


def powmod(a, e, m, *, workers=None):
    """Raise to a power modulo `m`. The time that this takes depends on the values, so it can reveal a secret exponent.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, e, m : int or array_like
        The base, the exponent and the modulus. Arrays broadcast. A negative exponent raises the inverse of the base.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    int or BigIntArray
        The value of ``pow(a, e, m)``.

    Raises
    ------
    ValueError
        If a modulus is zero, or an exponent is negative and its base has no inverse.

    Examples
    --------
    >>> lm.powmod([2, 3], 10**20, 1009)
    BigIntArray([845, 763])
    >>> lm.powmod(2, -3, 7)
    1
    """
    if isinstance(a, ResidueArray):
        return pow(a, e, m)
    return POWMOD.apply(operand(a), operand(e), operand(m), workers)


def invmod(a, m, *, workers=None):
    """Invert modulo `m`. The time that this takes depends on the values, so it can reveal secret ones.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, m : int or array_like
        The values and the modulus. Arrays broadcast.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    int or BigIntArray
        The value of ``pow(a, -1, m)``, whose product with `a` is 1 modulo `m`.

    Raises
    ------
    ValueError
        If a modulus is zero, or a value shares a factor with its modulus and so has no inverse.

    Examples
    --------
    >>> lm.invmod([2, 3], 1009)
    BigIntArray([505, 673])
    """
    if isinstance(a, ResidueArray):
        return pow(a, -1, m)
    m = operand(m)
    return INVMOD.apply(operand(a), m, m, workers)


def gcd(a, b, *, workers=None):
    """Find the greatest common divisor, as `math.gcd` does.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, b : int or array_like
        Integers of either sign. Arrays broadcast.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    int or BigIntArray
        The greatest common divisor, which is never negative. It is zero if both values are.

    Examples
    --------
    >>> lm.gcd([12, -18, 0], 10**30)
    BigIntArray([4, 2, 1000000000000000000000000000000])
    """
    b = operand(b)
    return GCD.apply(operand(a), b, b, workers)


def isqrt(a, *, workers=None):
    """Find the square root, rounded down, as `math.isqrt` does.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a : int or array_like
        Integers that are not negative.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    int or BigIntArray
        The greatest integer whose square is at most `a`.

    Raises
    ------
    ValueError
        If a value is negative.

    Examples
    --------
    >>> lm.isqrt(2 * 10**40)
    141421356237309504880
    >>> lm.isqrt([15, 16])
    BigIntArray([3, 4])
    """
    a = operand(a)
    return ISQRT.apply(a, a, a, workers)
