"""Products that share transforms, or take shorter ones.

A difference x = u - a b < B^size / 2 follows from two residues, where size <= P + k and k <= P:

    y = x modulo B^P - 1, by a transform of P limbs,
    z = x modulo B^k, by a product of the lowest limbs.

If y <= x, then x = y + t (B^P - 1) with 0 <= t < B^k. So t = y - z modulo B^k. The period P doubles from one transform
to the next, and k fills the gaps between them.

A wrapped 0 may come out as B^P - 1, but only an exact 0 comes out as 0. So y, a difference of two such residues, is
B^P - 1 only if a b = 0 < u. Then x is a positive multiple of it, and y <= x still holds.
"""

from limbmul._core.algorithms.context cimport Step
from limbmul._core.algorithms.dispatch cimport Choice, choose
from limbmul._core.algorithms.ntt cimport (
    SHORTEST_PERIOD, domain_need, find_spectrum, is_transform, multiply_by_spectrum, period_within, sum_products,
    whole_domain, wrapped_domain,
)
from limbmul._core.algorithms.short cimport LOW
from limbmul._core.arch.kernels cimport Kernels, Products, check, row_at
from limbmul._core.arch.limbs cimport add, ceil_div, clear, copy, decrement, increment, sub, trimmed
from limbmul._core.arithmetic.halves cimport multiply_end
from limbmul._core.arithmetic.workspace cimport give_back, mark, multiply, multiply_many, take
from limbmul._core.runtime.job cimport interrupted


cdef enum:
    WIDEST_RATIO = 6  # of two lengths. Beyond it, chunks beat one transform of the whole product.
    WRAPPED_SIXTEENTHS = 18  # the cost of a limb of a wrapped product, with its linear passes, against a whole one's
    MATRIX_REACH = 2  # Matrices repay the transform at this many times shorter entries than one product does.


cdef inline const Step *transform_for(const Workspace *w, size_t m, size_t n) noexcept nogil:
    """The step of this product if it is one transform, and otherwise null."""
    m, n = max(m, n), min(m, n)
    if n < SHORTEST_PERIOD or m > WIDEST_RATIO * n:
        return NULL
    cdef Choice choice = choose(w.context, m, n, False)
    return choice.step if choice.piece == m and is_transform(choice.step) else NULL


cdef const Spectrum *new_spectrum(Workspace *w, Domain domain, size_t longest, const limb *b, size_t n) noexcept nogil:
    cdef Spectrum *spectrum = <Spectrum *>take(w, ceil_div(sizeof(Spectrum), sizeof(limb)))
    cdef limb *room = take(w, domain_need(w.context, &domain)) if spectrum else NULL
    if not room:
        return NULL
    spectrum.domain, spectrum.longest, spectrum.residues = domain, longest, room
    find_spectrum(w.context, &domain, b, n, room)
    return spectrum


cdef void multiply_kept(
    Workspace *w, limb *r, size_t length, const limb *a, size_t m, const Spectrum *b
) noexcept nogil:
    cdef limb *room = NULL if interrupted(w.job) else take(w, domain_need(w.context, &b.domain))
    if room:
        multiply_by_spectrum(w.context, &b.domain, r, length, a, m, b.residues, room)
        give_back(w, room)


cdef void keep_factor(Workspace *w, Factor *b, size_t m, size_t uses) noexcept nogil:
    cdef const Step *step = transform_for(w, m, b.n) if uses > 1 else NULL
    if step:
        b.spectrum = new_spectrum(w, whole_domain(step, w.context, m, b.n, 1), m, b.limbs, b.n)


cdef void multiply_by_factor(Workspace *w, Rows r, Rows a, size_t m, const Factor *b, size_t count) noexcept nogil:
    cdef Products p = Products(r, a, one_row(b.limbs), m, b.n, count, False)
    cdef bint kept = suits(b.spectrum, m)
    cdef size_t used, i
    if count > 1 and not kept:
        if m < b.n:
            p.a, p.b, p.m, p.n = p.b, p.a, b.n, m
        multiply_many(w, &p)
        return
    for i in range(count):
        used = trimmed(row_at(a, i), m)
        if kept and suits(b.spectrum, used):
            multiply_kept(w, row_at(r, i), m + b.n, row_at(a, i), m, b.spectrum)
        else:
            multiply(w, row_at(r, i), row_at(a, i), used, b.limbs, b.n)
            clear(row_at(r, i) + used + b.n, m - used)


cdef inline void find_low_limbs(
    Workspace *w, Rows r, size_t width, Rows a, size_t m, const Factor *b, size_t count
) noexcept nogil:
    """As `multiply_by_factor`, where only r[0, width) is wanted."""
    if count == 1 and not suits(b.spectrum, m):
        multiply_end(w, LOW, row_at(r, 0), width, row_at(a, 0), m, b.limbs, b.n)
    else:
        multiply_by_factor(w, r, a, m, b, count)


cdef size_t fold(const Kernels *k, limb *r, size_t period, const limb *x, size_t n) noexcept nogil:
    """r = x modulo B^period - 1, where 0 may come out as that modulus; returns its length. r may be x.

    A sum that carries is at most 2 B^period - 2, so what stays takes that carry.
    """
    cdef size_t done = min(n, period)
    copy(r, x, done)
    while done < n:
        increment(r, period, add(k, r, r, period, x + done, min(period, n - done)))
        done += period
    return min(n, period)


cdef size_t period_for(const Step *step, size_t m, size_t n, size_t size) noexcept nogil:
    """The period that transforms the fewest limbs, or 0 if the whole product does."""
    cdef size_t period = period_within(step, min(m, n), size), k = size - period
    cdef size_t cost = period + min(m, k) + min(n, k)
    if cost >= 2 * period:
        period = cost = 2 * period
    return period if WRAPPED_SIXTEENTHS * cost < 16 * (m + n) else 0


cdef void keep_subtrahend(Workspace *w, Subtrahend *b, size_t m, size_t uses) noexcept nogil:
    cdef size_t n = b.factor.n
    cdef const Step *step = transform_for(w, m, n) if b.size >= SHORTEST_PERIOD else NULL
    cdef size_t period = period_for(step, m, n, b.size) if step else 0
    if not period:
        keep_factor(w, &b.factor, m, uses)
        return
    cdef size_t k = max(b.size, period) - period
    cdef limb *folded = take(w, min(n, period))
    if not folded:
        return
    cdef Domain domain = wrapped_domain(step, w.context, min(m, n), period)
    b.factor.spectrum = new_spectrum(w, domain, m, folded, fold(w.kernels, folded, period, b.factor.limbs, n))
    b.period, b.low.n = period if b.factor.spectrum else 0, min(n, k)
    keep_factor(w, &b.low, min(m, k), uses)


cdef void subtract_wrapped(Workspace *w, limb *u, const limb *a, size_t m, const Subtrahend *b) noexcept nogil:
    cdef const Kernels *kernels = w.kernels
    cdef size_t period = b.period, k = max(b.size, period) - period, low = min(m, k), length = m + b.factor.n
    cdef limb *product = take(w, 2 * period + 2 * k)
    if not product:
        return
    cdef limb *folded = product + period
    cdef limb *z = folded + period
    check(k <= period and k <= low + b.low.n and b.size <= length)
    if k:
        find_low_limbs(w, one_row(z), k, one_row(a), low, &b.low, 1)
        kernels.sub(z, u, z, k)
    if m > period:
        m = fold(kernels, folded, period, a, m)
        a = folded
    multiply_kept(w, product, period, a, m, b.factor.spectrum)

    # An m below the expected one may leave u shorter than the period, so y has a place of its own.
    cdef limb *y = folded
    length = fold(kernels, y, period, u, length)
    clear(y + length, period - length)
    decrement(y, period, kernels.sub(y, y, product, period))
    copy(u, y, b.size - k)
    if k:
        kernels.sub(z, y, z, k)
        copy(u + period, z, k)
        sub(kernels, u, u, b.size, z, k)
    give_back(w, product)


cdef void subtract_whole(Workspace *w, Rows u, Rows a, size_t m, const Subtrahend *b, size_t count) noexcept nogil:
    cdef size_t length = m + b.factor.n, i
    cdef Rows room = Rows(<char *>take(w, count * length), length * sizeof(limb))
    if not room.first:
        return
    find_low_limbs(w, room, b.size, a, m, &b.factor, count)
    for i in range(count):
        w.kernels.sub(row_at(u, i), row_at(u, i), row_at(room, i), b.size)
    give_back(w, row_at(room, 0))


cdef void subtract_multiples(Workspace *w, Rows u, Rows a, size_t m, const Subtrahend *b, size_t count) noexcept nogil:
    cdef limb *since = mark(w)
    cdef Subtrahend own
    cdef size_t i
    if not suits(b.factor.spectrum, m):
        own = subtrahend_of(b.factor.limbs, b.factor.n, b.size)
        keep_subtrahend(w, &own, m, count)
        b = &own
    if b.period:
        for i in range(count):
            subtract_wrapped(w, row_at(u, i), row_at(a, i), m, b)
    else:
        subtract_whole(w, u, a, m, b, count)
    give_back(w, since)


cdef void multiply_by_entries(
    Workspace *w, limb *r, const limb **a, size_t m, size_t rows, const limb **v, size_t n
) noexcept nogil:
    cdef size_t length = m + n + 1, row, column, i, left, right
    cdef limb *product = take(w, m + n)
    if not product:
        return
    for row in range(rows):
        for column in range(2):
            for i in range(2):
                left, right = trimmed(a[2 * row + i], m), trimmed(v[2 * i + column], n)
                multiply(w, product if i else r, a[2 * row + i], left, v[2 * i + column], right)
                if i:
                    add(w.kernels, r, r, length, product, left + right)
                else:
                    clear(r + left + right, length - left - right)
            r += length
    give_back(w, product)


cdef void multiply_pairs(
    Workspace *w, limb *r, const limb **a, size_t m, size_t rows, const limb **v, size_t n
) noexcept nogil:
    """Each entry is transformed once, and each sum once back: 12 transforms for two rows, in place of 24.

    The spectra of v and of one row lie side by side. Each is made in the room of those after it:

        | v00 | v10 | v01 | v11 | a0 | a1 | room |
    """
    cdef const Step *step = transform_for(w, MATRIX_REACH * m, MATRIX_REACH * n)
    if not step:
        multiply_by_entries(w, r, a, m, rows, v, n)
        return
    cdef Domain domain = whole_domain(step, w.context, m, n, 2)
    cdef size_t each = domain.spectrum_limbs, row, column, i
    cdef limb *spectra = take(w, 6 * each + domain_need(w.context, &domain))
    if not spectra:
        return
    for i in range(4):
        find_spectrum(w.context, &domain, v[i % 2 * 2 + i // 2], n, spectra + i * each)
    for row in range(rows):
        for i in range(2):
            find_spectrum(w.context, &domain, a[2 * row + i], m, spectra + (4 + i) * each)
        for column in range(2):
            sum_products(
                w.context, &domain, r, m + n + 1, spectra + 4 * each, spectra + 2 * column * each, 2, spectra + 6 * each
            )
            r += m + n + 1
    give_back(w, spectra)
