"""Schönhage and Strassen's multiplication: a cyclic convolution of length 2^order modulo 2^N + 1.

There 2 is a root of unity of order 2N, so every twiddle is a shift. A residue is w = N / 64 limbs and a small
signed top limb, which counts multiples of 2^N = -1.
See Zuras, "More on Squaring and Multiplying Large Integers", X.

The pieces have p limbs, with m + n <= p 2^order. So the product has ceil(m / p) + ceil(n / p) - 1 <= 2^order
coefficients, and none wraps around. Each is below 2^order B^2p, which w > 2p limbs hold. Shifting leaves a
top limb of a few units, and each level of sums at most doubles one, so it stays far below 2^63.
"""

from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport Kernels, check, double_limb, leading_zeros, limb
from limbmul._core.arch.limbs cimport (
    add_clipped, adjust, ceil_div, clear, copy_padded, decrement, increment, round_up, trimmed
)
from limbmul._core.runtime.job cimport interrupted
from limbmul._core.runtime.recorder cimport TRANSFORMS, count

from limbmul._core.algorithms.ntt import transform_counts


cdef enum:
    MAX_RATIO = 4  # Longer operands go in chunks.
    POLL_RESIDUES = 256

cdef struct Sizes:
    size_t order, length, piece, width

cdef struct FermatRing:
    const Context *context
    size_t w
    const limb *zero
    limb *spare  # A butterfly writes here and then exchanges pointers, so nothing is copied.
    limb *product
    limb *rest


cdef Sizes sizes_of_order(size_t total, size_t order) noexcept nogil:
    """The root 2^(2N / length) must be a whole power of two."""
    cdef size_t length = <size_t>1 << order, piece = ceil_div(total, length)
    return Sizes(order, length, piece, round_up(2 * piece + 1, length // 128 or 1))


cdef double_limb karatsuba_cost(size_t width) noexcept nogil:
    """256 width^1.585, within 1%: with width = 2^k (1 + t), that is 256 3^k (1 + 1.585 t + 0.415 t^2)."""
    cdef size_t k = 63 - leading_zeros(width), t = (width << leading_zeros(width) >> 55) - 256
    cdef double_limb total = 256 + t * (406 * 256 + 106 * t) // 65536
    for _ in range(k):
        total *= 3
    return total


cdef inline double_limb cost(Sizes sizes) noexcept nogil:
    """For each residue: its butterflies, and a product that weighs 7 / 5 as much for each unit."""
    return sizes.length * (<double_limb>(5 * 256) * sizes.order * (sizes.width + 24) + 7 * karatsuba_cost(sizes.width))


cdef Sizes choose_sizes(const Step *step, size_t total) noexcept nogil:
    cdef Sizes best = sizes_of_order(total, step.parameter or 3), candidate = best
    while not step.parameter and candidate.length < 32 * candidate.piece:
        candidate = sizes_of_order(total, candidate.order + 1)
        if cost(candidate) < cost(best):
            best = candidate
    return best


cdef inline int64_t fold(limb *x, size_t w) noexcept nogil:
    """Move the top limb into the others, and return the -1, 0 or 1 that takes its place."""
    return adjust(x, w, -<int64_t>x[w])


cdef void normalize(limb *x, size_t w) noexcept nogil:
    """To [0, 2^N]."""
    cdef int64_t top = fold(x, w)
    if top < 0:
        x[w] = increment(x, w, 1)
    else:
        x[w] = top and not trimmed(x, w)
        decrement(x, w, top - x[w])


cdef void shifted_difference(
    const FermatRing *ring, limb *r, const limb *x, const limb *y, size_t bits
) noexcept nogil:
    """r = (x - y) 2^bits for bits < N. The limbs that wrap around are subtracted the other way."""
    cdef const Kernels *k = ring.context.kernels
    cdef size_t w = ring.w, limbs = bits // 64, e = bits % 64
    cdef int64_t top = y[w] - x[w]
    r[w] = -k.sub(r + limbs, x, y, w - limbs)
    if limbs:
        top -= k.sub(r, y + w - limbs, x + w - limbs, limbs)
    adjust(r + limbs, w + 1 - limbs, top)
    if e:
        top = fold(r, w)
        r[w] = -decrement(r, w, k.shift(r, r, w, e))
        if top > 0:
            r[w] -= decrement(r, w, <limb>1 << e)
        elif top < 0:
            r[w] += increment(r, w, <limb>1 << e)


cdef inline bint stop(const FermatRing *ring, size_t i) noexcept nogil:
    return i % POLL_RESIDUES == POLL_RESIDUES - 1 and interrupted(ring.context.job)


cdef void forward_level(FermatRing *ring, limb **x, size_t half) noexcept nogil:
    cdef size_t step = 64 * ring.w // half, i
    for i in range(half):
        if stop(ring, i):
            return
        shifted_difference(ring, ring.spare, x[i], x[half + i], i * step)
        ring.context.kernels.add(x[i], x[i], x[half + i], ring.w + 1)
        x[half + i], ring.spare = ring.spare, x[half + i]


cdef void inverse_level(FermatRing *ring, limb **x, size_t half) noexcept nogil:
    """Dividing by 2^s is multiplying by -2^(N - s)."""
    cdef size_t step = 64 * ring.w // half, i
    for i in range(half):
        if stop(ring, i):
            return
        if i:
            shifted_difference(ring, ring.spare, ring.zero, x[half + i], (half - i) * step)
        else:
            x[half], ring.spare = ring.spare, x[half]
        ring.context.kernels.sub(x[half + i], x[i], ring.spare, ring.w + 1)
        ring.context.kernels.add(x[i], x[i], ring.spare, ring.w + 1)


cdef void multiply_residues(const FermatRing *ring, limb *x, limb *y) noexcept nogil:
    """x = x y, where y may be x."""
    cdef const Kernels *k = ring.context.kernels
    cdef size_t w = ring.w
    normalize(x, w)
    normalize(y, w)
    if x[w] or y[w]:
        k.sub(x, ring.zero, y if x[w] else x, w + 1)
    else:
        multiply(ring.context, ring.product, x, w, NULL if x == y else y, w, ring.rest)
        x[w] = -k.sub(x, ring.product, ring.product + w, w)


cdef void convolve(FermatRing *ring, limb **x, limb **y, size_t length) noexcept nogil:
    """x = length times the convolution. Depth first, each half goes there and back while it is in cache."""
    cdef size_t half = length // 2
    if length == 1:
        multiply_residues(ring, x[0], y[0])
    elif not (stop(ring, length - 1) or ring.context.job.cancelled):
        forward_level(ring, x, half)
        if y != x:
            forward_level(ring, y, half)
        convolve(ring, x, y, half)
        convolve(ring, x + half, y + half, half)
        inverse_level(ring, x, half)


cdef limb *cut(
    const FermatRing *ring, Sizes sizes, limb **residues, limb *room, const limb *x, size_t n
) noexcept nogil:
    """Returns the end of the room that the residues take."""
    cdef size_t i, start
    for i in range(sizes.length):
        if stop(ring, i):
            break
        start = min(i * sizes.piece, n)
        residues[i] = room + i * (sizes.width + 1)
        copy_padded(residues[i], sizes.width + 1, x + start, min(sizes.piece, n - start))
    return room + sizes.length * (sizes.width + 1)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef Sizes sizes = choose_sizes(step, m + n)
    cdef size_t w = sizes.width, total = m + n, cleared = 0, i, start, end
    cdef FermatRing ring = FermatRing(context, w, scratch, scratch + w + 1, scratch + 2 * w + 2, NULL)
    cdef limb **x = <limb **>(ring.product + 2 * w)
    cdef limb **y = x + sizes.length if b else x
    check(total <= sizes.piece * sizes.length and w > 2 * sizes.piece and sizes.order < 56)
    clear(scratch, w + 1)
    ring.rest = cut(&ring, sizes, x, <limb *>(y + sizes.length), a, m)
    if b:
        ring.rest = cut(&ring, sizes, y, ring.rest, b, n)
    count(context.job, TRANSFORMS, 3 if b else 2)
    convolve(&ring, x, y, sizes.length)

    for i in range(ceil_div(total, sizes.piece)):
        if stop(&ring, i) or context.job.cancelled:
            return
        shifted_difference(&ring, ring.spare, ring.zero, x[i], 64 * w - sizes.order)
        normalize(ring.spare, w)
        # The sum of the coefficients so far is below B^(start + 2p + 1), so no carry is lost.
        start = i * sizes.piece
        end = min(start + 2 * sizes.piece + 1, total)
        clear(r + cleared, end - cleared)
        cleared = end
        add_clipped(context.kernels, r + start, end - start, ring.spare, w)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef Sizes sizes = choose_sizes(step, m + n)
    cdef size_t w = sizes.width
    return 4 * w + 2 + (1 if square else 2) * sizes.length * (w + 2) + need(context, w, w, square)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    m = min(m, MAX_RATIO * n)
    return 0 if n < 2 or (recursive and choose_sizes(step, m + n).width >= m) else m


cdef class SchonhageStrassen(Algorithm):
    """With 2**order pieces, or by default as many as cost least."""

    def __init__(self, size_t order=0):
        self.label("schonhage_strassen")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.parameter = order

    def counts(self, m, n):
        """It grows as the number-theoretic transform does, sub-products included."""
        return transform_counts(m, n)._replace(factor=4)
