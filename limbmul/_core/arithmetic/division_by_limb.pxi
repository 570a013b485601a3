# Division of up to DIVIDED_ROWS rows by one limb.

cdef enum:
    POLL_STEPS = 1 << 16
    FOLD_LIMBS = 6
    FOLD_BITS = 61  # of the divisor, so that (FOLD_LIMBS + 2) d < B


cdef inline void take_limbs(Job *job, const Divisor *d, Rows q, Rows r, Rows a, size_t m, size_t count) noexcept nogil:
    """The rows take turns, since each step of a row must wait for the last.

    Every step is scaled as the divisor is. A scaled remainder ends in zeros, where the next limb's top bits go.
    """
    cdef limb divisor = d.normalized.limbs[0], inverse = d.normalized.inverse, scale = <limb>1 << d.shift
    cdef limb x, rest, digit
    cdef limb rests[DIVIDED_ROWS]
    cdef size_t i, j
    for i in range(count):
        rests[i] = 0
    for j in reversed(range(m)):
        if unlikely(j % POLL_STEPS == POLL_STEPS - 1) and interrupted(job):
            return
        for i in range(count):
            x = row_at(a, i)[j]
            rest = rests[i] | high_product(x, scale)
            digit = divide_step(&rest, x * scale, divisor, inverse)
            rests[i] = rest
            if q.first:
                row_at(q, i)[j] = digit
    for i in range(count if r.first else 0):
        row_at(r, i)[0] = rests[i] >> d.shift


cdef void find_fractions(limb *fractions, const Divisor *d) noexcept nogil:
    """The leading limbs of 1 / d, for d > 1. Those from limb j on are the fraction of B^j / d."""
    cdef limb rest = <limb>1 << d.shift
    cdef size_t j
    for j in range(<size_t>FOLD_LIMBS + 2):
        fractions[j] = divide_step(&rest, 0, d.normalized.limbs[0], d.normalized.inverse)


cdef inline limb folded(const Divisor *d, limb rest, const limb *x, size_t n) noexcept nogil:
    """(rest B^n + x) modulo d, for n <= FOLD_LIMBS, from the fraction r / d of its quotient.

    Each of the n + 1 terms takes two limbs of the fraction of B^j / d, and so falls short by less than 1 / B. Dropping
    the low limb of their sum loses less than 1 / B more. Adding (n + 2) / B thus gives r / d + e, with
    0 < e <= (n + 2) / B < 1 / d, and d times that rounds down to r.
    """
    cdef const limb *digits = d.fractions
    cdef double_limb low = <double_limb>rest * digits[n + 1]
    cdef limb high = rest * digits[n] + n + 2
    cdef size_t j
    for j in range(n):
        low += <double_limb>x[j] * digits[j + 1]
        high += x[j] * digits[j]
    return high_product(high + <limb>(low >> 64), d.significant[0])


cdef void fold_limbs(Job *job, const Divisor *d, Rows r, Rows a, size_t m, size_t count) noexcept nogil:
    cdef size_t n = (m - 1) % FOLD_LIMBS + 1, i, j
    cdef limb rests[DIVIDED_ROWS]
    for i in range(count):
        rests[i] = folded(d, 0, row_at(a, i) + m - n, n)
    for j in reversed(range((m - n) // FOLD_LIMBS)):
        if unlikely(j % POLL_STEPS == POLL_STEPS - 1) and interrupted(job):
            return
        for i in range(count):
            rests[i] = folded(d, rests[i], row_at(a, i) + FOLD_LIMBS * j, FOLD_LIMBS)
    for i in range(count):
        row_at(r, i)[0] = rests[i]


cdef inline void divide_by_limb(
    Workspace *w, const Divisor *d, Rows q, Rows r, Rows a, size_t m, size_t count
) noexcept nogil:
    cdef limb below = d.significant[0] - 1
    cdef size_t i
    if d.fractions and r.first and not q.first:
        fold_limbs(w.job, d, r, a, m, count)
        return
    if d.significant[0] & below:
        take_limbs(w.job, d, q, r, a, m, count)
        return
    for i in range(count if q.first else 0):  # A power of two needs only a shift and a mask.
        shift_down(w.kernels, row_at(q, i), row_at(a, i), m, 63 - d.shift)
    for i in range(count if r.first else 0):
        row_at(r, i)[0] = row_at(a, i)[0] & below
