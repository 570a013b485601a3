# One cell at a time. arch/cells.h describes the encoding.
from libc.stdint cimport int64_t, uintptr_t

from limbmul._core.arch.cells cimport CELL_ADDRESS, CELL_SIGN, LONG, SMALL_BITS, cell
from limbmul._core.arch.kernels cimport leading_zeros, limb
from limbmul._core.arch.limbs cimport compare, trimmed


cdef extern from * nogil:
    """
    #define rarely(condition) __builtin_expect(!!(condition), 0)
    """
    bint rarely(bint condition) noexcept

# A cell, spelled out. `limbs` may point to `small`, so a Value is not copied.
cdef struct Value:
    const limb *limbs
    size_t n
    bint negative
    limb small


cdef inline bint is_big(cell c) noexcept nogil:
    return c & 1


cdef inline limb sign_mask(cell c) noexcept nogil:
    return c >> 63


cdef inline limb *address(cell c) noexcept nogil:
    return <limb *>(c & CELL_ADDRESS)


cdef inline limb small_magnitude(cell c) noexcept nogil:
    return (<limb>(c >> 1) ^ sign_mask(c)) - sign_mask(c)


cdef inline cell small_cell(int64_t value) noexcept nogil:
    return <limb>value << 1


cdef inline cell big_cell(const limb *at, size_t length_field, bint negative) noexcept nogil:
    return <limb>negative << 63 | length_field << 48 | <uintptr_t>at | 1


cdef inline size_t length_field(cell c) noexcept nogil:
    return <limb>c >> 48 & LONG & -(c & 1)


cdef inline size_t stored_length(cell c) noexcept nogil:
    cdef size_t n = length_field(c)
    return address(c)[0] if rarely(n == LONG) else n


cdef inline size_t length(cell c) noexcept nogil:
    """The limbs of the magnitude."""
    return stored_length(c) + (~c & (c != 0))


cdef inline size_t room_for(size_t limbs) noexcept nogil:
    """The room that values of this many limbs in all may take. One of LONG limbs or more also stores its length."""
    return limbs + limbs // LONG


cdef inline cell negated(cell c) noexcept nogil:
    return c ^ CELL_SIGN if is_big(c) else -c


cdef inline void read_value(Value *v, cell c) noexcept nogil:
    v.n, v.negative, v.small = length(c), c < 0, small_magnitude(c)
    v.limbs = address(c) if is_big(c) else &v.small
    if rarely(v.n >= LONG):
        v.limbs -= v.n


cdef inline limb top_limb(cell c) noexcept nogil:
    if not is_big(c):
        return small_magnitude(c)
    return (address(c) + (0 if rarely(length_field(c) == LONG) else length_field(c)) - 1)[0]


cdef inline size_t bits_of(cell c) noexcept nogil:
    return 64 * length(c) - leading_zeros(top_limb(c)) if c else 0


cdef inline limb leading_bits(const Value *v) noexcept nogil:
    """The top 64 bits of a value that is not zero."""
    cdef limb top = v.limbs[v.n - 1], below = v.limbs[v.n - 2] if v.n > 1 else 0
    return top << leading_zeros(top) | below >> 1 >> (63 - leading_zeros(top))


cdef inline cell seal_trimmed(limb **free, size_t n, bint negative) noexcept nogil:
    """The cell of the n limbs just written at `free`, which moves past them unless the cell can hold the value."""
    cdef limb *x = free[0]
    if rarely(n >= LONG):
        x[n], free[0] = n, x + n + 1
        return big_cell(x + n, LONG, negative)
    cdef limb low = x[0] & -<limb>(n != 0), sign = -<limb>negative
    cdef limb big = -<limb>((n > 1) | (low >> SMALL_BITS != 0))
    free[0] = x + (n & big)
    return big_cell(x, n, negative) & big | small_cell((low ^ sign) - sign) & ~big


cdef inline cell seal(limb **free, size_t n, bint negative) noexcept nogil:
    """As `seal_trimmed`, for limbs that may have leading zeros."""
    return seal_trimmed(free, trimmed(free[0], n), negative)


cdef inline int compare_cells(cell x, cell y) noexcept nogil:
    """The sign of x - y. Random signs cost no branch."""
    cdef Value u, v
    if not is_big(x | y):
        return (x > y) - (x < y)
    cdef size_t m = length(x), n = length(y)
    cdef limb p = top_limb(x), q = top_limb(y)
    cdef int differ = (x ^ y) < 0, lead = 4 * differ + 2 * ((m > n) - (m < n)) + (p > q) - (p < q)
    if lead == 0 and x != y:
        read_value(&u, x)
        read_value(&v, y)
        lead = compare(u.limbs, m, v.limbs, m)
    return ((lead > 0) - (lead < 0)) * (1 - 2 * (x < 0))
