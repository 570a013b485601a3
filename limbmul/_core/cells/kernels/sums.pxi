# Sums, differences and the bitwise operations. Each result is within a limb of the longer operand.
from libc.stdint cimport int64_t

from limbmul._core.arch cimport limbs
from limbmul._core.arch.cells cimport (
    CELLS_ADD, CELLS_AND, CELLS_OR, CELLS_SUBTRACT, CELL_LANE_LIMBS, CellKernels, Combination, cell, cell_kernels
)
from limbmul._core.arch.kernels cimport LANE_ROWS, limb
from limbmul._core.arch.limbs cimport copy_padded, negate
from limbmul._core.arithmetic.workspace cimport give_back, take
from limbmul._core.cells.block cimport Block, Bound, ElementKernel
from limbmul._core.cells.encoding cimport Value, length, length_field, read_value, seal, seal_trimmed
from limbmul._core.runtime.job cimport cancelled_at


cdef double longer_and_one(cell x, cell y) noexcept nogil:
    return max(length(x), length(y)) + 1


cdef double and_bound(cell x, cell y) noexcept nogil:
    """An operand that is not negative masks the other."""
    cdef size_t m = length(x), n = length(y)
    return 1 + (max(m, n) if x < 0 and y < 0 else n if x < 0 else m if y < 0 else min(m, n))


cdef double or_bound(cell x, cell y) noexcept nogil:
    """A negative operand masks the other. That matters only for values too long for the lanes."""
    cdef size_t m = length(x), n = length(y)
    if max(m, n) <= CELL_LANE_LIMBS or (x | y) >= 0:
        return 1 + max(m, n)
    return 1 + (min(m, n) if x < 0 and y < 0 else m if x < 0 else n)


cdef inline int64_t combined(Combination how, int64_t x, int64_t y) noexcept nogil:
    return x & y if how == CELLS_AND else x | y if how == CELLS_OR else x ^ y


cdef void add_values(Block *b, size_t i) noexcept nogil:
    cdef Value values[2]
    read_value(&values[0], b.x[i])
    read_value(&values[1], b.y[i])
    values[1].negative ^= b.variant == CELLS_SUBTRACT
    cdef const Value *longer = &values[values[0].n < values[1].n]
    cdef const Value *shorter = &values[values[0].n >= values[1].n]
    cdef size_t m = longer.n
    cdef bint negative = longer.negative
    cdef limb carry
    if negative == shorter.negative:
        b.free[m] = carry = limbs.add(b.w.kernels, b.free, longer.limbs, m, shorter.limbs, shorter.n)
        b.r[i] = seal_trimmed(&b.free, m + carry, negative)
    else:
        negative ^= limbs.distance(b.w.kernels, b.free, longer.limbs, m, shorter.limbs, shorter.n)
        b.r[i] = seal(&b.free, m, negative)


cdef void write_twos_complement(limb *r, size_t n, cell c) noexcept nogil:
    cdef Value v
    read_value(&v, c)
    copy_padded(r, n, v.limbs, v.n)
    if v.negative:
        negate(r, r, n)


cdef void combine_bits(Block *b, size_t i) noexcept nogil:
    cdef cell x = b.x[i], y = b.y[i]
    cdef Bound bound = and_bound if b.variant == CELLS_AND else or_bound if b.variant == CELLS_OR else longer_and_one
    cdef size_t n = <size_t>bound(x, y), j
    cdef limb *r = b.free
    cdef limb *other = take(b.w, n)
    cdef Combination how = <Combination>b.variant
    if not other:
        return
    write_twos_complement(r, n, x)
    write_twos_complement(other, n, y)
    for j in range(n):
        r[j] = combined(how, r[j], other[j])
    give_back(b.w, other)
    if combined(how, x, y) < 0:
        negate(r, r, n)
    b.r[i] = seal(&b.free, n, combined(how, x, y) < 0)


cdef void combine_in_lanes(Block *b, Combination how, ElementKernel element) noexcept nogil:
    """Where the lanes stop at a long value, a group of elements goes one by one."""
    cdef const CellKernels *k = cell_kernels(b.w.kernels)
    cdef size_t start = 0, i
    while start < b.count:
        if max(length_field(b.x[start]), length_field(b.y[start])) <= CELL_LANE_LIMBS:
            start += k.combine(how, b.r + start, b.x + start, b.y + start, b.count - start, &b.free)
        for i in range(start, min(start + LANE_ROWS, b.count)):
            if cancelled_at(b.w.job, length_field(b.x[i]) | length_field(b.y[i])):
                return
            element(b, i)
        start += LANE_ROWS


cdef void combine_block(Block *b) noexcept nogil:
    cdef Combination how = <Combination>b.variant
    combine_in_lanes(b, how, add_values if how in (CELLS_ADD, CELLS_SUBTRACT) else combine_bits)
