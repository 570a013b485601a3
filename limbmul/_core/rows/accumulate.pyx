"""`addmul` and `submul`: products added to an accumulator in place."""

import numpy as np

cimport numpy as cnp

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_for, multiply_rows, product_nanoseconds
from limbmul._core.arch.kernels cimport LANE_ROWS, Kernels, Products, Rows, limb, row_at, rows_from
from limbmul._core.arch.limbs cimport add, sub
from limbmul._core.rows.batch cimport Batch, checked_limbs, dtype_of, items_in
from limbmul._core.rows.conversion cimport limbs_like
from limbmul._core.rows.linear cimport as_result, spill_of_half_limb
from limbmul._core.runtime.job cimport Job, begin

cnp.import_array()


cdef struct Accumulation:
    Multiplier multiplier
    size_t width, group  # of acc; the rows whose products wait in scratch at once
    bint subtract, half_limb


cdef struct AccumulationRows:  # in the order in which they join the batch
    Rows a, b, acc, carries


cdef void accumulate_block(void *argument, const Rows *operands, size_t count, limb *scratch) noexcept nogil:
    cdef const Accumulation *accumulation = <const Accumulation *>argument
    cdef const AccumulationRows *rows = <const AccumulationRows *>operands
    cdef const Multiplier *multiplier = &accumulation.multiplier
    cdef const Kernels *k = multiplier.context.kernels
    cdef size_t total = multiplier.m + multiplier.n, used = min(total, accumulation.width), start = 0, i
    cdef Rows waiting = Rows(<char *>(scratch + multiplier.capacity), 8 * total)
    cdef Products p
    cdef limb *acc
    cdef limb carry
    while start < count:
        p = Products(
            waiting, rows_from(rows.a, start), rows_from(rows.b, start),
            multiplier.m, multiplier.n, min(accumulation.group, count - start), False,
        )
        multiply_rows(multiplier, &p, scratch)
        if multiplier.context.job.cancelled:
            return
        for i in range(p.count):
            acc = row_at(rows.acc, start + i)
            if accumulation.subtract:
                carry = sub(k, acc, acc, accumulation.width, row_at(waiting, i), used)
            else:
                carry = add(k, acc, acc, accumulation.width, row_at(waiting, i), used)
            if accumulation.half_limb:
                carry = spill_of_half_limb(acc[accumulation.width - 1], carry, accumulation.subtract)
            row_at(rows.carries, start + i)[0] = carry
        start += p.count


cdef object accumulate(object accumulator, object x, object y, bint subtract, object workers):
    cdef Job job
    cdef Context chain[MAX_CHAIN]
    cdef Accumulation accumulation
    cdef cnp.ndarray acc = checked_limbs(accumulator, "acc"), a = limbs_like(x, acc, "a"), b = limbs_like(y, acc, "b")
    cdef Method method = automatic()
    begin(&job, workers)
    if items_in(a) < items_in(b):
        a, b = b, a
    if items_in(acc) < items_in(a) + items_in(b):
        raise ValueError(
            f"acc has {items_in(acc)} limbs, but a and b together have {items_in(a) + items_in(b)}; pass a wider acc"
        )

    cdef Batch batch = Batch()
    cdef size_t m = batch.read(a), n = batch.read(b)
    accumulation.width = batch.update(acc, "acc")
    carries = batch.write_flags(np.dtype(np.uint64))
    batch.plan_threads(&job, product_nanoseconds(m, n))
    accumulation.multiplier = multiplier_for(method.bind(chain, &job), True, m, n, False, batch.rows, False)
    accumulation.group = min(batch.rows, <size_t>(4 * LANE_ROWS if m + n <= 512 else 1))
    accumulation.subtract, accumulation.half_limb = subtract, items_in(acc) * cnp.PyArray_ITEMSIZE(acc) % 8 != 0
    batch.run(&job, accumulate_block, &accumulation, accumulation.multiplier.capacity + accumulation.group * (m + n))
    return as_result(carries, dtype_of(acc))


def addmul(acc, a, b, *, workers=None):
    """Add ``a * b`` to the limbs `acc`, in place.

    The product is made as by `mul` with ``method="auto"``, and then added.

    Parameters
    ----------
    acc : ndarray of uint32 or uint64
        Writable, with at least as many limbs as a and b together.
    a, b : ndarray or int
        Limbs of the dtype of `acc` that broadcast to its batch shape, or non-negative ints.
    workers : int, optional
        The most threads to use, as for `mul`.

    Returns
    -------
    int or ndarray
        The carry out of the top limb, which is 0 or 1: an int for one number, and an array for a batch.

    Examples
    --------
    >>> acc = np.array([100, 0], np.uint64)
    >>> lm.addmul(acc, 6, 7)
    0
    >>> acc
    array([142,   0], dtype=uint64)
    """
    return accumulate(acc, a, b, False, workers)


def submul(acc, a, b, *, workers=None):
    """Subtract ``a * b`` from the limbs `acc`, in place. The parameters are those of `addmul`.

    Returns
    -------
    int or ndarray
        The borrow: 1 for each row that went below zero and wrapped around, and 0 for the others.

    Examples
    --------
    >>> acc = np.array([40, 0], np.uint32)
    >>> lm.submul(acc, 6, 7)
    1
    >>> lm.from_limbs(acc) - 2**64
    -2
    """
    return accumulate(acc, a, b, True, workers)
