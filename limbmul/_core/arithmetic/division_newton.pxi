# Barrett's division in blocks, with a reciprocal from Newton's iteration.
#
# To divide by d is to multiply by 1 / d, and a long product is far quicker than a long division. So we find the leading
# limbs of 1 / d once. The top of the dividend times those gives a block of the quotient, or rarely one less. Taking
# that multiple of d from the dividend leaves the remainder, which shows whether to correct the block and is the top of
# the dividend for the next one. Each block thus costs two products.
#
# The reciprocal comes from products too. Suppose that y is a little below 1 / f, so that e = 1 - f y is small. Then
#
#     1 / f = y / (1 - e) = y + y e + y e^2 + ...
#
# and y + y e is off by only about e^2, which doubles the limbs that are right. In decimal, take f = 0.7 and y = 1.4.
# Then e = 0.02 and y + y e = 1.428, where 1 / f = 1.42857... Each step needs only as many limbs of f as it yields, so
# all the earlier steps together cost about as much as the last. The shortest reciprocal comes from a plain division.
#
# In limbs, let f = d / B^n, so 1/2 <= f < 1. A reciprocal of precision p is an X of p + 1 limbs with
# 0 < B^p / f - X < 3. It always falls short, and so a quotient is never too large and a remainder never negative. Its
# top limbs are a reciprocal of lower precision.

cdef enum:
    SHORTFALL = 5  # An estimate falls short of u / d by less than this over B.


cdef void prepare_blocks(Workspace *w, Divisor *divisor, limb *x, size_t blocks) noexcept nogil:
    """Finds the reciprocal x. If there are several blocks to divide, it and the divisor keep their transforms."""
    cdef const Normalized *d = &divisor.normalized
    find_reciprocal(w, x, d, divisor.block + 1)
    divisor.reciprocal = factor_of(x, divisor.block + 2)
    divisor.subtrahend = subtrahend_of(d.limbs, d.n, d.n + 1)
    if blocks > 1:
        keep_factor(w, &divisor.reciprocal, divisor.block + 1, blocks)
        keep_subtrahend(w, &divisor.subtrahend, divisor.block, blocks)


cdef void find_reciprocal(Workspace *w, limb *x, const Normalized *d, size_t p) noexcept nogil:
    """For a precision p <= 2n - 2.

    The top p + 1 limbs of d stand for a fraction g, with 0 <= B^p / g - B^p / f < 4 / B. Both methods fall short
    of B^p / g by less than 2, so one less than their result is a reciprocal.
    """
    cdef Normalized top = top_of(d, p + 1)
    cdef size_t h = p // 2 + 1
    if p < NEWTON_STEP:
        invert_by_division(w, x, &top, p)
    else:
        find_reciprocal(w, x + p - h, d, h)
        newton_step(w, x, &top, p, h)
    decrement(x, p + 1, 1)


cdef void invert_by_division(Workspace *w, limb *x, const Normalized *d, size_t p) noexcept nogil:
    """x = floor((B^(n + p) - 1) / d)."""
    cdef limb *u = take(w, d.n + p + 1)
    if not u:
        return
    memset(u, 0xff, (d.n + p) * sizeof(limb))
    u[d.n + p] = 0
    divide_recursively(w, d, u, p + 1)
    copy(x, u + d.n, p + 1)
    give_back(w, u)


cdef void newton_step(Workspace *w, limb *x, const Normalized *d, size_t p, size_t h) noexcept nogil:
    """Extend the reciprocal Y of precision h > p / 2 in the top of x. Here d stands for g.

    With y = Y / B^h and e = 1 - g y, 0 < e < 4 / B^h, and y + y e falls short of 1 / g by e^2 / g. In units of
    1 / B^p that is under 32 / B. Cutting e short loses under 2 / B more, and rounding the product under 1.
    """
    cdef size_t gained = p - h, kept = gained + 2
    cdef limb *y = x + gained
    cdef limb *e = take(w, (d.n + h + 1) + (p + 3))
    if not e:
        return
    cdef limb *product = e + d.n + h + 1
    cdef limb *correction = product + h + 1
    clear(e, d.n + h)
    e[d.n + h] = 1
    subtract_product(w, e, d.n + 1, y, h + 1, d.limbs, d.n)
    multiply_high(w, product, y, h + 1, e + d.n + 1 - kept, kept, h + 1)
    copy(x, correction, gained)
    add(w.kernels, y, y, h + 1, correction + gained, 2)
    give_back(w, e)


cdef bint all_certain(Rows estimates, size_t count) noexcept nogil:
    """Whether no shortfall can carry out of the limb of fraction that starts each estimate."""
    cdef size_t i
    for i in range(count):
        if row_at(estimates, i)[0] > ~<limb>SHORTFALL:
            return False
    return True


cdef void divide_block(
    Workspace *w, const Divisor *divisor, Rows u, size_t length, size_t count, bint remainders
) noexcept nogil:
    """In place, for a quotient of at most one block. Without `remainders`, those may be left undone.

    With T the top length + 1 limbs of u, and X of a precision p > length, the estimate is T X / B^(p + 1). Cutting u
    short loses under 2 / B, and X under 3 / B. So its floor is the quotient, or rarely one less, and leaves under 2d.
    """
    cdef const Normalized *d = &divisor.normalized
    cdef Factor x = divisor.reciprocal
    if not suits(x.spectrum, length + 1):
        x = factor_of(x.limbs + divisor.block - length, length + 2)
    cdef size_t n = d.n, width = length + 1 + x.n, i
    cdef Rows room = Rows(<char *>take(w, count * width), width * sizeof(limb))
    cdef limb *row
    if not room.first:
        return
    if count == 1 and not x.spectrum:
        multiply_high(w, row_at(room, 0), row_at(u, 0) + n - 1, length + 1, x.limbs, x.n, x.n - 1)
    else:
        multiply_by_factor(w, room, part(u, 0, n - 1), length + 1, &x, count)
    cdef Rows estimates = part(room, 0, x.n - 1), q = part(room, 0, x.n)
    remainders = remainders or not all_certain(estimates, count)
    if remainders:
        subtract_multiples(w, u, q, length, &divisor.subtrahend, count)
    for i in range(count):
        row = row_at(u, i)
        if remainders and compare(row, n + 1, d.limbs, n) >= 0:
            w.kernels.sub(row, row, d.limbs, n)
            increment(row_at(q, i), length, 1)
        copy(row + n, row_at(q, i), length)
    give_back(w, row_at(room, 0))


cdef void divide_in_blocks(
    Workspace *w, const Divisor *d, Rows u, size_t length, size_t count, bint remainders
) noexcept nogil:
    """In place, in blocks of nearly equal length."""
    cdef size_t block
    while length and not cancelled_at(w.job, length):
        block = next_block(length, d.block)
        length -= block
        divide_block(w, d, part(u, 0, length), block, count, remainders or length)


cdef inline size_t next_block(size_t length, size_t longest) noexcept nogil:
    return ceil_div(length, ceil_div(length, longest))
