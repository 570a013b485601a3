"""Many products of one shape: in the batch kernels, with a prepared factor, or one at a time."""

from limbmul._core.algorithms.dispatch cimport Choice, choose
from limbmul._core.algorithms.short cimport multiply_to_width, need_to_width
from limbmul._core.arch.kernels cimport LANE_LIMBS, LANE_ROWS, SMALL_LIMBS, Kernels, Rows, row_at, rows_from
from limbmul._core.arch.limbs cimport clear, copy_padded, trimmed


cdef enum:
    STAGED_ROWS = 32  # b is prepared anew for so many, which adds about 1% to their cost.
    FULL_ROWS = 32  # So many share one call of a kernel, whose set-up takes as long as a row of 16 limbs.
    # Rough figures, which only need to tell a group of like rows from one with a few long rows among short ones.
    LANE_GAIN = 2  # A row in the lanes takes at most about half the time of a single product.
    CALL_PRODUCTS = 64  # The fixed cost of a single product is about that of so many word products.


cdef Multiplier multiplier_to_width(
    const Context *context, bint automatic, size_t width, size_t m, size_t n, bint square, size_t rows, bint one_b
) noexcept nogil:
    cdef Multiplier multiplier = Multiplier(
        context, m, n, width, square, automatic, False, 0, need_to_width(context, width, m, n, square)
    )
    cdef Choice choice
    cdef size_t shared_need
    cdef bint batched = automatic and rows >= LANE_ROWS
    if batched and m > SMALL_LIMBS and context.kernels.mul_lanes:
        multiplier.capacity = max(
            multiplier.capacity, context.kernels.lanes_scratch(min(m, <size_t>LANE_LIMBS), min(n, <size_t>LANE_LIMBS))
        )
    if one_b and rows > 1 and n and not square and not (batched and context.kernels.suits_lanes(m, n)):
        choice = choose(context, m, n, False)
        if choice.piece == m and choice.step.run_shared:
            shared_need = choice.step.need_shared(choice.step, choice.below, m, n)
            multiplier.shared, multiplier.capacity = shared_need != 0, max(multiplier.capacity, shared_need)
    if multiplier.shared and width != m + n:
        multiplier.staged_rows = min(rows, <size_t>STAGED_ROWS)
        multiplier.capacity += multiplier.staged_rows * (m + n)
    return multiplier


cdef inline Products part(const Products *p, size_t start, size_t count) noexcept nogil:
    return Products(rows_from(p.r, start), rows_from(p.a, start), rows_from(p.b, start), p.m, p.n, count, p.square)


cdef void multiply_singly(const Multiplier *multiplier, const Products *p, limb *scratch) noexcept nogil:
    cdef const limb *a
    cdef const limb *b
    cdef size_t width = multiplier.width, m, n, i
    for i in range(p.count):
        a, b = row_at(p.a, i), NULL if p.square else row_at(p.b, i)
        m = trimmed(a, p.m)
        n = m if p.square else trimmed(b, p.n)
        # A need does not always shrink with the shape, and only that of the full one was provided for.
        if (m != p.m or n != p.n) and need_to_width(multiplier.context, width, m, n, p.square) > multiplier.capacity:
            m, n = p.m, p.n
        multiply_to_width(multiplier.context, row_at(p.r, i), width, a, m, b, n, scratch)
        if multiplier.context.job.cancelled:
            return


cdef struct Lengths:
    size_t m, n


cdef Lengths common_lengths(const Multiplier *multiplier, const Products *p, size_t start) noexcept nogil:
    """The shape in which a batch kernel should take the next group of rows, or 0 by 0 if none should."""
    cdef size_t m = 1, n = 1, work = 0, row_m, row_n, i
    for i in range(start, start + LANE_ROWS):
        row_m, row_n = trimmed(row_at(p.a, i), p.m), trimmed(row_at(p.b, i), p.n)
        m, n, work = max(m, row_m), max(n, row_n), work + row_m * row_n
    if max(m, n) <= SMALL_LIMBS:
        return Lengths(m, n)
    # Every lane pays for the longest row, which a few long rows among short ones do not repay.
    cdef size_t singly = work + LANE_ROWS * CALL_PRODUCTS, in_lanes = LANE_ROWS * m * n // LANE_GAIN
    if multiplier.context.kernels.suits_lanes(max(m, n), min(m, n)) and singly >= in_lanes:
        return Lengths(m, n)
    return Lengths(0, 0)


cdef inline size_t full_rows(const Products *p, size_t start) noexcept nogil:
    """How many of the next rows have no leading zeros, in whole groups."""
    cdef size_t most = min(p.count - start, <size_t>FULL_ROWS), count = 0
    while count < most and row_at(p.a, start + count)[p.m - 1] and row_at(p.b, start + count)[p.n - 1]:
        count += 1
    return count - count % LANE_ROWS


cdef void multiply_group(const Multiplier *multiplier, Products p, Lengths shape, limb *scratch) noexcept nogil:
    cdef const Kernels *k = multiplier.context.kernels
    cdef size_t width = multiplier.width, used = shape.m + shape.n, i
    if not shape.m:
        multiply_singly(multiplier, &p, scratch)
        return
    if shape.m < shape.n:
        p.a, p.b = p.b, p.a
    p.m, p.n = max(shape.m, shape.n), min(shape.m, shape.n)
    if p.m <= SMALL_LIMBS and used > width:
        k.mul_small_low(&p, width)
    elif p.m <= SMALL_LIMBS:
        k.mul_small(&p)
    elif used > width:
        k.mul_lanes_low(&p, width, scratch)
    else:
        k.mul_lanes(&p, scratch)
    for i in range(p.count if used < width else 0):
        clear(row_at(p.r, i) + used, width - used)


cdef bint mostly_full(const Products *p) noexcept nogil:
    cdef size_t used = 0, i
    for i in range(p.count):
        used += trimmed(row_at(p.a, i), p.m)
    return 4 * used >= 3 * p.count * p.m and 4 * trimmed(row_at(p.b, 0), p.n) >= 3 * p.n


cdef void multiply_shared(const Multiplier *multiplier, const Products *p, limb *scratch) noexcept nogil:
    cdef Choice choice = choose(multiplier.context, p.m, p.n, False)
    cdef size_t total = p.m + p.n, group = multiplier.staged_rows, start = 0, i
    cdef Products whole
    if not group:
        choice.step.run_shared(choice.step, choice.below, p, scratch)
        return
    while start < p.count and not multiplier.context.job.cancelled:
        whole = part(p, start, min(group, p.count - start))
        whole.r = Rows(<char *>(scratch + multiplier.capacity - group * total), total * sizeof(limb))
        choice.step.run_shared(choice.step, choice.below, &whole, scratch)
        for i in range(whole.count):
            copy_padded(row_at(p.r, start + i), multiplier.width, row_at(whole.r, i), total)
        start += group


cdef void multiply_rows(const Multiplier *multiplier, const Products *p, limb *scratch) noexcept nogil:
    """The products have the multiplier's shape, and the scratch is aligned to 64 bytes."""
    cdef size_t start = 0, full
    cdef Lengths shape
    if multiplier.shared and p.b.stride == 0 and p.count > 1 and mostly_full(p):
        multiply_shared(multiplier, p, scratch)
        return
    if multiplier.automatic and 0 < p.n <= p.m <= SMALL_LIMBS:
        multiply_group(multiplier, p[0], Lengths(p.m, p.n), scratch)
        return

    # A group's shape is read just before its product, when the kernel of the last group has prefetched it.
    cdef bint suits_lanes = multiplier.context.kernels.suits_lanes(p.m, p.n)
    while multiplier.automatic and p.n and start + LANE_ROWS <= p.count:
        full = full_rows(p, start) if suits_lanes else 0
        shape = Lengths(p.m, p.n) if full else common_lengths(multiplier, p, start)
        multiply_group(multiplier, part(p, start, full or LANE_ROWS), shape, scratch)
        start += full or LANE_ROWS
    if start < p.count:
        multiply_group(multiplier, part(p, start, p.count - start), Lengths(0, 0), scratch)
