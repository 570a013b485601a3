"""Schoolbook multiplication of any shape, without scratch: the kernels, tiled where they are too short."""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step
from limbmul._core.arch.kernels cimport BASECASE_LIMBS, Kernels, limb
from limbmul._core.arch.limbs cimport add, clear
from limbmul._core.runtime.job cimport interrupted
from limbmul._core.runtime.recorder cimport WORD_PRODUCTS, count

from limbmul._core.algorithms.counts import Counts


cdef enum:
    STACK_TILE_LIMBS = 1024  # of a, in a tile on the stack
    UNPOLLED_LIMBS = 1 << 16  # of a, between two looks for Ctrl-C


cdef void any_order(const Kernels *k, limb *r, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil:
    if m >= n:
        k.mul(r, a, m, b, n)
    else:
        k.mul(r, b, n, a, m)


cdef void multiply_strip(
    const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    """r = a b for a very long a and n <= BASECASE_LIMBS."""
    cdef limb overlap[BASECASE_LIMBS]
    cdef size_t i = 0, j, length
    clear(r, n)
    while i < m and not interrupted(context.job):
        length = min(m - i, <size_t>UNPOLLED_LIMBS)
        for j in range(n):
            overlap[j] = r[i + j]
        any_order(context.kernels, r + i, a + i, length, b, n)
        add(context.kernels, r + i, r + i, length + n, overlap, n)
        i += length


cdef void add_strip(
    const Context *context, limb *r, size_t room, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    """r[0, room) += a b for n <= BASECASE_LIMBS."""
    cdef limb tile[STACK_TILE_LIMBS + BASECASE_LIMBS]
    cdef size_t i = 0, length
    while i < m and not interrupted(context.job):
        length = min(m - i, <size_t>STACK_TILE_LIMBS)
        any_order(context.kernels, tile, a + i, length, b, n)
        add(context.kernels, r + i, r + i, room - i, tile, length + n)
        i += length


cdef void multiply_tiles(
    const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    cdef size_t j = 0
    clear(r, m + n)
    while j < n:
        add_strip(context, r + j, m + n - j, a, m, b + j, min(n - j, <size_t>BASECASE_LIMBS))
        j += BASECASE_LIMBS


cdef void square_tiles(const Context *context, limb *r, const limb *a, size_t n) noexcept nogil:
    """Twice the tiles below the diagonal, plus the squares on it."""
    cdef limb tile[2 * BASECASE_LIMBS]
    cdef size_t j = 0, width = BASECASE_LIMBS
    clear(r, 2 * n)
    while j + width < n:
        add_strip(context, r + 2 * j + width, 2 * (n - j) - width, a + j + width, n - j - width, a + j, width)
        j += width
    context.kernels.shift(r, r, 2 * n, 1)
    j = 0
    while j < n and not interrupted(context.job):
        width = min(width, n - j)
        context.kernels.sqr(tile, a + j, width)
        add(context.kernels, r + 2 * j, r + 2 * j, 2 * (n - j), tile, 2 * width)
        j += width


cdef void schoolbook(
    const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    count(context.job, WORD_PRODUCTS, m * n if b else n * (n + 1) // 2)
    if not b:
        if n <= BASECASE_LIMBS:
            context.kernels.sqr(r, a, n)
        else:
            square_tiles(context, r, a, n)
    elif n > BASECASE_LIMBS:
        multiply_tiles(context, r, a, m, b, n)
    elif m > UNPOLLED_LIMBS:
        multiply_strip(context, r, a, m, b, n)
    else:
        context.kernels.mul(r, a, m, b, n)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    schoolbook(context, r, a, m, b, n)


cdef bint is_schoolbook(const Step *step) noexcept nogil:
    return step.run == run


cdef class Schoolbook(Algorithm):
    def __init__(self):
        self.label("schoolbook")
        self.step.run = run

    def counts(self, m, n):
        return Counts({}, schoolbook=(m, n))
