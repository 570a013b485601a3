# Operations that make no limbs: orders, signs and counts.
from libc.stdint cimport int64_t

from limbmul._core.arch.cells cimport CellKernels, cell, cell_kernels
from limbmul._core.arch.kernels cimport limb
from limbmul._core.cells.block cimport Block
from limbmul._core.cells.encoding cimport Value, bits_of, compare_cells, length, negated, read_value, small_cell
from limbmul._core.runtime.job cimport interrupted


cdef extern from * nogil:
    int ones_in "__builtin_popcountll" (limb x) noexcept


cdef void order_block(Block *b, bint picking) noexcept nogil:
    """The variant is the set of orders for which x wins. Where the lanes stop at a long value, it is compared here."""
    cdef const CellKernels *k = cell_kernels(b.w.kernels)
    cdef size_t i = 0
    cdef bint holds
    while True:
        if picking:
            i += k.pick(b.r + i, b.x + i, b.y + i, b.count - i, b.variant)
        else:
            i += k.compare(<char *>b.r + i, b.x + i, b.y + i, b.count - i, b.variant)
        if i == b.count or interrupted(b.w.job):
            return
        holds = b.variant >> (compare_cells(b.x[i], b.y[i]) + 1) & 1
        if picking:
            b.r[i] = b.x[i] if holds else b.y[i]
        else:
            (<char *>b.r)[i] = holds
        i += 1


cdef void compare_block(Block *b) noexcept nogil:
    order_block(b, False)


cdef void pick_block(Block *b) noexcept nogil:
    order_block(b, True)


cdef void negate_block(Block *b) noexcept nogil:
    """The variant says which values change sign: those LESS than zero, those GREATER, both or neither."""
    cdef cell x
    cdef size_t i
    for i in range(b.count):
        x = b.x[i]
        b.r[i] = x ^ (x ^ negated(x)) & -<cell>(b.variant >> 2 * (x >= 0) & 1)


cdef void take_sign(Block *b, size_t i) noexcept nogil:
    b.r[i] = small_cell((b.x[i] > 0) - (b.x[i] < 0))


cdef void count_ones(Block *b, size_t i) noexcept nogil:
    cdef int64_t ones = 0
    cdef size_t j
    cdef Value v
    read_value(&v, b.x[i])
    for j in range(v.n):
        ones += ones_in(v.limbs[j])
    b.r[i] = small_cell(ones)


cdef void count_bits(Block *b, size_t i) noexcept nogil:
    b.r[i] = bits_of(b.x[i])


cdef void count_limbs(Block *b, size_t i) noexcept nogil:
    b.r[i] = length(b.x[i])
