# Divide and conquer, after Burnikel and Ziegler, "Fast Recursive Division".

cdef enum:
    UNPOLLED_PRODUCTS = 1 << 24  # some milliseconds of schoolbook, if that is forced on a long divisor


cdef inline Normalized top_of(const Normalized *d, size_t n) noexcept nogil:
    """The top n >= 2 limbs of d, or all of them."""
    n = min(n, d.n)
    return Normalized(d.limbs + d.n - n, n, d.inverse)


cdef inline bint suits_schoolbook(const Kernels *k, size_t n, size_t length) noexcept nogil:
    """A long quotient is halved even for a short divisor, which leaves stretches of schoolbook work between polls."""
    return n < k.crossovers.recursive and length < POLL_LIMBS and length * n < UNPOLLED_PRODUCTS


cdef void divide_recursively(Workspace *w, const Normalized *d, limb *u, size_t length) noexcept nogil:
    """In place."""
    cdef size_t half = length // 2
    if length < RECURSIVE_QUOTIENT or suits_schoolbook(w.kernels, d.n, length):
        divide_by_schoolbook(w.kernels, d, one_row(u), length, 1)
    elif length < d.n >= w.kernels.crossovers.recursive:
        divide_by_top(w, d, u, length)
    elif not cancelled_at(w.job, max(length, d.n)):
        divide_recursively(w, d, u + half, length - half)
        divide_recursively(w, d, u, half)


cdef void divide_by_top(Workspace *w, const Normalized *d, limb *u, size_t length) noexcept nogil:
    """In place, for a quotient shorter than d: as many top limbs of d give an estimate q < B^length.

    It is not too small, and the other limbs of d take less than B^n <= 2d more from u: it is at most 2 too large.
    """
    cdef const Kernels *k = w.kernels
    cdef Normalized top = top_of(d, length)
    cdef size_t n = d.n, low = n - length
    cdef limb *q = u + n
    cdef int64_t above = 0  # the limb of the remainder above u[0, n)
    if compare(q, length, top.limbs, length) < 0:
        divide_recursively(w, &top, u + low, length)
    else:  # They are equal, and taking B^length - 1 times the top leaves it once.
        above = k.add(u + low, u + low, top.limbs, length)
        memset(q, 0xff, length * sizeof(limb))

    cdef limb *product = take(w, n)
    if not product:
        return
    multiply(w, product, q, length, d.limbs, low)
    above -= k.sub(u, u, product, n)
    give_back(w, product)
    while above < 0:  # It starts at -1, and d >= B^n / 2 carries within two additions, whatever u holds.
        above += k.add(u, u, d.limbs, n)
        decrement(q, length, 1)
