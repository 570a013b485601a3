# Sums of products with signs, term by term. They are the classical method for both matrices and polynomials.
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_for, multiply_rows
from limbmul._core.arch.kernels cimport (
    LANE_ROWS, SMALL_LIMBS, Kernels, Products, Rows, Signed, double_limb, limb, prefetch_ahead, row_at, rows_from
)
from limbmul._core.arch.limbs cimport clear, round_up
from limbmul._core.arithmetic.costs cimport term_price
from limbmul._core.arithmetic.numbers cimport Numbers, copy_signed, limbs_for, run_limbs, signed_double_limb
from limbmul._core.runtime.job cimport cancelled_at


# Before AVX-512, a vector product of whole words takes three multiplications, and so is slower than scalar ones.
cdef extern from * nogil:
    """
    #define keep_scalar(x) __asm__("" : "+r"(x))
    """
    void keep_scalar(limb x) noexcept

cdef enum:
    WORD_BITS = 62  # the most that `read_words` takes
    WORD_MARGIN = 4  # zeros before and after terms in words
    PREFETCHED_TERMS = 64  # Past a shorter run, there is seldom anything to fetch.
    WAITING_LIMBS = 1024  # of long products that are made before they are added, which the first-level cache holds

cdef struct Dot:
    # r = the sum of a[i] b[i] in two's complement, for terms from `read_terms`. The scratch is aligned to 64 bytes.
    void (*sum)(const Dot *d, limb *r, const Signed *a, const Signed *b, size_t count, limb *scratch) noexcept nogil
    const Context *context
    size_t m, n, width  # the limbs of the two factors, and of the sum
    bint in_words  # `read_terms` gives the factors in two's complement, since they fit a word and the sum two.
    Multiplier multiplier  # for long products alone
    size_t waiting, scratch_limbs
    double term_nanoseconds, sum_nanoseconds


cdef inline size_t terms_limbs(const Dot *d, size_t bits, size_t count) noexcept nogil:
    return round_up(count + 2 * WORD_MARGIN, 8) if d.in_words else run_limbs(bits, count)


cdef inline Signed read_terms(
    const Dot *d, const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *room
) noexcept nogil:
    """In a room of terms_limbs."""
    if not d.in_words:
        return x.read(x, first, step, count, room)
    clear(room, WORD_MARGIN)
    x.read_words(x, first, step, count, room + WORD_MARGIN)
    clear(room + WORD_MARGIN + count, WORD_MARGIN)
    return Signed(Rows(<char *>(room + WORD_MARGIN), sizeof(limb)), <char *>room)  # The signs are never read.


cdef inline void dot_words(
    const Dot *d, limb *r, const Signed *a, const Signed *b, size_t count, limb *scratch
) noexcept nogil:
    """The last turn may reach into the margins."""
    cdef const limb *x = row_at(a.magnitudes, 0)
    cdef const limb *y = row_at(b.magnitudes, 0)
    cdef const limb *end = x + count
    cdef limb total = 0
    while x < end:
        total += (x[0] * y[0] + x[1] * y[1]) + (x[2] * y[2] + x[3] * y[3])
        keep_scalar(total)
        x += WORD_MARGIN
        y += WORD_MARGIN
    r[0] = total


cdef inline void dot_wide_words(
    const Dot *d, limb *r, const Signed *a, const Signed *b, size_t count, limb *scratch
) noexcept nogil:
    """For a sum of two limbs. The even and the odd terms have a chain of carries each."""
    cdef const int64_t *x = <const int64_t *>a.magnitudes.first
    cdef const int64_t *y = <const int64_t *>b.magnitudes.first
    cdef signed_double_limb even = <signed_double_limb>x[count - 1] * y[count - 1] if count % 2 else 0, odd = 0
    cdef size_t i
    for i in range(count // 2):
        even += <signed_double_limb>x[2 * i] * y[2 * i]
        odd += <signed_double_limb>x[2 * i + 1] * y[2 * i + 1]
    r[0], r[1] = <limb>(even + odd), <limb>((even + odd) >> 64)


cdef inline void dot_limbs(
    const Dot *d, limb *r, const Signed *a, const Signed *b, size_t count, limb *scratch
) noexcept nogil:
    """Each half of a product has a column of two limbs, so nothing carries until the end.

    A negative product x is ~x + 1 - B^2. Only ~x is added in the loop, which counts how often the rest is due.
    """
    cdef const limb *x = row_at(a.magnitudes, 0)
    cdef const limb *y = row_at(b.magnitudes, 0)
    cdef double_limb low = 0, high = 0, product
    cdef limb negatives = 0, mask
    cdef size_t i
    for i in range(count):
        product = <double_limb>x[i] * y[i]
        mask = -<limb>(a.signs[i] ^ b.signs[i])
        low += <limb>product ^ mask
        high += <limb>(product >> 64) ^ mask
        negatives -= mask
    low += negatives
    high += low >> 64
    r[0], r[1] = <limb>low, <limb>high
    if d.width > 2:
        r[2] = <limb>(high >> 64) - negatives


cdef inline void dot_rows(
    const Dot *d, limb *r, const Signed *a, const Signed *b, size_t count, limb *scratch
) noexcept nogil:
    """A product's sign picks one of two sums, which needs no branch."""
    cdef const Kernels *k = d.context.kernels
    cdef size_t m = max(d.m, d.n), n = min(d.m, d.n), size = m + n + 1, done = 0, i
    cdef Rows longer = a.magnitudes if d.m >= d.n else b.magnitudes
    cdef Rows shorter = b.magnitudes if d.m >= d.n else a.magnitudes
    cdef limb *waiting = scratch + round_up(2 * size, 8)
    cdef limb *total
    cdef Products p
    clear(scratch, 2 * size)
    for i in range(count if n <= SMALL_LIMBS else 0):
        if cancelled_at(d.context.job, m):
            return
        if count >= PREFETCHED_TERMS:
            prefetch_ahead(row_at(longer, i), longer, SMALL_LIMBS)
            prefetch_ahead(row_at(shorter, i), shorter, SMALL_LIMBS)
        total = scratch + (a.signs[i] ^ b.signs[i]) * size
        total[m + n] += k.addmul(total, row_at(longer, i), m, row_at(shorter, i), n)
    while n > SMALL_LIMBS and done < count and not cancelled_at(d.context.job, done + m):
        p = Products(
            Rows(<char *>waiting, (m + n) * sizeof(limb)), rows_from(longer, done), rows_from(shorter, done), m, n,
            min(d.waiting, count - done), False,
        )
        multiply_rows(&d.multiplier, &p, waiting + round_up(d.waiting * (m + n), 8))
        for i in range(p.count):
            total = scratch + (a.signs[done + i] ^ b.signs[done + i]) * size
            total[m + n] += k.add(total, total, row_at(p.r, i), m + n)
        done += p.count
    if d.width <= size:
        k.sub(r, scratch, scratch + size, d.width)
    else:
        k.sub(scratch, scratch, scratch + size, size)
        copy_signed(r, d.width, scratch, size)


cdef inline void plan_dot(
    Dot *d, const Context *context, size_t a_bits, size_t b_bits, size_t width, size_t terms
) noexcept nogil:
    cdef size_t m = limbs_for(a_bits), n = limbs_for(b_bits)
    d.context = context
    d.m, d.n, d.width, d.in_words = m, n, width, width <= 2 and max(a_bits, b_bits) <= WORD_BITS
    d.scratch_limbs = round_up(2 * (m + n + 1), 8)
    if d.in_words:
        d.sum = dot_words if width == 1 else dot_wide_words
    else:
        d.sum = dot_limbs if m + n == 2 and width <= 3 else dot_rows
    d.term_nanoseconds = (0.21 if width == 1 else 0.8) if d.in_words else term_price(&context.kernels.prices, m, n)
    d.sum_nanoseconds = 3.8 if m + n == 2 else 0.4 + 2.1 * (m + n)
    if min(m, n) > SMALL_LIMBS:
        d.waiting = min(round_up(WAITING_LIMBS // (m + n), LANE_ROWS) or 1, terms or 1)
        d.multiplier = multiplier_for(context, True, max(m, n), min(m, n), False, d.waiting, False)
        d.scratch_limbs += round_up(d.waiting * (m + n), 8) + round_up(d.multiplier.capacity, 8)
