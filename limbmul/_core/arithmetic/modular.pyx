"""Sums, products and conversions of residues, on rows of one width.

A residue that another thread has half written may not be below the modulus. The result is then garbage, but in bounds.
"""

from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_to_width, multiply_rows
from limbmul._core.arch.kernels cimport (
    LANE_ROWS, SMALL_LIMBS, Products, Residues, Tiling, double_limb, lane_form_limbs, lane_work_limbs, leading_zeros,
    row_at, rows_from,
)
from limbmul._core.arch.limbs cimport clear, compare, copy, copy_rows, increment, negate, rows_of, trimmed, whole_group
from limbmul._core.arch.residues cimport DOUBLE_MODULUS_BITS, ResidueKernels, ResidueOperation, residue_kernels
from limbmul._core.arithmetic.costs cimport word_products
from limbmul._core.arithmetic.division cimport Divisor, divide_rows, divide_step, inverse_of_limb, prepare_divisor
from limbmul._core.arithmetic.dyadic cimport invert_low
from limbmul._core.arithmetic.halves cimport multiply_high, multiply_low, multiply_whole
from limbmul._core.arithmetic.workspace cimport give_back, mark, take
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode


cdef Form form_for(const limb *m, size_t limbs) noexcept nogil:
    """For a modulus whose top limb is not 0."""
    cdef limb top = m[limbs - 1]
    if not (top & (top - 1) or trimmed(m, limbs - 1)):
        return MASKED
    if m[0] % 2 == 0 or limbs > LONGEST_MONTGOMERY or (limbs == 1 and not top >> DOUBLE_MODULUS_BITS):
        return PLAIN
    return MONTGOMERY


cdef void prepare_ring(Workspace *w, const Ring *ring) noexcept nogil:
    cdef size_t n = ring.n
    cdef Calculator c = Calculator(w, ring, 0, False)
    clear(ring.unit, n)
    ring.unit[0] = not (n == 1 and ring.m[0] == 1)
    copy(ring.one, ring.unit, n)
    ring.inverse[0] = inverse_of_limb(ring.m[0] << leading_zeros(ring.m[0])) if ring.form == PLAIN and n == 1 else 0
    cdef limb *power = take(w, 2 * n + 1) if ring.form == MONTGOMERY else NULL
    if not power:
        return
    clear(power, 2 * n)
    power[2 * n] = 1
    reduce_rows(&c, rows_of(ring.radix_square, n), rows_of(power, 0), 2 * n + 1, 1)
    reduce_rows(&c, rows_of(ring.one, n), rows_of(power + n, 0), n + 1, 1)
    invert_low(w, ring.inverse, ring.m, n)
    negate(ring.inverse, ring.inverse, n)
    give_back(w, power)


cdef double product_cost(const Kernels *k, const Ring *ring) noexcept nogil:
    cdef double product = 0.4 * ring.n + k.prices.word_product * word_products(ring.n, ring.n)
    return product * (1 if ring.form == MASKED or ring.n == 1 else 2 if ring.form == MONTGOMERY else 4)


cdef inline Residues batch(const Ring *ring, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    return Residues(r, a, b, count, ring.n, ring.m, ring.inverse[0])


cdef inline bint any_left(Residues *p, size_t done) noexcept nogil:
    """Drop the rows that are done."""
    p.r, p.a, p.b, p.count = rows_from(p.r, done), rows_from(p.a, done), rows_from(p.b, done), p.count - done
    return p.count != 0


cdef inline void run_short(const ResidueOperation *operation, Residues p) noexcept nogil:
    if not operation.in_vectors or any_left(&p, operation.in_vectors(&p)):
        operation.in_order(&p)


cdef inline void reduce_once(const Kernels *k, const Ring *ring, limb *r, limb carry) noexcept nogil:
    """For carry B^n + r below twice the modulus."""
    if carry or compare(r, ring.n, ring.m, ring.n) >= 0:
        k.sub(r, r, ring.m, ring.n)


cdef void add_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    cdef const Kernels *k = c.w.kernels
    cdef size_t n = c.ring.n, i
    if n <= SMALL_LIMBS:
        run_short(&residue_kernels(k).add, batch(c.ring, r, a, b, count))
        return
    for i in range(count):
        reduce_once(k, c.ring, row_at(r, i), k.add(row_at(r, i), row_at(a, i), row_at(b, i), n))


cdef void subtract_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    cdef const Kernels *k = c.w.kernels
    cdef size_t n = c.ring.n, i
    if n <= SMALL_LIMBS:
        run_short(&residue_kernels(k).subtract, batch(c.ring, r, a, b, count))
        return
    for i in range(count):
        if k.sub(row_at(r, i), row_at(a, i), row_at(b, i), n):
            k.add(row_at(r, i), row_at(r, i), c.ring.m, n)


cdef inline limb top_mask(const Ring *ring) noexcept nogil:
    """The bits of a residue's top limb, modulo a power of two."""
    return ring.m[ring.n - 1] - 1


cdef void reduce_rows(Calculator *c, Rows r, Rows a, size_t width, size_t count) noexcept nogil:
    cdef const Ring *ring = c.ring
    cdef limb *since = mark(c.w)
    cdef Divisor divisor
    cdef size_t i
    if ring.form == MASKED:
        copy_rows(r, a, ring.n, count)
        for i in range(count if ring.m[ring.n - 1] else 0):
            row_at(r, i)[ring.n - 1] &= top_mask(ring)
    elif prepare_divisor(c.w, &divisor, ring.m, ring.n, width, count):
        divide_rows(c.w, &divisor, Rows(NULL, 0), r, a, width, count)
    give_back(c.w, since)


cdef void multiply_and_reduce(Calculator *c, Residues p, size_t b_limbs) noexcept nogil:
    """The products of the numbers as they stand. A power of two needs only their low halves."""
    cdef size_t width = p.n if c.ring.form == MASKED else p.n + b_limbs
    cdef bint square = p.a.first == p.b.first and p.a.stride == p.b.stride and p.n == b_limbs
    cdef Multiplier multiplier = multiplier_to_width(
        c.w.context, True, width, p.n, b_limbs, square, p.count, p.b.stride == 0
    )
    cdef bint in_place = width == p.n and p.r.first != p.a.first and p.r.first != p.b.first
    cdef limb *scratch = take(c.w, multiplier.capacity + (0 if in_place else p.count * width))
    if not scratch:
        return
    cdef Products products = Products(
        p.r if in_place else rows_of(scratch + multiplier.capacity, width), p.a, p.b, p.n, b_limbs, p.count, square
    )
    multiply_rows(&multiplier, &products, scratch)
    reduce_rows(c, p.r, products.r, width, p.count)
    give_back(c.w, scratch)


cdef void multiply_words(const Ring *ring, Residues p) noexcept nogil:
    """For a modulus of one limb whose residues stand for themselves."""
    cdef limb m = ring.m[0], rest
    cdef size_t i
    if ring.form == MASKED:
        for i in range(p.count):
            row_at(p.r, i)[0] = row_at(p.a, i)[0] * row_at(p.b, i)[0] & (m - 1)
        return
    cdef int shift = leading_zeros(m)
    cdef double_limb product
    for i in range(p.count):
        product = <double_limb>row_at(p.a, i)[0] * (row_at(p.b, i)[0] << shift)
        rest = <limb>(product >> 64)
        divide_step(&rest, <limb>product, m << shift, ring.inverse[0])
        row_at(p.r, i)[0] = rest >> shift


cdef size_t multiply_in_doubles(const Kernels *k, const Ring *ring, const Residues *p) noexcept nogil:
    if not residue_kernels(k).multiply_in_doubles or ring.bits > DOUBLE_MODULUS_BITS:
        return 0
    cdef FloatMode mode = enter_default_mode()
    cdef size_t done = residue_kernels(k).multiply_in_doubles(p)
    restore_mode(mode)
    return done


cdef size_t montgomery_in_lanes(Workspace *w, Residues p) noexcept nogil:
    """Returns how many rows it has done. A last group that is nearly whole is filled up with zeros."""
    cdef size_t rest = p.count % LANE_ROWS, whole = p.count - rest, group = LANE_ROWS * p.n
    cdef bint pads = rest >= w.kernels.crossovers.lane_power_rows
    if not w.kernels.lanes or p.n < w.kernels.crossovers.lane_power or not (whole or pads):
        return 0
    cdef Tiling tiling = w.kernels.lanes.tiling(64 * p.n + 1)
    cdef limb *room = take(w, 2 * group + 4 * lane_form_limbs(tiling) + lane_work_limbs(tiling))
    cdef Rows last = rows_from(p.r, whole)
    if not room:
        return p.count
    p.count = whole
    w.kernels.lanes.montgomery_rows(&p, &tiling, room + 2 * group)
    if pads:
        p.r = p.a = whole_group(rows_from(p.a, whole), rest, p.n, room)
        p.b, p.count = whole_group(rows_from(p.b, whole), rest, p.n, room + group), LANE_ROWS
        w.kernels.lanes.montgomery_rows(&p, &tiling, room + 2 * group)
        copy_rows(last, p.r, p.n, rest)
    give_back(w, room)
    return whole + rest * pads


cdef void montgomery_singly(Workspace *w, const Ring *ring, Residues p) noexcept nogil:
    """(a b + q m) / B^n, from a whole product and two halves. The low limbs add up to B^n, unless they are all 0."""
    cdef size_t n = p.n, i
    cdef limb *product = take(w, 5 * n)
    cdef limb *multiple = product + 2 * n
    cdef limb *q = multiple + 2 * n
    cdef limb *r
    for i in range(p.count if product else 0):
        r = row_at(p.r, i)
        multiply_whole(w, product, row_at(p.a, i), n, NULL if row_at(p.a, i) == row_at(p.b, i) else row_at(p.b, i), n)
        multiply_low(w, q, product, ring.inverse, n)
        multiply_high(w, multiple, ring.m, n, q, n, n)
        reduce_once(
            w.kernels, ring, r, w.kernels.add(r, product + n, multiple + n, n) + increment(r, n, trimmed(q, n) != 0)
        )
    if product:
        give_back(w, product)


cdef void multiply_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    cdef const Ring *ring = c.ring
    cdef Residues p = batch(ring, r, a, b, count) if a.stride else batch(ring, r, b, a, count)
    if ring.form != MONTGOMERY and ring.n > 1:
        multiply_and_reduce(c, p, ring.n)
    elif ring.form != MONTGOMERY:
        if any_left(&p, multiply_in_doubles(c.w.kernels, ring, &p)):
            multiply_words(ring, p)
    elif ring.n <= SMALL_LIMBS:
        run_short(&residue_kernels(c.w.kernels).montgomery, p)
    elif any_left(&p, montgomery_in_lanes(c.w, p)):
        montgomery_singly(c.w, ring, p)


cdef void combine_in_order(Calculator *c, Kernel kernel, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    cdef const ResidueKernels *short_rows = residue_kernels(c.w.kernels)
    cdef Residues p = batch(c.ring, r, a, b, count)
    cdef size_t i
    if p.n <= SMALL_LIMBS and kernel != multiply_residues:
        (short_rows.add if kernel == add_residues else short_rows.subtract).in_order(&p)
    elif p.n <= SMALL_LIMBS and c.ring.form == MONTGOMERY:
        short_rows.montgomery.in_order(&p)
    elif p.n == 1:
        multiply_words(c.ring, p)
    else:
        for i in range(count):
            kernel(c, rows_from(r, i), rows_from(a, i), rows_from(b, i), 1)


cdef void scale_residues(Calculator *c, Rows r, Rows a, Rows integers, size_t count) noexcept nogil:
    multiply_and_reduce(c, batch(c.ring, r, a, integers, count), c.width)


cdef inline bint are_below(Rows words, limb m, size_t count) noexcept nogil:
    cdef limb greatest = 0
    cdef size_t i
    for i in range(count):
        greatest = max(greatest, row_at(words, i)[0])
    return greatest < m


cdef void from_integers(Calculator *c, Rows r, Rows integers, Rows b, size_t count) noexcept nogil:
    cdef const Ring *ring = c.ring
    cdef size_t n = ring.n, i
    if ring.form == MONTGOMERY and n > max(2 * c.width, <size_t>SMALL_LIMBS):
        scale_residues(c, r, rows_of(ring.one, 0), integers, count)
        return
    if n == 1 and ring.form != MONTGOMERY and not are_below(integers, ring.m[0], count):
        reduce_rows(c, r, integers, 1, count)
        return
    if c.width < n:
        for i in range(count):
            clear(row_at(r, i) + c.width, n - c.width)
    copy_rows(r, integers, c.width, count)
    if ring.form == MONTGOMERY:
        multiply_residues(c, r, r, rows_of(ring.radix_square, 0), count)


cdef void from_signed_words(Calculator *c, Rows r, Rows words, Rows b, size_t count) noexcept nogil:
    """If any is negative, they are all raised by 2^63, and the residue of that comes off again."""
    cdef size_t n = c.ring.n, i
    if are_below(words, <limb>1 << 63, count):
        from_integers(c, r, words, b, count)
        return
    cdef limb *offset = take(c.w, n + count + 1)
    if not offset:
        return
    cdef limb *raised = offset + n
    for i in range(count + 1):
        raised[i] = (row_at(words, i)[0] if i < count else 0) ^ <limb>1 << 63
    from_integers(c, r, rows_of(raised, 1), b, count)
    from_integers(c, rows_of(offset, n), rows_of(raised + count, 1), b, 1)
    subtract_residues(c, r, r, rows_of(offset, 0), count)
    give_back(c.w, offset)


cdef void from_sums(Calculator *c, Rows r, Rows sums, Rows b, size_t count) noexcept nogil:
    """In Montgomery's form, each product has the factor B^n once too often."""
    reduce_rows(c, r, sums, c.width, count)
    to_integers(c, r, r, b, count)


cdef void convert_short(const Kernels *k, const Ring *ring, limb *r, const limb *x, bint inward) noexcept nogil:
    cdef Rows factor = rows_of(ring.radix_square if inward else ring.unit, 0)
    cdef Residues p = batch(ring, rows_of(r, 0), rows_of(x, 0), factor, 1)
    residue_kernels(k).montgomery.in_order(&p)


cdef void to_integers(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    if c.ring.form == MONTGOMERY:
        multiply_residues(c, r, a, rows_of(c.ring.unit, 0), count)
    else:
        copy_rows(r, a, c.ring.n, count)
