"""Short products, by Mulders' cut over a truncated base case.

The terms a[i] b[j] fill a rectangle, and the `excess` = m + n - width limbs that are not wanted are a corner of it.
Cutting s limbs off a and t off b, at that corner, leaves one whole product and two strips, which are short again:

           m - s      s
        +----------+-----+
  n - t |  whole   |strip|       The high end is the mirror image of the low one:
        +----------+     |       it has the same shapes, but cuts off the lowest limbs.
      t |  strip   |   . |
        +----------+-.---+

Under schoolbook s = t = excess / 2 wastes nothing. Under Karatsuba a larger whole product is cheaper, and anything from
0.2 to 0.3 of the excess takes about 0.8 of the time of the full one. The lower end suits Karatsuba on digits, which
outruns the base case by more. A transform gains nothing from any cut.

The error of the high end, in units of its lowest limb: a base case whose shorter operand has k limbs falls short by
less than k B. A strip has at most half of n, so the k add up to at most n, and there are fewer than 4n calls. Each
loses less than 4 besides: 1 for each operand that is shortened to the width, 1 by rounding, and 1 for the corner of a
square. So e < n B + 16 n < 2 n B.
"""

from limbmul._core.algorithms.context cimport Step
from limbmul._core.algorithms.dispatch cimport choose
from limbmul._core.algorithms.schoolbook cimport is_schoolbook
from limbmul._core.arch.kernels cimport BASECASE_LIMBS, SMALL_LIMBS, Kernels, Products, Rows, check
from limbmul._core.arch.limbs cimport add, copy
from limbmul._core.runtime.job cimport cancelled_at


cdef enum:
    CUT_PERCENT = 22  # of the excess, above schoolbook
    LEAST_CUT_PERCENT = 75  # of n: a smaller excess does not repay a cut
    LEAST_SKIPPED_PERCENT = 25  # and a smaller one does not repay the truncated base case
    LEAST_CUT_SQUARE = 32  # The base case knows no squares, so a shorter one is made whole.
    LEAST_CUT_ON_DIGITS = 104  # On Zen 3, the truncated base case beats both a cut and a whole product up to here.

cdef struct Partition:
    bint base_case
    size_t s, t  # With neither, the whole product is made.


cdef inline bint is_transform(const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    """Only a transform has a form in which to share an operand."""
    return choose(context, m, n, square).step.run_shared != NULL


cdef Partition choose_cut(const Context *context, size_t width, size_t m, size_t n, bint square) noexcept nogil:
    """For n <= m <= width <= m + n."""
    cdef size_t excess = m + n - width, s = excess * CUT_PERCENT // 100
    if not excess:
        return Partition(False, 0, 0)
    if m <= SMALL_LIMBS:
        return Partition(True, 0, 0)
    cdef const Step *below = choose(context, n - s, n - s, square).step
    cdef bint is_on_digits = below.data and below.data == context.kernels.karatsuba
    if is_schoolbook(below) or (is_on_digits and n < LEAST_CUT_ON_DIGITS and not square):
        if m <= BASECASE_LIMBS and not square:
            return Partition(100 * excess >= LEAST_SKIPPED_PERCENT * n, 0, 0)
        s = 0 if square and n < LEAST_CUT_SQUARE else excess // 2
    elif is_transform(context, m, n, square) or is_transform(context, n, n, square):
        return Partition(False, 0, 0)
    if m >= 2 * n:  # Only the last chunk of a reaches the corner.
        return Partition(False, n, 0)
    return Partition(False, s, s) if 100 * excess >= LEAST_CUT_PERCENT * n else Partition(False, 0, 0)


cdef inline const limb *wanted_end(End end, const limb *x, size_t length, size_t limbs) noexcept nogil:
    """So many limbs of x[0, length), at that end. A null x stays null."""
    return x + length - limbs if x and end == HIGH else x


cdef inline const limb *other_end(End end, const limb *x, size_t length, size_t limbs) noexcept nogil:
    return x + length - limbs if end == LOW else x


cdef void base_case(
    const Kernels *k, End end, limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    cdef size_t start = m + n - width if end == HIGH else 0
    cdef Products p
    if end == LOW and m <= SMALL_LIMBS:
        p = Products(Rows(<char *>r, 0), Rows(<char *>a, 0), Rows(<char *>(b if b else a), 0), m, n, 1, b == NULL)
        k.mul_small_low(&p, width)
    else:
        k.mul_part(r, a, m, b if b else a, n, start, start + width)


cdef void multiply_whole(
    const Context *context, End end, limb *r, size_t width,
    const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    """The whole product at that end of r, cut to the width or filled up with zeros."""
    cdef size_t total = m + n
    if total > width:
        multiply(context, scratch, a, m, b, n, scratch + total)
        copy(r, wanted_end(end, scratch, total, width), width)
    else:
        multiply(context, <limb *>wanted_end(end, r, width, total), a, m, b, n, scratch)
        clear(<limb *>other_end(end, r, width, width - total), width - total)


cdef void add_strip(const Kernels *k, End end, limb *r, size_t width, const limb *strip, size_t limbs) noexcept nogil:
    if end == HIGH:
        add(k, r, r, width, strip, limbs)
    else:
        k.add(r + width - limbs, r + width - limbs, strip, limbs)


cdef void multiply_short(
    const Context *context, End end, limb *r, size_t width,
    const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    check(m and n and 0 < width <= m + n)
    if m < n:
        multiply_short(context, end, r, width, b, n, a, m, scratch)
        return
    a = wanted_end(end, a, m, min(m, width))
    b = wanted_end(end, b, n, min(n, width))
    m, n = min(m, width), min(n, width)

    cdef Partition cut = choose_cut(context, width, m, n, b == NULL)
    if cut.base_case:
        base_case(k, end, r, width, a, m, b, n)
        return
    cdef size_t p = m - cut.s, q = n - cut.t, limbs
    cdef const limb *a_rest = wanted_end(end, a, m, p)
    multiply_whole(context, end, r, width, a_rest, p, wanted_end(end, b, n, q), q, scratch)
    if cut.t and not cancelled_at(context.job, n):
        limbs = width - q
        multiply_short(
            context, end, scratch, limbs, a_rest, p, other_end(end, b if b else a, n, cut.t), cut.t, scratch + limbs
        )
        add_strip(k, end, r, width, scratch, limbs)
    if cut.s and not cancelled_at(context.job, n):
        limbs = width - p
        if b:  # The strips of a square are equal, since s + t <= excess puts its corner out of reach.
            multiply_short(context, end, scratch, limbs, b, n, other_end(end, a, m, cut.s), cut.s, scratch + limbs)
        add_strip(k, end, r, width, scratch, limbs)


cdef size_t short_need(const Context *context, size_t width, size_t m, size_t n, bint square) noexcept nogil:
    m, n = min(max(m, n), width), min(m, n, width)
    cdef Partition cut = choose_cut(context, width, m, n, square)
    if cut.base_case:
        return 0
    cdef size_t p = m - cut.s, q = n - cut.t
    cdef size_t most = need(context, p, q, square) + (p + q if p + q > width else 0)
    if cut.t:
        most = max(most, width - q + short_need(context, width - q, p, cut.t, False))
    if cut.s and not square:
        most = max(most, width - p + short_need(context, width - p, n, cut.s, False))
    return most
