# Shifts, which round down as Python's do.
from libc.math cimport ldexp
from libc.stdint cimport int64_t

from limbmul._core.arch.cells cimport CELLS_SHIFT_DOWN, CELL_LANE_LIMBS, cell
from limbmul._core.arch.kernels cimport Kernels, limb
from limbmul._core.arch.limbs cimport clear, increment, shift, trimmed
from limbmul._core.cells.block cimport SHORT_LIMBS, Block, Fault, report
from limbmul._core.cells.encoding cimport (
    Value, bits_of, is_big, leading_bits, length, read_value, seal, seal_trimmed, small_cell
)
from limbmul._core.cells.staging cimport are_equal
from limbmul._core.runtime.job cimport cancelled_at


cdef double as_double(cell count) noexcept nogil:
    """A count >= 0 as a double, for a bound. It is capped near 2^500, which is finite and still beyond any memory."""
    cdef Value v
    if not is_big(count):
        return count >> 1
    read_value(&v, count)
    return ldexp(leading_bits(&v), min(bits_of(count), <size_t>500) - 64)


cdef double left_shift_bound(cell x, cell count) noexcept nogil:
    return length(x) + <double>1 + as_double(count) / 64 if x and count >= 0 else 0


cdef double right_shift_bound(cell x, cell count) noexcept nogil:
    """Rounding down may add a limb. The count matters only for values too long for the lanes."""
    cdef size_t n = length(x)
    if n <= CELL_LANE_LIMBS or count < 0:
        return n + 1
    return 1 if is_big(count) else n + 1 - min(n, <size_t>(count >> 1) // 64)


cdef inline size_t shift_up(const Kernels *k, limb *r, const limb *x, size_t n, size_t bits) noexcept nogil:
    """r = x 2^bits for a trimmed x that is not zero, and does not overlap r. Returns the trimmed length."""
    cdef size_t whole = bits // 64, e = bits % 64, j
    cdef limb spill = 0
    clear(r, whole)
    if n > 2 * SHORT_LIMBS:
        spill = shift(k, r + whole, x, n, e)
    else:
        for j in range(n):
            r[whole + j], spill = x[j] << e | spill, x[j] >> 1 >> (63 - e)
    r[whole + n] = spill
    return whole + n + (spill != 0)


cdef void shift_left(Block *b, size_t i) noexcept nogil:
    cdef Value v
    read_value(&v, b.x[i])
    if b.y[i] < 0:
        report(b, i, Fault.NEGATIVE_SHIFT)
    elif not v.n:
        b.r[i] = 0
    elif not cancelled_at(b.w.job, b.y[i] >> 7):
        b.r[i] = seal_trimmed(&b.free, shift_up(b.w.kernels, b.free, v.limbs, v.n, b.y[i] >> 1), v.negative)


cdef void shift_right(Block *b, size_t i) noexcept nogil:
    cdef size_t bits = ~<size_t>0 if is_big(b.y[i]) else b.y[i] >> 1, whole = bits // 64, n
    cdef bint inexact
    cdef Value v
    read_value(&v, b.x[i])
    if b.y[i] < 0:
        report(b, i, Fault.NEGATIVE_SHIFT)
    elif not is_big(b.x[i]):
        b.r[i] = small_cell(b.x[i] >> 1 >> min(bits, <size_t>63))
    elif whole >= v.n:
        b.r[i] = small_cell(-<int64_t>v.negative)
    elif not cancelled_at(b.w.job, v.n):
        n = v.n - whole
        shift(b.w.kernels, b.free, v.limbs + whole, n, -<int>(bits % 64))
        inexact = v.negative and (v.limbs[whole] & ((<limb>1 << bits % 64) - 1) or trimmed(v.limbs, whole))
        b.free[n] = increment(b.free, n, inexact)
        b.r[i] = seal(&b.free, n + 1, v.negative)


cdef void shift_right_block(Block *b) noexcept nogil:
    cdef size_t i
    if b.y[0] >= 0 and not is_big(b.y[0]) and are_equal(b.y, b.count):
        combine_in_lanes(b, CELLS_SHIFT_DOWN, shift_right)
        return
    for i in range(b.count):
        shift_right(b, i)
