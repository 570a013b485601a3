"""Division as a function of limb arrays."""

import numpy as np

cimport numpy as cnp

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.algorithms.multiplier cimport product_nanoseconds
from limbmul._core.arch.kernels cimport Rows, limb, row_at
from limbmul._core.arithmetic.division cimport divide_padded
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.rows.batch cimport Batch, dtype_of, items_in
from limbmul._core.rows.conversion cimport limb_operands
from limbmul._core.runtime.job cimport Job, begin

cnp.import_array()


cdef struct Division:
    const Context *context
    size_t m, n

cdef struct DivisionRows:  # in the order in which they join the batch
    Rows a, b, q, r


cdef void divide_block(void *argument, const Rows *operands, size_t count, limb *scratch) noexcept nogil:
    cdef const Division *d = <const Division *>argument
    cdef const DivisionRows *rows = <const DivisionRows *>operands
    cdef size_t i
    cdef Workspace w
    open_workspace(&w, d.context)
    for i in range(count):
        divide_padded(&w, row_at(rows.q, i), row_at(rows.r, i), row_at(rows.a, i), d.m, row_at(rows.b, i), d.n)
    close_workspace(&w)


def divmod(a, b, out=None):
    """Divide one number by another, with a remainder.

    Parameters
    ----------
    a, b : ndarray of uint32 or uint64, or int
        Limbs of one dtype, whose batch shapes broadcast. One of the two may be a non-negative int.
    out : tuple of two ndarrays, optional
        Where to put the quotient and the remainder. They may overlap the operands, and either may be None.

    Returns
    -------
    quotient : ndarray
        As many limbs as `a` has.
    remainder : ndarray
        As many limbs as `b` has.

    Raises
    ------
    ZeroDivisionError
        If a divisor is zero. Nothing is written then.

    Examples
    --------
    >>> lm.primitives.divmod(lm.to_limbs(2**64 + 7), 10)
    (array([1844674407370955162,                   0], dtype=uint64), array([3], dtype=uint64))
    """
    a, b = limb_operands(a, b)
    if out is not None and not (isinstance(out, tuple) and len(out) == 2):
        raise TypeError(f"out must be a tuple of a quotient and a remainder, not {type(out).__name__}")
    q, r = out or (None, None)
    cdef Job job
    cdef Context chain[MAX_CHAIN]
    cdef Method method = automatic()
    cdef Batch batch = Batch()
    begin(&job, None)
    cdef Division division = Division(method.bind(chain, &job), batch.read(a), batch.read(b))
    q = batch.write(dtype_of(a), items_in(a), division.m, q)
    r = batch.write(dtype_of(a), items_in(b), division.n, r)
    if batch.rows and not np.asarray(b).any(-1).all():
        raise ZeroDivisionError("division by zero")
    if out is not None and np.may_share_memory(q, r):  # The remainder is written last, however the two are staged.
        q[...], r[...] = divmod(a, b)
        return q, r
    batch.plan_threads(&job, 20 + 2 * product_nanoseconds(division.m, division.n))
    batch.run(&job, divide_block, &division, 0)
    return q, r
