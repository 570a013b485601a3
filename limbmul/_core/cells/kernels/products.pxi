# Products and powers.
from libc.math cimport log2
from libc.stdint cimport int64_t

from limbmul._core.algorithms.multiplier cimport product_nanoseconds
from limbmul._core.arch.cells cimport CELL_FACTOR_LIMBS, SMALL_BITS, LengthStats, cell, cell_kernels
from limbmul._core.arch.kernels cimport (
    LANE_ROWS, Products, Rows, double_limb, leading_zeros, limb, row_at, trailing_zeros
)
from limbmul._core.arch.limbs cimport copy, shift, trimmed
from limbmul._core.arithmetic.workspace cimport Workspace, give_back, multiply, multiply_many, take
from limbmul._core.cells.block cimport SHORT_LIMBS, Block, Fault, report
from limbmul._core.cells.encoding cimport (
    Value, big_cell, bits_of, is_big, leading_bits, length, length_field, read_value, seal_trimmed, small_cell,
    small_magnitude,
)
from limbmul._core.cells.groups cimport (
    CLASSES, DONE, GROUP_ROWS, Group, in_groups, length_class, longest_of_class, scatter, suits_bundles, widest_of
)
from limbmul._core.cells.staging cimport are_equal, rows_of
from limbmul._core.runtime.job cimport cancelled_at, run_out_of_memory
from limbmul._core.runtime.memory cimport has_room


cdef enum:
    # Longer products are grouped to share the transform of a common factor. The lengths in such a group differ too
    # much for each product to keep a row as long as the longest.
    LONGEST_IN_SLOT = 240


cdef inline bint has_slot(size_t longer) noexcept nogil:
    """Whether a product stays in its slot: the row where a batch kernel puts it, as long as any in its group."""
    return CELL_FACTOR_LIMBS < longer <= LONGEST_IN_SLOT


cdef double product_bound(cell x, cell y) noexcept nogil:
    cdef size_t m = length(x), n = length(y)
    return 0 if not (m and n) else longest_of_class(m) + longest_of_class(n) if has_slot(max(m, n)) else m + n


cdef double product_cost(const Block *b) noexcept nogil:
    cdef size_t m = b.x_stats.widest + 1, n = b.y_stats.widest + 1
    return product_nanoseconds(m, n) / (2 * (m + n))


cdef void multiply_values(Block *b, size_t i) noexcept nogil:
    cdef Value u, v
    read_value(&u, b.x[i])
    read_value(&v, b.y[i])
    cdef size_t n = u.n + v.n
    if not (u.n and v.n) or cancelled_at(b.w.job, n):
        b.r[i] = 0
        return
    multiply(b.w, b.free, u.limbs, u.n, v.limbs if u.limbs != v.limbs else NULL, v.n)
    b.r[i] = seal_trimmed(&b.free, n - (b.free[n - 1] == 0), u.negative != v.negative)


cdef inline cell multiply_small(limb **free, cell x, cell y) noexcept nogil:
    cdef double_limb product = <double_limb>small_magnitude(x) * small_magnitude(y)
    free[0][0], free[0][1] = <limb>product, <limb>(product >> 64)
    return seal_trimmed(free, 1 + (product >> 64 != 0), (x ^ y) < 0)


cdef void multiply_long(Block *b, cell *results, const cell *xs, const cell *ys, size_t count) noexcept nogil:
    """No x is shorter than its y."""
    cdef size_t m = widest_of(xs, count), n = widest_of(ys, count), size, i
    cdef limb *memory = take(b.w, count * (m + n) * (1 if has_slot(m) else 2))
    if not memory:
        return
    cdef limb *product = b.free if has_slot(m) else memory + count * (m + n)
    cdef Rows a = rows_of(b.w.kernels, xs, count, m, memory)
    cdef Products p = Products(Rows(<char *>product, 8 * (m + n)), a, a, m, n, count, b.x == b.y)
    if not p.square:
        p.b = rows_of(b.w.kernels, ys, count, n, memory + count * m)
    multiply_many(b.w, &p)
    for i in range(count):
        product, size = row_at(p.r, i), length(xs[i]) + length(ys[i])
        size -= product[size - 1] == 0
        if has_slot(m):
            results[i], b.free = big_cell(product, size, (xs[i] ^ ys[i]) < 0), product + m + n
        else:
            copy(b.free, product, size)
            results[i] = seal_trimmed(&b.free, size, (xs[i] ^ ys[i]) < 0)
    give_back(b.w, memory)


cdef void multiply_group(Block *b, Group group) noexcept nogil:
    cdef cell longer[GROUP_ROWS]
    cdef cell shorter[GROUP_ROWS]
    cdef cell results[GROUP_ROWS]
    cdef cell x, y
    cdef size_t i
    for i in range(group.count):
        x, y = b.x[group.members[i]], b.y[group.members[i]]
        longer[i] = x if length(x) >= length(y) else y
        shorter[i] = x ^ y ^ longer[i]
    if group.count and length(longer[0]) > CELL_FACTOR_LIMBS:
        multiply_long(b, results, longer, shorter, group.count)
    elif group.count:
        cell_kernels(b.w.kernels).multiply(results, longer, shorter, group.count, &b.free)
    scatter(group, b.r, results)


cdef inline size_t classify_product(Block *b, size_t i, const void *one_factor) noexcept nogil:
    """`one_factor` is null unless all the products have a factor in common."""
    cdef cell x = b.x[i], y = b.y[i]
    if not is_big(x | y):
        b.r[i] = multiply_small(&b.free, x, y)
        return DONE
    cdef size_t m = max(length(x), length(y)), n = min(length(x), length(y))
    if m <= CELL_FACTOR_LIMBS:
        return length_class(m)
    if b.w.kernels.suits_lanes(m, n):
        return 32 * length_class(m) + length_class(n)
    if n > SHORT_LIMBS and m > LONGEST_IN_SLOT and one_factor:
        return CLASSES - length_class(length(x) + length(y))
    multiply_values(b, i)
    return DONE


cdef void multiply_block(Block *b) noexcept nogil:
    cdef size_t widest = max(b.x_stats.widest, b.y_stats.widest), i
    cdef size_t total = max(b.x_stats.total, b.y_stats.total)
    cdef limb *free = b.free
    if widest == 0:
        for i in range(b.count):
            b.r[i] = multiply_small(&free, b.x[i], b.y[i])
        b.free = free
    elif b.count < (3 if widest <= CELL_FACTOR_LIMBS else <size_t>LANE_ROWS):  # Most lanes would be empty.
        for i in range(b.count):
            multiply_values(b, i)
    elif suits_bundles(LengthStats(total, widest, False), b.count):
        cell_kernels(b.w.kernels).multiply(b.r, b.x, b.y, b.count, &b.free)
    else:
        in_groups(
            b, 0, b.count, classify_product, multiply_group,
            b if widest > LONGEST_IN_SLOT and (are_equal(b.x, b.count) or are_equal(b.y, b.count)) else NULL,
        )


cdef double power_bound(cell x, cell exponent) noexcept nogil:
    """Two limbs cover the rounding up, and the leading zero of a last product."""
    cdef double bits = bits_of(x)
    cdef Value v
    if bits <= 1 or exponent <= 0:
        return 0
    if bits * as_double(exponent) > 512:  # The length in bits overstates the logarithm of a short base by too much.
        read_value(&v, x)
        bits = (bits - 64 + log2(leading_bits(&v))) * (1 + 1e-9)
    cdef double limbs = bits * as_double(exponent) / 64 + 2
    # Squares may run as products, which take more room if they stay in their slots.
    return max(limbs, product_bound(x, x)) if exponent == small_cell(2) else limbs


cdef double power_cost(const Block *b) noexcept nogil:
    """A rough figure for products of middle length, since the lengths of the results are not known here."""
    return 8


cdef size_t raise_odd(Workspace *w, limb *r, limb *spare, const limb *x, size_t n, size_t exponent) noexcept nogil:
    """r = x^exponent, from the top bit down. Each product goes to the other area, and the last must land in r."""
    cdef int top = 63 - leading_zeros(exponent), bit
    cdef size_t m = n
    if (top + ones_in(exponent) - 1) % 2:
        r, spare = spare, r
    copy(r, x, n)
    for bit in reversed(range(top)):
        if cancelled_at(w.job, m):
            return 1
        multiply(w, spare, r, m, NULL, m)
        r, spare, m = spare, r, trimmed(spare, 2 * m)
        if exponent >> bit & 1 and not w.job.cancelled:
            multiply(w, spare, r, m, x, n)
            r, spare, m = spare, r, trimmed(spare, m + n)
    return m


cdef void raise_value(Block *b, size_t i) noexcept nogil:
    """The factors 2 of the base become one shift."""
    cdef cell x = b.x[i], y = b.y[i]
    cdef size_t exponent = y >> 1, whole = 0, twos, n, size
    cdef int64_t power = 1, square = x >> 1
    cdef Value v, e
    read_value(&v, x)
    read_value(&e, y)
    if y < 0:
        report(b, i, Fault.NEGATIVE_EXPONENT)
        return
    if bits_of(x) <= 1 or not y:
        b.r[i] = small_cell(1) if not y else x if e.limbs[0] % 2 else small_cell(x != 0)
        return
    if exponent <= SMALL_BITS and bits_of(x) * exponent <= SMALL_BITS:
        while exponent:
            power, square, exponent = power * (square if exponent % 2 else 1), <limb>square * square, exponent // 2
        b.r[i] = small_cell(power)
        return

    while not v.limbs[whole]:
        whole += 1
    twos, n = 64 * whole + trailing_zeros(v.limbs[whole]), v.n - whole
    size = <size_t>power_bound(x, y) - twos * exponent // 64 + 1
    cdef limb *odd = take(b.w, n + 2 * size)
    if not odd:
        return
    if not has_room(6.0 * size):  # The last product needs that much, and would find out only at the end.
        run_out_of_memory(b.w.job, 6 * size)
        return
    shift(b.w.kernels, odd, v.limbs + whole, n, -<int>(twos % 64))
    n = raise_odd(b.w, odd + n, odd + n + size, odd, trimmed(odd, n), exponent)
    if not b.w.job.cancelled:
        n = shift_up(b.w.kernels, b.free, odd + v.n - whole, n, twos * exponent)
        b.r[i] = seal_trimmed(&b.free, n, v.negative and exponent % 2)
    give_back(b.w, odd)


cdef void power_block(Block *b) noexcept nogil:
    cdef size_t i
    if b.y[0] == small_cell(2) and are_equal(b.y, b.count):
        b.y = b.x
        b.y_stats = b.x_stats
        multiply_block(b)
        return
    for i in range(b.count):
        raise_value(b, i)
        if cancelled_at(b.w.job, length_field(b.x[i]) + <size_t>(b.y[i] >> 1)):
            return
