"""The odd-even variant of Toom-3: Brent and Zimmermann, "Modern Computer Arithmetic", the end of 1.3.5.

The operands are polynomials in x = B, dealt out in turn: A = A0(x^3) + x A1(x^3) + x^2 A2(x^3). Each gets
three pieces of a third of its own length, so 999 by 699 limbs leave five products of 333 by 233. Those are products
of polynomials, which no other algorithm here takes: they recurse in this file, down to its own base case.

The points are Zuras's 0, 1/2, 1, 2 and infinity, at which nothing is negative. A term of a factor takes two
limbs, the second for the carries of its sums, and a term of a product four. Let b have n <= 2^34 limbs.

- Only three terms or more are cut, so k cuts need 3^k < 1.5 n. Then k <= 21, and q < 2.5 n / 3^k terms are left.
- A cut multiplies a term by at most 1 + 2 + 4, so a factor's terms are below 7^k B, and their carries below 7^k.
- 2 q 7^k < 5 n (7/3)^k < 2^63. So in the base case, a column of limbs times carries is below 2^63 B.
- A product's terms are below q 49^k B^2 < 2^121 B^2, and interpolation at most doubles one. So no term spills
  into the next, and one pass of a kernel treats a whole polynomial.
"""

from limbmul._core.algorithms.context cimport Algorithm, Context, Step
from limbmul._core.arch.kernels cimport Kernels, check, double_limb, limb
from limbmul._core.arch.limbs cimport ceil_div, clear, copy, divide_exactly, negate
from limbmul._core.runtime.job cimport cancelled_at
from limbmul._core.runtime.recorder cimport (
    ADDITIONS, DIVISIONS, MULTIPLY_ADDS, SHIFTS, SHIFT_ADDS, WORD_PRODUCTS, count, record_entry, record_exit
)

from limbmul._core.algorithms.counts import Counts


cdef enum:
    NARROW = 2  # limbs in a term of a factor
    WIDE = 4  # and of a product
    POINTS = 5
    MAX_RATIO = 16  # Longer operands go in chunks, which bounds the scratch.
    MAX_LENGTH_BITS = 34

# The weights of the three pieces at 0, 2, 1/2, 1 and infinity.
cdef limb WEIGHTS[POINTS][3]
WEIGHTS[:] = [[1, 0, 0], [1, 2, 4], [4, 2, 1], [1, 1, 1], [0, 0, 1]]


cdef struct TermPolynomial:
    limb *limbs
    size_t terms


cdef inline double_limb load(const limb *x) noexcept nogil:
    return <double_limb>x[1] << 64 | x[0]


cdef inline void store(limb *x, double_limb value) noexcept nogil:
    x[0], x[1] = <limb>value, <limb>(value >> 64)


cdef void base_case(const Context *context, limb *c, TermPolynomial a, TermPolynomial b) noexcept nogil:
    """Column by column. As in the book, the products with carries do not count as word products."""
    cdef double_limb low, middle, high, product
    cdef const limb *u
    cdef const limb *v
    cdef size_t column, j
    count(context.job, WORD_PRODUCTS, a.terms * b.terms)
    for column in range(a.terms + b.terms - 1):
        if cancelled_at(context.job, b.terms):
            return
        low = middle = high = 0
        for j in range(column + 1 - min(column + 1, a.terms), min(column + 1, b.terms)):
            u = a.limbs + NARROW * (column - j)
            v = b.limbs + NARROW * j
            product = <double_limb>u[0] * v[0]
            low += product
            middle += <double_limb>u[0] * v[1] + <double_limb>u[1] * v[0]
            high += <double_limb>u[1] * v[1] + (low < product)
        middle += low >> 64
        store(c + WIDE * column, middle << 64 | <limb>low)
        store(c + WIDE * column + 2, high + (middle >> 64))


cdef TermPolynomial evaluate(limb *room, TermPolynomial p, size_t point) noexcept nogil:
    cdef size_t terms = p.terms // 3 if point == POINTS - 1 else ceil_div(p.terms, 3), i, piece
    cdef double_limb total
    for i in range(terms):
        total = 0
        for piece in range(min(<size_t>3, p.terms - 3 * i)):
            total += WEIGHTS[point][piece] * load(p.limbs + NARROW * (3 * i + piece))
        store(room + NARROW * i, total)
    return TermPolynomial(room, terms)


cdef void interpolate(const Kernels *k, limb *w0, size_t n) noexcept nogil:
    """From the products at the five points, of n limbs each, to the coefficients c0 to c4."""
    cdef limb *w1 = w0 + n
    cdef limb *w2 = w1 + n
    cdef limb *w3 = w2 + n
    cdef limb *w4 = w3 + n
    k.add(w2, w2, w1, n)
    k.submul_1(w2, w2, w3, n, 17)
    negate(w2, w2, n)  # 7 c1 + 9 c2 + 7 c3
    k.sub(w1, w1, w3, n)
    k.submul_1(w1, w1, w4, n, 15)  # c1 + 3 c2 + 7 c3
    k.sub(w1, w2, w1, n)
    divide_exactly(w1, w1, n, 3)
    k.shift(w1, w1, n, -1)  # c1 + c2
    k.sub(w3, w3, w0, n)
    k.sub(w3, w3, w4, n)  # c1 + c2 + c3
    k.submul_1(w2, w2, w3, n, 7)
    k.shift(w2, w2, n, -1)
    k.sub(w3, w3, w1, n)
    k.sub(w1, w1, w2, n)


cdef void cut_in_three(
    const Step *step, const Context *context, limb *c, TermPolynomial a, TermPolynomial b, limb *scratch
) noexcept nogil:
    cdef const Kernels *k = context.kernels
    cdef size_t terms = ceil_div(a.terms, 3) + ceil_div(b.terms, 3), n = WIDE * terms, i
    cdef limb *factors = scratch + POINTS * n
    cdef TermPolynomial u, v
    check(a.terms >= b.terms >= 3)
    for i in range(<size_t>POINTS):
        if cancelled_at(context.job, terms):
            return
        u = evaluate(factors, a, i)
        v = evaluate(factors + NARROW * u.terms, b, i)
        multiply_polynomials(step, context, scratch + i * n, u, v, factors + NARROW * terms)
        clear(scratch + i * n + WIDE * (u.terms + v.terms - 1), WIDE * (terms - u.terms - v.terms + 1))
    if context.job.cancelled:
        return
    interpolate(k, scratch, n)

    # With y = x^3, the product is (c0 + y c3) + x (c1 + y c4) + x^2 c2. Each top term is 0, so one pass does both.
    k.add(scratch + WIDE, scratch + WIDE, scratch + 3 * n, 2 * n - WIDE)
    for i in range(a.terms + b.terms - 1):
        copy(c + WIDE * i, scratch + i % 3 * n + WIDE * (i // 3), WIDE)

    # The passes of `toom3_zuras`, and the two additions just above.
    count(context.job, ADDITIONS, 24)
    count(context.job, SHIFT_ADDS, 8)
    count(context.job, MULTIPLY_ADDS, 3)
    count(context.job, SHIFTS, 1)
    count(context.job, DIVISIONS, 1)


cdef void multiply_polynomials(
    const Step *step, const Context *context, limb *c, TermPolynomial a, TermPolynomial b, limb *scratch
) noexcept nogil:
    cdef bint leaf = b.terms < step.parameter
    if context.job.recorder:
        record_entry(context.job, <const char *>"schoolbook" if leaf else step.name, a.terms, b.terms, False)
    if leaf:
        base_case(context, c, a, b)
    else:
        cut_in_three(step, context, c, a, b, scratch)
    if context.job.recorder:
        record_exit(context.job)


cdef TermPolynomial spread_out(limb *room, const limb *x, size_t n) noexcept nogil:
    cdef size_t i
    for i in range(n):
        store(room + NARROW * i, x[i])
    return TermPolynomial(room, n)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef TermPolynomial p = spread_out(scratch, a, m), q = spread_out(scratch + NARROW * m, b if b else a, n)
    cdef limb *c = scratch + NARROW * (m + n)
    cdef double_limb carry = 0  # A term is below n B^2, so this stays below (n + 1) B.
    cdef size_t i
    cut_in_three(step, context, c, p, q, c + WIDE * (m + n))
    if context.job.cancelled:
        return
    for i in range(m + n - 1):
        carry += c[WIDE * i]
        r[i] = <limb>carry
        carry = (carry >> 64) + load(c + WIDE * i + 1)
    r[m + n - 1] = <limb>carry


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    """At each level, five products and two factors. That sums to about 17 (m + n)."""
    cdef size_t total = (NARROW + WIDE) * (m + n)
    while True:
        m, n = ceil_div(m, 3), ceil_div(n, 3)
        total += (POINTS * WIDE + NARROW) * (m + n)
        if n < step.parameter:
            return total


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    return min(m, MAX_RATIO * n) if 3 <= n <= <size_t>1 << MAX_LENGTH_BITS else 0


cdef class OddEvenToom3(Algorithm):
    """Cuts once, and again while the shorter pieces have `threshold` terms or more."""

    def __init__(self, size_t threshold):
        self.label("toom3_odd_even")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.parameter = max(threshold, <size_t>3)

    def counts(self, m, n):
        """For all its levels. The base case is scalar, with four multiplications for each pair of terms."""
        products, passes, limbs = 1, 0, 0
        while products == 1 or n >= self.step.parameter:
            m, n = -(-m // 3), -(-n // 3)
            passes += 25 * products
            limbs += WIDE * (m + n) * products
            products *= POINTS
        return Counts({}, passes, 14 * limbs, 12 * limbs + 4 * products * m * n, calls=products)
