# Sums of short values, which are kept as a column for each limb.
from libc.stdint cimport int64_t

from limbmul._core.arch.cells cimport cell, load_padded
from limbmul._core.arch.kernels cimport double_limb, limb
from limbmul._core.arch.limbs cimport negate
from limbmul._core.cells.block cimport SHORT_LIMBS
from limbmul._core.cells.encoding cimport sign_mask


cdef inline void add_short(double_limb *columns, cell c, size_t width) noexcept nogil:
    """Each limb is added to a column of two limbs, so nothing carries until the end.

    A negative value is ~x + 1 - B^width. Only ~x is added here, and the last column counts how often the rest is due.
    """
    cdef limb x[SHORT_LIMBS]
    cdef size_t j
    load_padded(x, c, width)
    for j in range(width):
        columns[j] += x[j] ^ sign_mask(c)
    columns[width] += c < 0


cdef inline void remove_short(double_limb *columns, cell c, size_t width) noexcept nogil:
    """Undo `add_short`."""
    cdef limb x[SHORT_LIMBS]
    cdef size_t j
    load_padded(x, c, width)
    for j in range(width):
        columns[j] -= x[j] ^ sign_mask(c)
    columns[width] -= c < 0


cdef inline bint carry_columns(limb *x, const double_limb *columns, size_t width) noexcept nogil:
    """The magnitude of the columns' sum, in width + 1 limbs. Returns whether it is negative."""
    cdef double_limb carry = columns[width]
    cdef size_t j
    for j in range(width):
        carry += columns[j]
        x[j], carry = <limb>carry, carry >> 64
    x[width] = <limb>(carry - columns[width])
    return <int64_t>x[width] < 0 and negate(x, x, width + 1)
