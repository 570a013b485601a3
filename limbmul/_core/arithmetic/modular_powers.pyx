"""Powers and inverses of residues. Every step takes a whole batch of rows."""

from limbmul._core.arch.kernels cimport LANE_ROWS, SMALL_LIMBS, Kernels, limb, row_at, rows_from
from limbmul._core.arch.limbs cimport bit_length, ceil_div, copy_rows, round_up, rows_of
from limbmul._core.arch.residues cimport residue_kernels
from limbmul._core.arithmetic.dyadic cimport invert_low, power_low
from limbmul._core.arithmetic.inverses cimport invert_modulo
from limbmul._core.arithmetic.modular cimport MASKED, MONTGOMERY, Ring, from_integers, multiply_residues, to_integers
from limbmul._core.arithmetic.powers cimport power_modulo_rows
from limbmul._core.arithmetic.workspace cimport give_back, take
from limbmul._core.runtime.polling cimport cancelled_before


cdef enum:
    LADDER_LIMBS = 256  # of the rows that climb together. With 16 powers of each, they stay in the first-level cache.
    SCALAR_LADDER_LIMBS = 4  # Longer residues are quicker in the lanes of avx2 than in its general registers.
    SHORT_EXPONENT_BITS = 24  # Up to here, changing to the form of `power_modulo_rows` and back costs what it saves.


cdef inline void from_results(Calculator *c, Rows r, size_t count) noexcept nogil:
    """Turn results into residues. They are below the modulus, but for spare bits if that is a power of two."""
    cdef Calculator whole = Calculator(c.w, c.ring, c.ring.n, False)
    cdef size_t i
    for i in range(count if c.ring.form == MASKED else 0):
        row_at(r, i)[c.ring.n - 1] &= c.ring.m[c.ring.n - 1] - 1
    from_integers(&whole, r, r, r, count)


cdef inline size_t digit_of(const limb *e, size_t place, size_t window) noexcept nogil:
    """The window divides 64."""
    return e[place * window // 64] >> place * window % 64 & ((1 << window) - 1)


cdef void climb(Calculator *c, Rows r, Rows a, Rows e, size_t bits, size_t count) noexcept nogil:
    """From the top digit of the exponents down, with a table of a power for each digit."""
    cdef size_t window = 4 if bits > 48 else 2 if bits > 16 or e.stride else 1, digits = ceil_div(bits or 1, window)
    cdef size_t n = c.ring.n, size = count * n, digit, place, i
    cdef limb *table = take(c.w, ((1 << window) + 1) * size)
    if not table:
        return
    cdef Rows picked = rows_of(table + (size << window), n), factors
    copy_rows(rows_of(table, n), rows_of(c.ring.one, 0), n, count)
    copy_rows(rows_of(table + size, n), a, n, count)
    for digit in range(2, <size_t>1 << window):
        factors = rows_of(table + digit // 2 * size, n)
        multiply_residues(c, rows_of(table + digit * size, n), factors, rows_from(factors, digit % 2 * count), count)

    for place in reversed(range(digits)):
        if cancelled_before(c.w.job, place, n):
            break
        digit = digit_of(row_at(e, 0), place, window)
        factors = picked if e.stride else rows_of(table + digit * size, n)
        for i in range(count if e.stride else 0):
            digit = digit_of(row_at(e, i), place, window)
            copy_rows(rows_from(picked, i), rows_of(table + digit * size + i * n, 0), n, 1)
        if place == digits - 1:
            copy_rows(r, factors, n, count)
            continue
        for _ in range(window):
            multiply_residues(c, r, r, r, count)
        if digit or e.stride:
            multiply_residues(c, r, r, factors, count)
    give_back(c.w, table)


cdef void power_in_plain_numbers(Calculator *c, Rows r, Rows a, Rows e, size_t count) noexcept nogil:
    """As `powmod` does it, which splits an even modulus and keeps long residues in the lanes between steps."""
    cdef size_t n = c.ring.n, i
    cdef Rows bases = rows_of(take(c.w, count * n), n)
    if not bases.first:
        return
    to_integers(c, bases, a, a, count)
    if c.ring.form != MASKED:
        power_modulo_rows(c.w, r, bases, e, c.width, rows_of(c.ring.m, 0), n, count)
    for i in range(count if c.ring.form == MASKED else 0):
        power_low(c.w, row_at(r, i), row_at(bases, i), row_at(e, i), c.width, c.ring.bits)
    from_results(c, r, count)
    give_back(c.w, row_at(bases, 0))


cdef inline bint suits_ladder(const Kernels *k, const Ring *ring, size_t bits, size_t count) noexcept nogil:
    """Modulo a power of two, `power_low` takes squarings for only one limb of the exponent."""
    if bits <= SHORT_EXPONENT_BITS:
        return True
    if count < LANE_ROWS or ring.n > SMALL_LIMBS:
        return False
    if ring.form == MONTGOMERY:
        return ring.n <= SCALAR_LADDER_LIMBS or residue_kernels(k).montgomery.in_vectors
    return bits <= 128 if ring.form == MASKED else ring.n == 1


cdef void power_residues(Calculator *c, Rows r, Rows a, Rows exponents, size_t count) noexcept nogil:
    cdef size_t n = c.ring.n, step = round_up(LADDER_LIMBS // n or 1, LANE_ROWS), bits = 0, start = 0, i
    for i in range(count if exponents.stride else 1):
        bits = max(bits, bit_length(row_at(exponents, i), c.width))
    if not suits_ladder(c.w.kernels, c.ring, bits, count):
        power_in_plain_numbers(c, r, a, exponents, count)
        return
    while start < count and not c.w.job.cancelled:
        climb(c, rows_from(r, start), rows_from(a, start), rows_from(exponents, start), bits, min(step, count - start))
        start += step


cdef void invert_one(Calculator *c, Rows r, Rows a, limb *x) noexcept nogil:
    cdef size_t n = c.ring.n
    to_integers(c, rows_of(x, n), a, a, 1)
    if c.ring.form != MASKED:
        c.refused |= not invert_modulo(c.w, row_at(r, 0), x, c.ring.m, n)
    else:  # Modulo 1, even 0 has an inverse.
        c.refused |= x[0] % 2 < c.ring.unit[0]
        x[0] |= 1
        invert_low(c.w, row_at(r, 0), x, n)
    from_results(c, r, 1)


cdef void invert_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    """Montgomery's trick, as a tree: 1 / x = y / (x y). The middle row of an odd count has no partner."""
    cdef size_t n = c.ring.n, pairs = count // 2, half = count - pairs
    cdef Rows products = rows_of(take(c.w, 2 * half * n), n)
    if not products.first:
        return
    cdef Rows inverses = rows_from(products, half)
    if count == 1:
        invert_one(c, r, a, row_at(products, 0))
    else:
        multiply_residues(c, products, a, rows_from(a, half), pairs)
        copy_rows(rows_from(products, pairs), rows_from(a, pairs), n, half - pairs)
        invert_residues(c, inverses, products, b, half)
        multiply_residues(c, r, inverses, rows_from(a, half), pairs)
        copy_rows(rows_from(r, pairs), rows_from(inverses, pairs), n, half - pairs)
        multiply_residues(c, rows_from(r, half), inverses, a, pairs)
    give_back(c.w, row_at(products, 0))
