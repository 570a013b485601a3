# Linear passes that stay inline and scalar when short: a kernel costs a call, and its vector loads stall on limbs
# that were just stored one by one. r may be x or y.
from limbmul._core.arch.kernels cimport Kernels, double_limb, limb
from limbmul._core.arch.limbs cimport add, add_step, copy, decrement, increment, negate, shift


cdef extern from * nogil:
    bint carries "__builtin_add_overflow" (limb y, limb x, limb *sum) noexcept
    bint borrows "__builtin_sub_overflow" (limb y, limb x, limb *difference) noexcept
    bint unlikely(bint condition) noexcept  # Cython's own macro

cdef enum:
    INLINE_LIMBS = 8
    INLINE_SHIFT_LIMBS = 16


cdef inline double_limb join(limb high, limb low) noexcept nogil:
    return <double_limb>high << 64 | low


cdef inline limb high_product(limb x, limb y) noexcept nogil:
    """Beside x * y, this costs a second multiplication, but gcc passes whole products through the stack."""
    return <limb>(<double_limb>x * y >> 64)


cdef inline limb rotated(limb x, int e) noexcept nogil:
    return x << (e & 63) | x >> (-e & 63)


cdef inline limb shift_up(const Kernels *k, limb *r, const limb *x, size_t n, int e) noexcept nogil:
    """r = 2^e x for 0 <= e < 64; returns the bits that leave the top."""
    cdef limb staying = ~<limb>0 << e, moving = 0, current
    cdef size_t i
    if n > INLINE_SHIFT_LIMBS:
        return shift(k, r, x, n, e)
    for i in range(n):
        current = rotated(x[i], e)
        r[i] = current & staying | moving
        moving = current & ~staying
    return moving


cdef inline void shift_down(const Kernels *k, limb *r, const limb *x, size_t n, int e) noexcept nogil:
    """r = floor(x / 2^e) for 0 <= e < 64."""
    cdef limb staying = ~<limb>0 >> e, moving = 0, current
    cdef size_t i
    if n > INLINE_SHIFT_LIMBS:
        shift(k, r, x, n, -e)
        return
    for i in reversed(range(n)):
        current = rotated(x[i], -e)
        r[i] = current & staying | moving
        moving = current & ~staying


cdef inline limb add_limbs(const Kernels *k, limb *r, const limb *y, const limb *x, size_t n) noexcept nogil:
    """r = y + x; returns the carry."""
    cdef limb carry = 0
    cdef size_t i
    if n > INLINE_LIMBS:
        return k.add(r, y, x, n)
    for i in range(n):
        r[i] = add_step(y[i], x[i], &carry)
    return carry


cdef inline limb sub_limbs(const Kernels *k, limb *r, const limb *y, const limb *x, size_t n) noexcept nogil:
    """r = y - x; returns the borrow."""
    cdef limb carry = 1
    cdef size_t i
    if n > INLINE_LIMBS:
        return k.sub(r, y, x, n)
    for i in range(n):
        r[i] = add_step(y[i], ~x[i], &carry)
    return 1 - carry


cdef inline limb sub_multiple(const Kernels *k, limb *r, const limb *x, size_t n, limb c) noexcept nogil:
    """r -= c x; returns the borrow."""
    cdef limb borrow = 0, high, partial
    cdef size_t i
    if n > INLINE_LIMBS:
        return k.submul_1(r, r, x, n, c)
    for i in range(n):
        high = high_product(x[i], c) + borrows(r[i], x[i] * c, &partial)
        borrow = high + borrows(partial, borrow, &r[i])
    return borrow


cdef inline limb scale_and_add(const Kernels *k, limb *r, size_t n, limb c, limb carry) noexcept nogil:
    """r = c r + carry; returns what leaves the top."""
    cdef limb top
    cdef size_t i
    if n > INLINE_LIMBS:
        top = k.mul_1(r, r, n, c)
        return top + increment(r, n, carry)
    for i in range(n):
        top = high_product(r[i], c)
        carry = top + carries(r[i] * c, carry, &r[i])
    return carry


cdef inline limb combine_padded(
    const Kernels *k, limb *r, const limb *y, size_t m, const limb *x, size_t n, int e, bint subtract, bint carry_in
) noexcept nogil:
    """r[0, max(m, n)) = y + or - (floor(2^e x) + carry_in), for any lengths.

    Returns the magnitude of what leaves the top. r may be an operand that is as long as it is.
    """
    cdef limb carry = 0
    if m < n:  # x goes first, since r may be x. The carry of adding y makes up for a borrow.
        carry = shift(k, r, x, n, e)
        if subtract:
            carry += negate(r, r, n)
            carry -= add(k, r, r, n, y, m)
        else:
            carry += add(k, r, r, n, y, m)
    elif n and e:
        carry = (k.shift_sub if subtract else k.shift_add)(r, y, x, n, e)
    elif n:
        carry = sub_limbs(k, r, y, x, n) if subtract else add_limbs(k, r, y, x, n)
    if m > n:
        copy(r + n, y + n, m - n)
        carry = decrement(r + n, m - n, carry) if subtract else increment(r + n, m - n, carry)
    if carry_in:
        carry += decrement(r, max(m, n), 1) if subtract else increment(r, max(m, n), 1)
    return carry
