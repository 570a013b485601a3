"""`mul` and `sqr`. They use numpy's C API, since a typed memoryview costs more than a small product."""

import numpy as np

cimport numpy as cnp
from cpython.long cimport PyLong_Check
from cpython.object cimport PyObject, PyTypeObject
from cpython.ref cimport Py_XINCREF
from libc.stdint cimport SIZE_MAX, uint32_t, uintptr_t
from libc.string cimport memcpy

from limbmul._core.algorithms.methods cimport is_auto, resolve_split
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div, trimmed
from limbmul._core.convert.ints cimport as_int, bits_in, is_negative, limbs_in, make_int, read_int
from limbmul._core.convert.nesting cimport ValueArray
from limbmul._core.rows.batch cimport checked_limbs, items_in
from limbmul._core.rows.conversion cimport limb_operands
from limbmul._core.rows.products cimport multiply_arrays, multiply_pair
from limbmul._core.runtime.job cimport Job, begin
from limbmul._core.runtime.memory cimport allocate, release

cnp.import_array()


cdef extern from *:
    """
    #define new_from_dtype(type, dtype, ...) PyArray_NewFromDescr(type, (PyArray_Descr *)(dtype), __VA_ARGS__)
    """
    PyTypeObject PyArray_Type
    object new_from_dtype(PyTypeObject *, PyObject *, int, cnp.npy_intp *, cnp.npy_intp *, void *, int, PyObject *)


cdef enum:
    STACK_LIMBS = 512
    WIDTH_BITS = 56  # No memory holds a wider result, and sizes in bytes cannot overflow below it.

cdef object AUTO = "auto", UINT32 = np.dtype(np.uint32), UINT64 = np.dtype(np.uint64)


def mul(a, b, *, width=None, out=None, method=AUTO, split=AUTO, workers=None):
    """Multiply big integers exactly.

    An integer may be a Python int, an element of a `BigIntArray`, or a row of limbs. Limbs are its digits in base
    ``2**64`` or ``2**32``, held along the last axis of a uint64 or uint32 array with the least significant first.

    Parameters
    ----------
    a, b : ndarray, int or BigIntArray
        The factors. An ndarray is read as limbs, and its leading axes broadcast. Either factor may be an int, which
        must not be negative if the other is limbs.
    width : int, optional
        The number of limbs in the result. Higher limbs of the product are dropped, which saves work. Only a product
        of limbs takes a width.
    out : ndarray, optional
        Where to put a product of limbs. It has the shape and dtype of the result, and may overlap a factor.
    method : str, Ladder or ToomScheme, optional
        The algorithm. A name from `methods` or a `ToomScheme` runs the top step of the recursion, and a `Ladder`
        chooses at every level. The default, ``"auto"``, chooses by size.
    split : str, optional
        How factors of unequal length are cut into pieces. `splits` lists the names.
    workers : int, optional
        The most threads to use. The default comes from the environment variable ``LIMBMUL_NUM_THREADS``, then from
        ``OMP_NUM_THREADS``, and otherwise is the number of usable cores.

    Returns
    -------
    ndarray, int or BigIntArray
        The product, in the form of the factors. Limbs of shapes ``(..., m)`` and ``(..., n)`` give limbs of the same
        dtype, whose shape is ``(..., m + n)`` or ``(..., width)``.

    Examples
    --------
    >>> lm.mul(10**20, -3)
    -300000000000000000000
    >>> a = lm.to_limbs([2**64 + 5, 7])
    >>> lm.mul(a, 10)
    array([[50, 10,  0],
           [70,  0,  0]], dtype=uint64)
    >>> lm.mul(a, a, width=1)
    array([[25],
           [49]], dtype=uint64)
    """
    return product(a, b, width, out, method, split, workers)


def sqr(a, *, width=None, out=None, method=AUTO, workers=None):
    """Square big integers exactly, in less time than a product of two different ones takes.

    Parameters
    ----------
    a : ndarray, int or BigIntArray
        The integers to square. An ndarray is read as limbs.
    width, out, method, workers : optional
        These mean the same as in `mul`.

    Returns
    -------
    ndarray, int or BigIntArray
        The square, in the form of `a`. Limbs of shape ``(..., n)`` give ``(..., 2 * n)`` or ``(..., width)``.

    Examples
    --------
    >>> lm.sqr(10**10 + 1)
    100000000020000000001
    >>> lm.sqr(lm.to_limbs(2**64 + 3))
    array([9, 6, 1, 0], dtype=uint64)
    """
    return product(a, a, width, out, method, AUTO, workers)


cdef size_t checked_width(object width) except? 0:
    number = as_int(width)
    if number is None:
        raise TypeError(f"width must be an int or None, not {type(width).__name__}")
    if is_negative(number):
        raise ValueError(f"width must not be negative, but is {number}")
    if bits_in(number) > WIDTH_BITS:
        raise MemoryError(f"cannot allocate a result of 2**{<int>WIDTH_BITS} limbs or more; pass a smaller width")
    return number


cdef inline size_t items_of_result(object a, object b, size_t asked) noexcept:
    """`asked` is the argument `width`, or SIZE_MAX without one."""
    return items_in(<cnp.ndarray>a) + items_in(<cnp.ndarray>b) if asked == SIZE_MAX else asked


cdef object product(object a, object b, object width, object out, object method, object split, object workers):
    cdef Job job
    cdef bint square = a is b and is_auto(split)
    cdef size_t asked = SIZE_MAX if width is None else checked_width(width), items
    cdef int kind = plain_kind(a)
    begin(&job, workers)
    if kind != cnp.NPY_NOTYPE and plain_kind(b) == kind:
        items = items_of_result(a, b, asked)
        if out is None or is_plain_output(out, kind, items):
            r = new_row(kind, items) if out is None else out
            multiply_plain_rows(&job, a, b, square, r, method, split)
            return r

    if PyLong_Check(a) and PyLong_Check(b):
        x, y = a, b
    elif isinstance(a, ValueArray) or isinstance(b, ValueArray):
        if width is not None:
            raise TypeError("width takes a product of limbs; reduce a BigIntArray product with a * b % 2**bits")
        return (a if isinstance(a, ValueArray) else b)._product(a, b, out, method, split, workers)
    else:
        x = as_int(a)
        y = None if x is None else as_int(b)
        if y is None:
            return multiply_limbs(&job, a, b, square, asked, out, method, split)
    if out is not None or width is not None:
        option = "width" if out is None else "out"
        raise TypeError(f"{option} takes a product of limbs, but both operands are ints; convert one with to_limbs")
    return multiply_ints(&job, x, y, square, method, split)


cdef inline int plain_kind(object value) noexcept:
    """The type number of one row of contiguous native limbs, and NPY_NOTYPE for anything else."""
    if not (cnp.PyArray_CheckExact(value) and cnp.PyArray_NDIM(<cnp.ndarray>value) == 1):
        return cnp.NPY_NOTYPE
    cdef int kind = cnp.PyArray_TYPE(<cnp.ndarray>value)
    if (kind == cnp.NPY_UINT64 or kind == cnp.NPY_UINT32) and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>value):
        return kind
    return cnp.NPY_NOTYPE


cdef inline bint is_plain_output(object out, int kind, size_t items) noexcept:
    return plain_kind(out) == kind and cnp.PyArray_ISWRITEABLE(<cnp.ndarray>out) and items_in(<cnp.ndarray>out) == items


cdef inline object new_row(int kind, cnp.npy_intp items):
    cdef PyObject *dtype = <PyObject *>UINT64 if kind == cnp.NPY_UINT64 else <PyObject *>UINT32
    Py_XINCREF(dtype)  # numpy takes this reference.
    return new_from_dtype(&PyArray_Type, dtype, 1, &items, NULL, NULL, 0, NULL)


cdef struct Bytes:
    char *start
    size_t size


cdef inline Bytes low_bytes(object row, size_t item_size, size_t most) noexcept:
    return Bytes(cnp.PyArray_BYTES(<cnp.ndarray>row), min(items_in(<cnp.ndarray>row) * item_size, most))


cdef inline bint are_limbs(Bytes x) noexcept:
    return (<uintptr_t>x.start | x.size) % sizeof(limb) == 0


cdef inline size_t limbs_for(size_t size) noexcept:
    return ceil_div(size, sizeof(limb))


cdef inline bint overlap(Bytes x, Bytes y) noexcept:
    return x.start < y.start + y.size and y.start < x.start + x.size


cdef inline int multiply_plain_rows(
    Job *job, object a, object b, bint square, object out, object method, object split
) except -1:
    cdef size_t item_size = cnp.PyArray_ITEMSIZE(<cnp.ndarray>out), size = items_in(<cnp.ndarray>out) * item_size
    cdef Bytes x = low_bytes(a, item_size, 8 * limbs_for(size)), y = low_bytes(b, item_size, 8 * limbs_for(size))
    cdef Bytes r = Bytes(cnp.PyArray_BYTES(<cnp.ndarray>out), size)
    cdef bint direct = are_limbs(r) and not (overlap(r, x) or overlap(r, y))
    if direct and are_limbs(x) and are_limbs(y):
        return multiply_trimmed(
            job, method, split, <limb *>r.start, size // 8,
            <limb *>x.start, x.size // 8, NULL if square else <limb *>y.start, y.size // 8,
        )
    return multiply_staged(job, method, split, r, direct, x, y, square)


cdef inline int multiply_trimmed(
    Job *job, object method, object split, limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n
) except -1:
    m = trimmed(a, m)
    n = trimmed(b, n) if b else m
    return multiply_pair(job, resolve_split(method, split, m, n, 1), r, width, a, m, b, n)


cdef inline limb *as_limbs(Bytes x, limb *room) noexcept:
    """The limbs of a row of uint32 or uint64: in place if they are whole and aligned, and otherwise in `room`."""
    cdef size_t whole = x.size // 8
    if are_limbs(x):
        return <limb *>x.start
    memcpy(room, x.start, 8 * whole)
    if x.size % 8:
        room[whole] = (<const uint32_t *>x.start)[2 * whole]
    return room


cdef int multiply_staged(
    Job *job, object method, object split, Bytes r, bint direct, Bytes x, Bytes y, bint square
) except -1:
    """For rows that are not whole, aligned limbs. Unless it is `direct`, the result is copied into r."""
    cdef limb local[STACK_LIMBS]
    cdef size_t m = limbs_for(x.size), n = limbs_for(y.size), width = limbs_for(r.size)
    cdef size_t room = m + n + (0 if direct else width)
    cdef limb *heap = allocate(room) if room > STACK_LIMBS else NULL
    cdef limb *stage = heap if heap else local
    cdef limb *result = <limb *>r.start if direct else stage + m + n
    try:
        multiply_trimmed(
            job, method, split, result, width, as_limbs(x, stage), m, NULL if square else as_limbs(y, stage + m), n
        )
        if not direct:
            memcpy(r.start, result, r.size)
        return 0
    finally:
        if heap:
            release(heap)


cdef inline size_t row_limbs(cnp.ndarray limbs) noexcept:
    return limbs_for(items_in(limbs) * cnp.PyArray_ITEMSIZE(limbs))


cdef inline size_t rows(cnp.ndarray limbs) noexcept:
    return cnp.PyArray_SIZE(limbs) // (items_in(limbs) or 1)


cdef object cut_to(cnp.ndarray limbs, size_t items):
    """Without what cannot reach a result of so many items. It keeps whole 64-bit limbs, which need no staging."""
    if cnp.PyArray_ITEMSIZE(limbs) == 4:
        items += items % 2
    return limbs if items_in(limbs) <= items else np.asarray(limbs)[..., :items]


cdef object multiply_limbs(
    Job *job, object a, object b, bint square, size_t asked, object out, object method, object split
):
    a, b = (checked_limbs(a, "a"), a) if square else limb_operands(a, b)
    cdef size_t items = items_of_result(a, b, asked)
    a, b = cut_to(a, items), cut_to(b, items)
    compiled = resolve_split(method, split, row_limbs(a), row_limbs(b), max(rows(a), rows(b)))
    return multiply_arrays(job, compiled, a, None if square else b, items, out)


cdef object multiply_ints(Job *job, object x, object y, bint square, object method, object split):
    cdef limb local[STACK_LIMBS]
    cdef size_t m = limbs_in(x), n = limbs_in(y)
    compiled = resolve_split(method, split, m, n, 1)
    cdef limb *heap = allocate(2 * (m + n)) if 2 * (m + n) > STACK_LIMBS else NULL
    cdef limb *a = heap if heap else local
    cdef limb *b = NULL if square else a + m
    try:
        read_int(a, m, x)
        if b:
            read_int(b, n, y)
        multiply_pair(job, compiled, a + m + n, m + n, a, m, b, n)
        return make_int(a + m + n, m + n, is_negative(x) != is_negative(y))
    finally:
        if heap:
            release(heap)
