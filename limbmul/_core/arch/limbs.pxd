# Carry propagation and other short work on limbs. B is 2^64, and a length may be 0.
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from limbmul._core.arch.kernels cimport LANE_ROWS, Kernels, Rows, double_limb, leading_zeros, limb


cdef inline size_t ceil_div(size_t x, size_t y) noexcept nogil:
    return (x + y - 1) // y


cdef inline size_t round_up(size_t x, size_t multiple) noexcept nogil:
    return ceil_div(x, multiple) * multiple


cdef inline void clear(limb *r, size_t n) noexcept nogil:
    if n:
        memset(r, 0, n * sizeof(limb))


cdef inline void copy(limb *r, const limb *x, size_t n) noexcept nogil:
    if n and r != x:
        memcpy(r, x, n * sizeof(limb))


cdef inline void copy_padded(limb *r, size_t m, const limb *x, size_t n) noexcept nogil:
    """r[0, m) = x[0, n) modulo B^m."""
    n = min(m, n)
    copy(r, x, n)
    clear(r + n, m - n)


cdef inline Rows rows_of(const limb *first, size_t n) noexcept nogil:
    """Adjacent rows of n limbs. With n = 0, every row is the first."""
    return Rows(<char *>first, n * sizeof(limb))


cdef inline void copy_short_rows(Rows r, Rows x, size_t n, size_t count) noexcept nogil:
    cdef size_t j
    for _ in range(count):
        for j in range(n):
            (<limb *>r.first)[j] = (<limb *>x.first)[j]
        r.first, x.first = r.first + r.stride, x.first + x.stride


cdef inline void copy_rows(Rows r, Rows x, size_t n, size_t count) noexcept nogil:
    """They are the same rows, or do not overlap. A short row takes far less time than a call of memcpy."""
    if r.stride == x.stride == <ssize_t>(n * sizeof(limb)):
        copy(<limb *>r.first, <limb *>x.first, n * count)
    elif n == 1:
        copy_short_rows(r, x, 1, count)
    elif n == 2:
        copy_short_rows(r, x, 2, count)
    elif n == 4:
        copy_short_rows(r, x, 4, count)
    else:
        for _ in range(count):
            copy(<limb *>r.first, <limb *>x.first, n)
            r.first, x.first = r.first + r.stride, x.first + x.stride


cdef inline Rows whole_group(Rows rows, size_t count, size_t n, limb *room) noexcept nogil:
    """LANE_ROWS rows of n limbs: these, or if they are fewer, a copy in `room` with rows of zeros added."""
    if count >= LANE_ROWS:
        return rows
    copy_rows(rows_of(room, n), rows, n, count)
    clear(room + count * n, (LANE_ROWS - count) * n)
    return rows_of(room, n)


cdef inline size_t trimmed(const limb *x, size_t n) noexcept nogil:
    """The length of x without its leading zero limbs."""
    if n == 0 or x[n - 1]:
        return n
    while n >= 4 and not (x[n - 1] | x[n - 2] | x[n - 3] | x[n - 4]):
        n -= 4
    while n and not x[n - 1]:
        n -= 1
    return n


cdef inline size_t bit_length(const limb *x, size_t n) noexcept nogil:
    n = trimmed(x, n)
    return 64 * n - leading_zeros(x[n - 1]) if n else 0


cdef inline int compare(const limb *y, size_t m, const limb *x, size_t n) noexcept nogil:
    """The sign of y - x."""
    if m > n and trimmed(y + n, m - n):
        return 1
    if n > m and trimmed(x + m, n - m):
        return -1
    n = min(m, n)
    while n:
        n -= 1
        if y[n] != x[n]:
            return 2 * (y[n] > x[n]) - 1
    return 0


cdef inline limb add_step(limb y, limb x, limb *carry) noexcept nogil:
    cdef limb partial = y + x, total = partial + carry[0]
    carry[0] = (partial < x) + (total < partial)
    return total


cdef inline limb increment(limb *r, size_t n, limb carry) noexcept nogil:
    """r += carry; returns what leaves the top."""
    cdef size_t i = 0
    while carry and i < n:
        r[i] += carry
        carry = r[i] < carry
        i += 1
    return carry


cdef inline limb decrement(limb *r, size_t n, limb borrow) noexcept nogil:
    cdef size_t i = 0
    while borrow and i < n:
        r[i], borrow = r[i] - borrow, r[i] < borrow
        i += 1
    return borrow


cdef inline int64_t adjust(limb *r, size_t n, int64_t carry) noexcept nogil:
    """r += carry, of either sign; returns the signed carry out."""
    return <int64_t>increment(r, n, carry) if carry >= 0 else -<int64_t>decrement(r, n, -carry)


cdef inline bint negate(limb *r, const limb *x, size_t n) noexcept nogil:
    """r = -x modulo B^n; returns the borrow, which is 1 unless x is 0."""
    cdef size_t low = 0, i
    while low < n and x[low] == 0:
        r[low] = 0
        low += 1
    if low == n:
        return False
    r[low] = -x[low]
    for i in range(low + 1, n):
        r[i] = ~x[i]
    return True


cdef inline limb add(const Kernels *k, limb *r, const limb *y, size_t m, const limb *x, size_t n) noexcept nogil:
    """r = y + x for m >= n; returns the carry."""
    cdef limb carry = k.add(r, y, x, n) if n else 0
    copy(r + n, y + n, m - n)
    return increment(r + n, m - n, carry)


cdef inline limb sub(const Kernels *k, limb *r, const limb *y, size_t m, const limb *x, size_t n) noexcept nogil:
    """r = y - x for m >= n; returns the borrow."""
    cdef limb borrow = k.sub(r, y, x, n) if n else 0
    copy(r + n, y + n, m - n)
    return decrement(r + n, m - n, borrow)


cdef inline limb add_clipped(const Kernels *k, limb *r, size_t m, const limb *x, size_t n) noexcept nogil:
    """r += x, where any limbs of x beyond the end of r are known to be 0."""
    return add(k, r, r, m, x, min(m, n))


cdef inline bint distance(
    const Kernels *k, limb *r, const limb *y, size_t m, const limb *x, size_t n
) noexcept nogil:
    """r = |y - x| for m >= n; returns whether y < x."""
    if compare(y, m, x, n) >= 0:
        sub(k, r, y, m, x, n)
        return False
    k.sub(r, x, y, n)
    clear(r + n, m - n)
    return True


cdef inline limb shift(const Kernels *k, limb *r, const limb *x, size_t n, int e) noexcept nogil:
    """r = floor(2^e x) for |e| < 64; returns the bits that leave the top."""
    if e and n:
        return k.shift(r, x, n, e)
    copy(r, x, n)
    return 0


cdef inline limb inverse_of_odd(limb d) noexcept nogil:
    """1 / d modulo B. Each Newton step doubles the 5 bits that the first guess has right."""
    cdef limb inverse = 3 * d ^ 2
    for _ in range(4):
        inverse *= 2 - d * inverse
    return inverse


cdef inline void divide_exactly(limb *r, const limb *x, size_t n, limb d) noexcept nogil:
    """r = x / d modulo B^n for an odd d, which is the quotient whenever d divides x."""
    cdef limb inverse = inverse_of_odd(d), borrow = 0, source, digit
    cdef size_t i
    for i in range(n):
        source = x[i]
        digit = (source - borrow) * inverse
        r[i] = digit
        borrow = <limb>(<double_limb>digit * d >> 64) + (source < borrow)


cdef inline void divide_by_cofactor(limb *r, const limb *x, size_t n, limb cofactor) noexcept nogil:
    """As divide_exactly, for d = (B - 1) / cofactor.

    Then r = B r - cofactor x, which takes the multiplications off the carry chain.
    """
    cdef limb running = 0, low, high
    cdef double_limb product
    cdef size_t i
    for i in range(n):
        product = <double_limb>x[i] * cofactor
        low, high = <limb>product, <limb>(product >> 64)
        high += running < low
        running -= low
        r[i] = running
        running -= high
