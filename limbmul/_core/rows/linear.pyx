"""The linear passes as functions of limb arrays."""

import operator

import numpy as np

from limbmul._core.arch cimport limbs
from limbmul._core.arch.kernels cimport Kernels, Rows, row_at
from limbmul._core.arithmetic.passes cimport combine_padded
from limbmul._core.rows.batch cimport Batch, dtype_of, flag_at, items_in
from limbmul._core.rows.conversion cimport limb_operands
from limbmul._core.runtime.job cimport Job, begin

cnp.import_array()

cdef tuple BITS = (np.array(0, np.uint8), np.array(1, np.uint8))


cdef struct LinearPass:
    const Kernels *kernels
    size_t m, n  # the limbs of y and of x
    int shift
    bint subtract, half_limb


cdef struct CombinationRows:  # in the order in which they join the batch
    Rows y, x, carries_in, r, carries


cdef void combine_block(void *argument, const Rows *operands, size_t count, limb *scratch) noexcept nogil:
    cdef const LinearPass *combination = <const LinearPass *>argument
    cdef const CombinationRows *rows = <const CombinationRows *>operands
    cdef size_t width = max(combination.m, combination.n), i
    cdef limb *r
    cdef limb carry
    for i in range(count):
        r = row_at(rows.r, i)
        carry = combine_padded(
            combination.kernels, r, row_at(rows.y, i), combination.m, row_at(rows.x, i), combination.n,
            combination.shift, combination.subtract, flag_at(rows.carries_in, i)[0],
        )
        if combination.half_limb:
            carry = spill_of_half_limb(r[width - 1], carry, combination.subtract)
        row_at(rows.carries, i)[0] = carry


cdef object as_result(cnp.ndarray carries, cnp.dtype dtype):
    return carries.astype(dtype, copy=False) if cnp.PyArray_NDIM(carries) else int(carries)


cdef cnp.ndarray checked_bits(object value, str name):
    """A carry in, or an array of them, as bytes."""
    if isinstance(value, int):
        if value not in (0, 1):
            raise ValueError(f"{name} must be 0 or 1; pass a larger number as an operand")
        return BITS[value]
    bits = np.asanyarray(value)
    if bits.dtype.kind not in "biu" or hasattr(bits, "mask"):
        kind = f"{type(value).__name__} of {bits.dtype}" if bits.ndim else type(value).__name__
        raise TypeError(f"{name} must be 0 or 1, or an integer array of those, not {kind}")
    if ((bits < 0) | (bits > 1)).any():
        raise ValueError(f"{name} must be 0 or 1 in every row; pass a larger number as an operand")
    return bits.astype(np.uint8)


cdef tuple combined(cnp.ndarray y, cnp.ndarray x, int shift, bint subtract, cnp.ndarray carries_in, object out):
    cdef Job job
    cdef Batch batch = Batch()
    cdef size_t m = batch.read(y), n = batch.read(x), items = max(items_in(y), items_in(x))
    batch.read_flags(carries_in)
    begin(&job, 1)
    cdef bint half_limb = items * cnp.PyArray_ITEMSIZE(y) % 8 != 0
    cdef LinearPass combination = LinearPass(job.kernels, m, n, shift, subtract, half_limb)
    result = batch.write(dtype_of(y), items, max(m, n), out)
    carries = batch.write_flags(np.dtype(np.uint64))
    batch.plan_threads(&job, 5 + max(m, n))
    batch.run(&job, combine_block, &combination, 0)
    return result, as_result(carries, dtype_of(y))


def add(a, b, *, carry=0, out=None):
    """Add two numbers and a carry, as in Algorithm 1.1 of Brent and Zimmermann, "Modern Computer Arithmetic".

    Parameters
    ----------
    a, b : ndarray of uint32 or uint64, or int
        Limbs of one dtype, whose batch shapes broadcast. One of the two may be a non-negative int.
    carry : int or array of int, optional
        0 or 1, added to the lowest limb. An array has no limb axis, and broadcasts with the batch.
    out : ndarray, optional
        Where to put the limbs. It has their shape and dtype, and may overlap an operand.

    Returns
    -------
    limbs : ndarray
        ``(a + b + carry) % radix**n``, where n is the longer length.
    carry : int or ndarray
        What leaves the top limb: 0 or 1 for each row. It can be passed to the next call.

    Examples
    --------
    Add the low limbs of two numbers, and then their high limbs.

    >>> a, b = np.array([2**64 - 1, 5], np.uint64), np.array([3, 10], np.uint64)
    >>> low, carry = lm.primitives.add(a[:1], b[:1])
    >>> low, carry
    (array([2], dtype=uint64), 1)
    >>> lm.primitives.add(a[1:], b[1:], carry=carry)
    (array([16], dtype=uint64), 0)
    """
    a, b = limb_operands(a, b)
    return combined(a, b, 0, False, checked_bits(carry, "carry"), out)


def sub(a, b, *, borrow=0, out=None):
    """Subtract a number and a borrow from another number.

    Parameters
    ----------
    a, b : ndarray of uint32 or uint64, or int
        Limbs of one dtype, whose batch shapes broadcast. One of the two may be a non-negative int.
    borrow : int or array of int, optional
        0 or 1, taken from the lowest limb. An array has no limb axis, and broadcasts with the batch.
    out : ndarray, optional
        Where to put the limbs. It has their shape and dtype, and may overlap an operand.

    Returns
    -------
    limbs : ndarray
        ``(a - b - borrow) % radix**n``, where n is the longer length.
    borrow : int or ndarray
        1 for each row whose difference is negative, and 0 for the others. It can be passed to the next call.

    Examples
    --------
    >>> five = np.array([5], np.uint32)
    >>> lm.primitives.sub(five, 5)
    (array([0], dtype=uint32), 0)
    >>> lm.primitives.sub(five, 5, borrow=1)
    (array([4294967295], dtype=uint32), 1)
    """
    a, b = limb_operands(a, b)
    return combined(a, b, 0, True, checked_bits(borrow, "borrow"), out)


def sa(x, y, e, op, *, out=None):
    """Shift x and add it to y, or subtract it, in one pass. This is Zanoni's shift-add.

    Parameters
    ----------
    x, y : ndarray of uint32 or uint64, or int
        Limbs of one dtype, whose batch shapes broadcast. One of the two may be a non-negative int.
    e : int
        The bits to shift x left by, or right if negative. ``abs(e)`` is less than the bits of a limb.
    op : {1, -1}
        1 adds, and -1 subtracts.
    out : ndarray, optional
        Where to put the limbs. It has their shape and dtype, and may overlap an operand.

    Returns
    -------
    limbs : ndarray
        As many as the longer operand has, n.
    carry : int or ndarray
        For each row, the number with ``y + op * floor(2**e * x) == limbs + op * carry * radix**n``.

    Examples
    --------
    >>> x, y = np.array([3], np.uint64), np.array([100], np.uint64)
    >>> lm.primitives.sa(x, y, 4, -1)  # 100 - (3 << 4)
    (array([52], dtype=uint64), 0)
    """
    x, y = limb_operands(x, y)
    e, op = operator.index(e), operator.index(op)
    if abs(e) >= 8 * x.itemsize:
        raise ValueError(f"e must be less than {8 * x.itemsize} in magnitude for {x.dtype} limbs, not {e}")
    if op not in (1, -1):
        raise ValueError(f"op must be 1 or -1, not {op}")
    return combined(y, x, e, op < 0, BITS[0], out)


cdef void compare_block(void *argument, const Rows *rows, size_t count, limb *scratch) noexcept nogil:
    """The rows are those of a, of b and of the signs."""
    cdef const size_t *lengths = <const size_t *>argument
    cdef size_t i
    for i in range(count):
        flag_at(rows[2], i)[0] = limbs.compare(row_at(rows[0], i), lengths[0], row_at(rows[1], i), lengths[1])


def compare(a, b):
    """Find which of two numbers is the greater. Leading zeros do not count.

    Parameters
    ----------
    a, b : ndarray of uint32 or uint64, or int
        Limbs of one dtype, whose batch shapes broadcast. One of the two may be a non-negative int.

    Returns
    -------
    int or ndarray
        The sign of ``a - b``, which is -1, 0 or 1: an int for one pair, and an array of int8 for a batch.

    Examples
    --------
    >>> lm.primitives.compare(lm.to_limbs([4, 5, 2**64]), 5)
    array([-1,  0,  1], dtype=int8)
    """
    a, b = limb_operands(a, b)
    cdef Job job
    cdef Batch batch = Batch()
    cdef size_t lengths[2]
    lengths[0], lengths[1] = batch.read(a), batch.read(b)
    signs = batch.write_flags(np.dtype(np.int8))
    begin(&job, 1)
    batch.plan_threads(&job, 5 + max(lengths[0], lengths[1]) / 4.0)
    batch.run(&job, compare_block, &lengths[0], 0)
    return as_result(signs, signs.dtype)
