# Quotients and values as float64, rounded once. The rounding is done in integers, so no mode of the CPU changes it.
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport double_limb, leading_zeros, limb
from limbmul._core.arch.limbs cimport trimmed
from limbmul._core.arithmetic.division cimport Divisor, divide, prepare_divisor
from limbmul._core.arithmetic.workspace cimport give_back, take
from limbmul._core.cells.block cimport Block, Fault, report
from limbmul._core.cells.encoding cimport Value, bits_of, leading_bits, rarely, read_value


cdef enum:
    EXPONENT_BIAS = 1023
    INFINITE_EXPONENT = 2047


cdef inline void write_double(
    Block *b, size_t i, bint negative, limb top, bint inexact, ptrdiff_t exponent
) noexcept nogil:
    """The double nearest to (top + a fraction if inexact) 2^(exponent - 63), where top >= 2^63."""
    cdef ptrdiff_t biased = exponent + EXPONENT_BIAS, dropped = 11 + (1 - biased if biased < 1 else 0)
    cdef limb bits = 0, rest
    if dropped <= 64:
        bits, rest = top >> 1 >> (dropped - 1), top << (64 - dropped) | inexact
        bits += rest > (<limb>1 << 63) - (bits & 1)
        # The leading bit adds the 1 that the exponent lacks, and a carry out of the mantissa one more.
        bits += <limb>min(biased - 1, <ptrdiff_t>INFINITE_EXPONENT) << 52 if biased > 1 else 0
    if bits >> 52 >= INFINITE_EXPONENT:
        report(b, i, Fault.FLOAT_OVERFLOW)
    b.r[i] = bits | <limb>negative << 63


cdef inline void to_double(Block *b, size_t i) noexcept nogil:
    cdef Value v
    read_value(&v, b.x[i])
    if not v.n:
        b.r[i] = 0
        return
    cdef size_t bits = bits_of(b.x[i])
    cdef limb top = leading_bits(&v)
    cdef bint inexact = False
    if rarely(top % 1024 == 0 and v.n > 1):  # Otherwise the lower bits cannot change the rounding.
        inexact = v.limbs[v.n - 2] << (-bits % 64) or trimmed(v.limbs, v.n - 2)
    write_double(b, i, v.negative, top, inexact, bits - 1)


cdef void to_doubles(Block *b) noexcept nogil:
    cdef size_t i
    for i in range(b.count):
        to_double(b, i)


cdef limb exact_ratio(Block *b, const Value *x, const Value *y, ptrdiff_t scale, bint *inexact) noexcept nogil:
    """floor(x 2^scale / y), which has 63 or 64 bits."""
    cdef size_t m = x.n + max(scale, 0) // 64 + 1, n = y.n + max(-scale, 0) // 64 + 1
    cdef limb *dividend = take(b.w, m + n + 2)
    cdef Divisor d
    if not dividend:
        return 0
    cdef limb *divisor = dividend + m
    cdef limb *q = divisor + n
    m = shift_up(b.w.kernels, dividend, x.limbs, x.n, max(scale, 0))
    n = shift_up(b.w.kernels, divisor, y.limbs, y.n, max(-scale, 0))
    q[0] = 0
    if prepare_divisor(b.w, &d, divisor, n, m, 1):
        divide(b.w, &d, q, dividend, dividend, m)
    cdef limb ratio = q[0]
    inexact[0] = trimmed(dividend, n) != 0
    give_back(b.w, dividend)
    return ratio


cdef void divide_to_double(Block *b, size_t i) noexcept nogil:
    """Cutting each operand to 64 bits changes it by less than 2^-63 of itself, and a ratio below 2^64 by less than 2.

    The results and the ties between them are multiples of 2^9, so a ratio that is 4 away from all of them rounds
    as the true one does.
    """
    cdef Value x, y
    read_value(&x, b.x[i])
    read_value(&y, b.y[i])
    if not y.n:
        report(b, i, Fault.ZERO_DIVISOR)
        return
    if not x.n:
        b.r[i] = <limb>y.negative << 63
        return
    cdef ptrdiff_t gap = <ptrdiff_t>bits_of(b.x[i]) - <ptrdiff_t>bits_of(b.y[i])
    cdef double_limb scaled = <double_limb>leading_bits(&x) << 63
    cdef limb ratio = <limb>(scaled // leading_bits(&y))
    cdef bint inexact = True
    if x.n == y.n == 1:
        inexact = <limb>scaled != ratio * leading_bits(&y)
    elif (ratio + 4) % 512 < 8 and -1200 < gap < 1200:  # With a wider gap, the result is 0 or an overflow anyway.
        ratio = exact_ratio(b, &x, &y, 63 - gap, &inexact)
    cdef int zeros = leading_zeros(ratio | 1)
    write_double(b, i, x.negative != y.negative, ratio << zeros, inexact, gap - zeros)
