"""Products of polynomials. Every coefficient is padded to the widest of its factor, so an uneven one is passed on."""

cimport numpy as cnp

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arithmetic.numbers cimport DensePolynomial, PolynomialProduct, sum_bits
from limbmul._core.arithmetic.polynomials cimport multiply_polynomials
from limbmul._core.rows.array cimport PADDING, Array, Entries, beside, method_in, read
from limbmul._core.rows.strided cimport Dimensions, as_tuple, size_of
from limbmul._core.runtime.job cimport Job, begin

from limbmul._core.arithmetic.polynomials import METHODS

cnp.import_array()


cdef tuple POLYNOMIAL_METHODS = METHODS
cdef object AUTO = METHODS[0], convolve_unevenly = None


def register(function):
    """What takes the factors, the method and the workers when a few coefficients are far longer than the rest."""
    global convolve_unevenly
    convolve_unevenly = function


cdef DensePolynomial polynomial_of(Entries x) except *:
    if x.shape.axes > 1 or not size_of(x.shape):
        raise ValueError(f"convolve takes sequences of at least one coefficient, not shape {as_tuple(x.shape)}")
    return DensePolynomial(x.numbers, x.strides[0], size_of(x.shape))


cpdef Array convolve_part(Array left, Array right, size_t start, size_t dropped, method, workers, bint insist):
    """The product from coefficient `start` on, without `dropped` at its end. Insisting pads even uneven factors."""
    cdef size_t chosen = method_in(POLYNOMIAL_METHODS, method)
    left, right = beside(right, left), beside(left, right)
    cdef Entries a = left.entries(False), b = a if right is left else right.entries(False)
    cdef Context chain[MAX_CHAIN]
    cdef Method products = automatic()
    cdef PolynomialProduct p
    cdef Job job
    begin(&job, workers)
    p.a, p.b, p.square = polynomial_of(a), polynomial_of(b), a is b
    if p.a.length < p.b.length:
        p.a, p.b = p.b, p.a
    if max(start, dropped) >= p.b.length:
        raise ValueError("a factor has changed its length")
    p.start, p.count = start, p.a.length + p.b.length - 1 - start - dropped
    if not insist and max(a.padding, b.padding) > PADDING:
        whole = convolve_unevenly(left, right, method, workers)
        return whole[start : start + p.count].copy() if start or dropped else whole

    a.open_sums(&p.sums, Dimensions(1, <cnp.npy_intp *>&p.count), sum_bits(a.numbers.bits, b.numbers.bits, p.b.length))
    multiply_polynomials(products.bind(chain, &job), &p, chosen)
    return a.seal_sums(&job, p.sums)


def convolve(a, b, *, method=AUTO, workers=None):
    """Multiply two polynomials with integer coefficients. This is an exact `numpy.convolve`.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    a, b : array_like
        The coefficients of the two polynomials, in the same order of powers. Each has one axis and is not empty.
    method : str, optional
        The algorithm, which is one of ``methods("convolve")``. The default, ``"auto"``, chooses by the sizes.
    workers : int, optional
        The most threads to use, as in `mul`.

    Returns
    -------
    BigIntArray or ModArray
        The ``len(a) + len(b) - 1`` coefficients of the product. They have the modulus of a factor that has one.

    Examples
    --------
    >>> lm.convolve([1, -1], [1, 1, 1])
    BigIntArray([1, 0, 0, -1])
    >>> lm.convolve([2**70, 1], [3, 4], method="ntt")
    BigIntArray([3541774862152233910272, 4722366482869645213699, 4])
    """
    cdef Array left = a if isinstance(a, Array) else read(a)
    cdef Array right = left if b is a else b if isinstance(b, Array) else read(b)
    return convolve_part(left, right, 0, 0, method, workers, False)
