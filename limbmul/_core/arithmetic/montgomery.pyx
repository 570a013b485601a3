"""Montgomery's product a b / R modulo an odd m, of one residue or of a group in the vector lanes.

The product is (a b + q m) / R, with the q < R that makes it whole, so it is below a b / R + m.

- Alone, R = B^n and a residue is any number below R. Then a product is below R + m, and taking m away only when it
  carries restores that, with no comparison.
- In the lanes, R >= 4 B^n and a residue is below 2m. Then a product is below 4 m^2 / R + m <= 2m as it stands. So is
  that of any n-limb number and R^2 modulo m.
"""

from limbmul._core.arch.kernels cimport (
    LANE_ROWS, SMALL_LIMBS, Kernels, check, lane_form_bits, lane_form_limbs, lane_work_limbs, row_at
)
from limbmul._core.arch.limbs cimport (
    add, ceil_div, clear, compare, copy, increment, inverse_of_odd, negate, trimmed, whole_group
)
from limbmul._core.arithmetic.division cimport Divisor, divide, prepare_divisor
from limbmul._core.arithmetic.dyadic cimport invert_low
from limbmul._core.arithmetic.halves cimport multiply_high, multiply_low, multiply_whole
from limbmul._core.arithmetic.workspace cimport give_back, mark, take


cdef extern from "residues/montgomery.h" nogil:
    enum:
        UNROLLED_LIMBS
    void montgomery_unrolled(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n) noexcept


cdef void multiply_in_lanes(const Montgomery *ring, limb *r, const limb *a, const limb *b) noexcept nogil:
    ring.w.kernels.lanes.montgomery(r, a, b, ring.modulus, &ring.tiling, ring.work)


cdef void multiply_unrolled(const Montgomery *ring, limb *r, const limb *a, const limb *b) noexcept nogil:
    montgomery_unrolled(r, a, b, ring.modulus, ring.inverse[0], ring.n)


cdef void multiply_in_strips(const Montgomery *ring, limb *r, const limb *a, const limb *b) noexcept nogil:
    """Each strip of q clears as many limbs of t = a b."""
    cdef const Kernels *k = ring.w.kernels
    cdef size_t n = ring.n, i = 0, width
    cdef limb *t = ring.work
    cdef limb *q = t + 2 * n
    cdef limb carry = 0
    multiply_whole(ring.w, t, a, n, b, n)
    while i < n:
        width = min(ring.inverse_limbs, n - i)
        multiply_low(ring.w, q, t + i, ring.inverse, width)
        carry += increment(t + n + i + width, n - i - width, k.addmul(t + i, ring.modulus, n, q, width))
        i += width
    if carry:
        k.sub(r, t + n, ring.modulus, n)
    else:
        copy(r, t + n, n)


cdef void multiply_by_folding(const Montgomery *ring, limb *r, const limb *a, const limb *b) noexcept nogil:
    """Divides t = a b by B^h and then by B^s, where h + s = n and h <= s, in 5/4 n^2 word products.

    The first half needs no q: u = floor(t / B^h) + (t mod B^h) fold is below B^(n + s) + B^h m. So the result,
    (u + q m) / B^s, is below R + 2m, and m comes off at most twice.
    """
    cdef Workspace *w = ring.w
    cdef const Kernels *k = w.kernels
    cdef size_t n = ring.n, s = ring.inverse_limbs, h = n - s
    cdef limb *t = ring.work
    cdef limb *u = t + h
    cdef limb *addend = t + 2 * n
    cdef limb *q = addend + n + s
    multiply_whole(w, t, a, n, b, n)
    multiply_whole(w, addend, ring.fold, n, t, h)
    cdef limb carry = add(k, u, u, n + s, addend, n + h)
    multiply_low(w, q, u, ring.inverse, s)
    multiply_high(w, addend, ring.modulus, n, q, s, s)
    # The low limbs of u and q m add up to B^s, unless both are 0.
    carry += k.add(r, u + s, addend + s, n)
    carry += increment(r, n, trimmed(u, s) != 0)
    for _ in range(2):
        if carry:
            carry -= k.sub(r, r, ring.modulus, n)


cdef bint open_montgomery(Workspace *w, Montgomery *ring, size_t n, size_t group) noexcept nogil:
    cdef size_t work = 5 * n + 2
    check(group == LANE_ROWS or n >= 2)
    ring.w, ring.n, ring.group, ring.size = w, n, group, n
    if group == LANE_ROWS:
        ring.multiply, ring.inverse_limbs = multiply_in_lanes, LANE_ROWS
        ring.tiling = w.kernels.lanes.tiling(64 * n + 2)
        ring.size, work = lane_form_limbs(ring.tiling), lane_work_limbs(ring.tiling)
    elif n <= UNROLLED_LIMBS:
        ring.multiply, ring.inverse_limbs = multiply_unrolled, 1
    elif n < w.kernels.crossovers.folded:
        ring.multiply, ring.inverse_limbs = multiply_in_strips, ceil_div(n, ceil_div(n, SMALL_LIMBS))
    else:
        ring.multiply, ring.inverse_limbs = multiply_by_folding, (n + 1) // 2

    # For the lanes every part is a whole number of vectors, and their kernel finds the inverse after the modulus.
    ring.modulus = take(w, 3 * ring.size + ring.inverse_limbs + group * n + work)
    if not ring.modulus:
        return False
    ring.inverse = ring.modulus + ring.size
    ring.radix_square = ring.inverse + ring.inverse_limbs
    ring.unit = ring.radix_square + ring.size
    ring.fold = ring.spare_rows = ring.unit + ring.size  # Only the lanes need spare rows, and they never fold.
    ring.work = ring.spare_rows + group * n
    clear(ring.spare_rows, n)
    ring.spare_rows[0] = 1
    load(ring, ring.unit, Rows(<char *>ring.spare_rows, 0), group)
    return True


cdef void load(const Montgomery *ring, limb *x, Rows rows, size_t count) noexcept nogil:
    if ring.group == 1:
        copy(x, row_at(rows, 0), ring.n)
    else:
        rows = whole_group(rows, count, ring.n, ring.spare_rows) if rows.stride else rows
        ring.w.kernels.lanes.read(x, rows, Rows(NULL, 0), 1, ring.n, &ring.tiling)


cdef void reduce_power_of_two(Workspace *w, limb *r, size_t exponent, const limb *m, size_t n) noexcept nogil:
    """r[0, n) = 2^exponent modulo m[0, n), for exponent >= 64 n."""
    cdef size_t length = exponent // 64 + 1
    cdef Divisor divisor
    cdef limb *since = mark(w)
    cdef limb *power = take(w, length)
    clear(r, n)
    if power and prepare_divisor(w, &divisor, m, trimmed(m, n), length, 1):
        clear(power, length)
        power[length - 1] = <limb>1 << exponent % 64
        divide(w, &divisor, NULL, r, power, length)
    give_back(w, since)


cdef void set_modulus(const Montgomery *ring, const limb *m) noexcept nogil:
    cdef size_t n = ring.n, h = n - ring.inverse_limbs
    reduce_power_of_two(ring.w, ring.radix_square, 128 * n, m, n)
    invert_low(ring.w, ring.inverse, m, ring.inverse_limbs)
    negate(ring.inverse, ring.inverse, ring.inverse_limbs)
    if ring.multiply == multiply_by_folding:
        # Montgomery's reduction of 1 by h limbs, which is at most m.
        multiply_whole(ring.w, ring.work, m, n, ring.inverse, h)
        copy(ring.fold, ring.work + h, n)
        increment(ring.fold, n, 1)


cdef void set_moduli(const Montgomery *ring, Rows m, size_t count) noexcept nogil:
    cdef size_t n = ring.n, lane
    load(ring, ring.modulus, m, count)
    if ring.group == 1:
        set_modulus(ring, ring.modulus)
        return
    cdef Rows squares = Rows(<char *>ring.spare_rows, n * sizeof(limb) if m.stride else 0)
    for lane in range(count if m.stride else 1):
        reduce_power_of_two(ring.w, row_at(squares, lane), 2 * lane_form_bits(ring.tiling), row_at(m, lane), n)
    load(ring, ring.radix_square, squares, count)
    for lane in range(ring.group):
        ring.inverse[lane] = -inverse_of_odd(row_at(m, min(lane, count - 1))[0])


cdef void to_residues(const Montgomery *ring, limb *x, Rows a, size_t count) noexcept nogil:
    load(ring, x, a, count)
    ring.multiply(ring, x, x, ring.radix_square)


cdef void from_residues(const Montgomery *ring, Rows r, limb *x, size_t count) noexcept nogil:
    """x / R comes out below x / R + m, so at most m; with a fold, at most 2m."""
    cdef const Kernels *k = ring.w.kernels
    cdef size_t n = ring.n, i
    cdef Rows spare = Rows(<char *>ring.spare_rows, n * sizeof(limb))
    ring.multiply(ring, x, x, ring.unit)
    if ring.group == 1:
        for _ in range(2):
            if compare(x, n, ring.modulus, n) >= 0:
                k.sub(x, x, ring.modulus, n)
        copy(row_at(r, 0), x, n)
    elif count == LANE_ROWS:
        k.lanes.write_reduced(r, n, x, ring.modulus, &ring.tiling, ring.work)
    else:
        k.lanes.write_reduced(spare, n, x, ring.modulus, &ring.tiling, ring.work)
        for i in range(count):
            copy(row_at(r, i), row_at(spare, i), n)
