"""The odd-even scheme: Brent and Zimmermann, "Modern Computer Arithmetic", Algorithm 1.5.

The operands are polynomials in x = B^w, and A = A0(x^2) + x A1(x^2). Each halving shortens both of them,
whatever their lengths. A coefficient of a factor takes w + 1 limbs, the last for the carries of its sums,
and one of a product 2w + 1. If b has q blocks, there are k <= ceil(log2 q) halvings. Each at most doubles
a factor's coefficients and halves the terms of a product's, so these stay below 2^k B^w and 4 q^2 B^2w. Every
difference leaves a sum of such terms, which is not negative. So nothing spills into the next coefficient, and
a whole polynomial is added in one pass.
"""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport Kernels, limb
from limbmul._core.arch.limbs cimport add, add_clipped, ceil_div, clear, copy, copy_padded, sub
from limbmul._core.runtime.job cimport cancelled_at
from limbmul._core.runtime.recorder cimport ADDITIONS, count

from limbmul._core.algorithms.counts import Counts


cdef enum:
    BLOCKS = 4  # of b, unless a plan sets the width
    MAX_RATIO = 16  # Longer operands go in chunks, which bounds the scratch.


cdef struct Blocks:
    const Context *context
    size_t width, narrow, wide
    bint padded


cdef struct Polynomial:
    limb *limbs
    size_t terms


cdef inline bint stopped(const Blocks *blocks) noexcept nogil:
    return cancelled_at(blocks.context.job, blocks.width)


cdef void multiply_terms(const Blocks *blocks, limb *c, const limb *u, const limb *v, limb *scratch) noexcept nogil:
    """The carry limbs are small, so they cost two rows and not a longer product."""
    cdef size_t w = blocks.width
    multiply(blocks.context, c, u, w, v, w, scratch)
    c[2 * w] = u[w] * v[w]
    if u[w]:
        c[2 * w] += blocks.context.kernels.addmul_1(c + w, c + w, v, w, u[w])
    if v[w]:
        c[2 * w] += blocks.context.kernels.addmul_1(c + w, c + w, u, w, v[w])


cdef Polynomial take_alternate(const Blocks *blocks, limb *room, Polynomial p, size_t parity) noexcept nogil:
    cdef size_t terms = (p.terms + 1 - parity) // 2, i
    for i in range(terms):
        if not stopped(blocks):
            copy(room + i * blocks.narrow, p.limbs + (2 * i + parity) * blocks.narrow, blocks.narrow)
    return Polynomial(room, terms)


cdef void add_terms(const Blocks *blocks, Polynomial total, size_t shift, Polynomial p) noexcept nogil:
    cdef limb *at = total.limbs + shift * blocks.narrow
    blocks.context.kernels.add(at, at, p.limbs, p.terms * blocks.narrow)


cdef inline bint pads(const Blocks *blocks, size_t p, size_t q) noexcept nogil:
    """Multiplying b by x balances the outer products, and saves work when both lengths are odd."""
    return blocks.padded and p % 2 and q % 2


cdef Polynomial multiply_polynomials(
    const Blocks *blocks, limb *c, Polynomial a, Polynomial b, limb *scratch
) noexcept nogil:
    cdef const Kernels *k = blocks.context.kernels
    cdef size_t narrow = blocks.narrow, wide = blocks.wide, terms = a.terms + b.terms - 1, i
    if a.terms < b.terms:
        a, b = b, a
    if cancelled_at(blocks.context.job, terms * blocks.width):
        return Polynomial(c, terms)
    if b.terms == 1:
        for i in range(terms):
            if not stopped(blocks):
                multiply_terms(blocks, c + i * wide, a.limbs + i * narrow, b.limbs, scratch)
        return Polynomial(c, terms)

    cdef Polynomial a0 = take_alternate(blocks, scratch, a, 0)
    cdef Polynomial a1 = take_alternate(blocks, a0.limbs + a0.terms * narrow, a, 1)
    cdef Polynomial b0 = take_alternate(blocks, a1.limbs + a1.terms * narrow, b, 0)
    cdef Polynomial b1 = take_alternate(blocks, b0.limbs + b0.terms * narrow, b, 1)
    cdef size_t room = (a0.terms + b0.terms) * wide
    cdef limb *products = b1.limbs + b1.terms * narrow
    cdef limb *rest = products + 3 * room

    # Plain:  the odd terms are (A0 + A1)(B0 + B1) - first - second,    the even ones first + y second.
    # Padded: the even terms are (A0 + A1)(B0 + y B1) - first - y second, the odd ones first + second.
    cdef bint padded = pads(blocks, a.terms, b.terms)
    for i in range(a0.terms + b0.terms):
        if not stopped(blocks):
            clear(products + i * wide, wide)
    cdef Polynomial first = multiply_polynomials(blocks, products, a1 if padded else a0, b0, rest)
    cdef Polynomial second = multiply_polynomials(blocks, products + room, a0 if padded else a1, b1, rest)
    if stopped(blocks):
        return Polynomial(c, terms)
    add_terms(blocks, a0, 0, a1)
    add_terms(blocks, b0, padded, b1)
    cdef Polynomial middle = multiply_polynomials(blocks, products + 2 * room, a0, b0, rest)
    if stopped(blocks):
        return Polynomial(c, terms)

    cdef limb *at = middle.limbs + padded * wide
    k.sub(at, at, second.limbs, second.terms * wide)
    sub(k, middle.limbs, middle.limbs, middle.terms * wide, first.limbs, first.terms * wide)
    at = first.limbs + (not padded) * wide
    add(k, at, at, second.terms * wide, second.limbs, second.terms * wide)
    for i in range(terms):
        copy(c + i * wide, (first if i % 2 == <size_t>padded else middle).limbs + i // 2 * wide, wide)
    count(blocks.context.job, ADDITIONS, 5)
    return Polynomial(c, terms)


cdef Blocks blocks_for(const Step *step, const Context *context, size_t n) noexcept nogil:
    cdef size_t width = step.parameter or ceil_div(n, BLOCKS)
    return Blocks(context, width, width + 1, 2 * width + 1, (<const bint *>step.data)[0])


cdef Polynomial cut(const Blocks *blocks, limb *room, const limb *x, size_t n) noexcept nogil:
    cdef size_t w = blocks.width, terms = ceil_div(n, w), i
    for i in range(terms):
        if not stopped(blocks):
            copy_padded(room + i * blocks.narrow, blocks.narrow, x + i * w, min(w, n - i * w))
    return Polynomial(room, terms)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef Blocks blocks = blocks_for(step, context, n)
    cdef Polynomial p = cut(&blocks, scratch, a, m)
    cdef Polynomial q = cut(&blocks, p.limbs + p.terms * blocks.narrow, b if b else a, n)
    cdef limb *room = q.limbs + q.terms * blocks.narrow
    cdef Polynomial c = multiply_polynomials(&blocks, room, p, q, room + (p.terms + q.terms) * blocks.wide)
    cdef size_t i, start
    if context.job.cancelled:
        return
    clear(r, m + n)
    for i in range(c.terms):
        start = i * blocks.width
        add_clipped(context.kernels, r + start, m + n - start, c.limbs + i * blocks.wide, blocks.wide)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef Blocks blocks = blocks_for(step, context, n)
    cdef size_t p = ceil_div(m, blocks.width), q = ceil_div(n, blocks.width)
    cdef size_t total = (p + q) * (blocks.narrow + blocks.wide)
    while q > 1:
        total += (p + q) * blocks.narrow
        p, q = (p + 1) // 2, (q + 1) // 2
        total += 3 * (p + q) * blocks.wide
    return total + need(context, blocks.width, blocks.width, False)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    return min(m, MAX_RATIO * n) if n >= 2 else 0


cdef (size_t, size_t) count_blocks(size_t p, size_t q, bint padded) noexcept:
    """The block products of p by q blocks, and the blocks that pass through the halvings."""
    if min(p, q) == 1:
        return p * q, 0
    cdef size_t moved = p & q & 1 if padded else 0  # Padding exchanges the even and the odd blocks of a.
    cdef (size_t, size_t) even = count_blocks((p + 1) // 2 - moved, (q + 1) // 2, padded)
    cdef (size_t, size_t) odd = count_blocks(p // 2 + moved, q // 2, padded)
    cdef (size_t, size_t) sums = count_blocks((p + 1) // 2, (q + 1) // 2, padded)
    return even[0] + odd[0] + sums[0], p + q + even[1] + odd[1] + sums[1]


cdef class OddEvenKaratsuba(Algorithm):
    """With blocks of `width` limbs, or by default a quarter of the short operand."""

    cdef bint padded

    def __init__(self, size_t width=0, bint padded=False):
        self.label("karatsuba_odd_even")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.parameter = width
        self.padded = padded
        self.step.data = &self.padded

    def counts(self, m, n):
        width = <object>(self.step.parameter or ceil_div(n, BLOCKS))
        p, q = -(-m // width), -(-n // width)
        leaves, terms = count_blocks(p, q, self.padded)
        # Every term is moved in and out, and about every other leaf has a carry limb to multiply by.
        passes, added = 3 * (terms + p + q), width * (4.5 * terms + 3 * (p + q))
        return Counts({(width, width): leaves}, passes, added, 0.5 * width * leaves)
