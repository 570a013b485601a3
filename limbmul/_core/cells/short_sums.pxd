# Sums of short values, which are kept as a column for each limb.
from libc.stdint cimport int64_t, uintptr_t

from limbmul._core.arch.cells cimport cell
from limbmul._core.arch.kernels cimport double_limb, limb, prefetch
from limbmul._core.arch.limbs cimport negate
from limbmul._core.cells.block cimport SHORT_LIMBS
from limbmul._core.cells.encoding cimport address, length_field, sign_mask, small_magnitude


cdef extern from * nogil:
    """
    static const uint64_t KEEP[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
    """
    const limb KEEP[16]  # From KEEP + 8 - n on, n masks of ones and then zeros.


cdef enum:
    LIMBS_AHEAD = 128  # The limbs of neighbours usually follow each other, so those 1 KiB on are prefetched.


cdef inline void load_padded(limb *out, cell c, size_t width) noexcept nogil:
    """The magnitude as `width` <= 8 limbs, which hold it. There is no branch for a mixed array to mispredict."""
    cdef uintptr_t big = -(c & 1)
    cdef const limb *x = <const limb *>(<uintptr_t>address(c) & big | <uintptr_t>&KEEP[0] & ~big)
    cdef const limb *keep = &KEEP[8] - length_field(c)
    cdef size_t j
    prefetch(x + LIMBS_AHEAD)
    out[0] = x[0] & big | small_magnitude(c) & ~big
    for j in range(1, width):
        out[j] = x[j] & keep[j]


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
