/* One product in lane form. Each lane takes a quarter of a factor, and two of Karatsuba's levels run across the lanes.
 *
 * With X for the base of the quarters, a = a0 + a1 X + a2 X^2 + a3 X^3, and a b = c0 + c1 X + ... + c6 X^6. The nine
 * products of those levels take two vectors and one lane:
 *
 *     D = (a0 b0, a1 b1, a2 b2, a3 b3)
 *     P = pairs(a) pairs(b),  where pairs(x) = (x0 + x2, x1 + x0, x2 + x3, x3 + x1)
 *     T = (a0 + a1 + a2 + a3) (b0 + b1 + b2 + b3)
 *
 * T is cut in halves, whose four products fill a vector. With G = P - pairs(D):
 *
 *     (c0, c2, c4, c6) = D + (0, G0, G3, 0),    c1 = G1,    c5 = G2,    c3 = T - sum(D) - sum(G)
 *
 * Halves of L <= 2 levels make digits of radix + L + 2 bits in all three. A column of the result adds up at most 24 of
 * theirs, each with at most 3^(L + 1) MAX_TILE low parts. That is under 3^6 MAX_TILE, for which doubles.c has room.
 */

enum { QUARTER_RADIX = 44, HALF_LEVELS = MULTIPLIER_BITS - QUARTER_RADIX - 2 };
enum { LONGEST_QUARTERED = 8 * (MAX_TILE << HALF_LEVELS) * QUARTER_RADIX / 64 };

#define WITH_LANES(x, y, i, j, k, l) ((vec)_mm256_blend_pd((reals)(x), (reals)(y), i | j << 1 | k << 2 | l << 3))

INLINE vec partners(vec x) { return (vec)_mm256_permute4x64_epi64(RAW(x), _MM_SHUFFLE(1, 3, 0, 2)); }
INLINE vec swap_neighbours(vec x) { return (vec)_mm256_permute_pd((reals)x, 5); }
INLINE vec swap_halves(vec x) { return (vec)_mm256_permute2x128_si256(RAW(x), RAW(x), 1); }

/* That of half a quarter. */
INLINE Tiling half_tiling(size_t limbs)
{
    const size_t digits = (digits_in(limbs, QUARTER_RADIX) + 7) / 8;
    const size_t levels = (digits > MAX_TILE) + (digits > 2 * MAX_TILE);
    static_assert(HALF_LEVELS == 2, "each level needs a term");
    assert(limbs <= LONGEST_QUARTERED);
    return (Tiling){((digits - 1) >> levels) + 1, levels, QUARTER_RADIX, digits};
}

INLINE Rows quarters_at(vec *bytes, size_t digits) { return (Rows){(char *)bytes, digits * QUARTER_RADIX / 8}; }

/* Writes the quarters of x in 2h vectors, and their pairs in 2h more. The last 2h get the halves of their sum, as the
 * first factor of T and as the second. `room` has 2h vectors. */
INLINE void evaluate(vec *restrict digits, size_t h, const limb *x, size_t n, vec *room)
{
    const Rows quarters = quarters_at(room, 2 * h);
    vec *pairs = digits + 2 * h, *halves = pairs + 2 * h;
    memcpy(room, x, 8 * n);
    memset((limb *)room + n, 0, 4 * quarters.stride - 8 * n);
    read_in_radix(digits, 2 * h, quarters, quarters.stride + 16, QUARTER_RADIX);
    for (size_t i = 0; i < h; i++) {
        const vec low = digits[i], high = digits[h + i];
        pairs[i] = add_digits(low, partners(low));
        pairs[h + i] = add_digits(high, partners(high));
        const vec sums = add_digits(low_limbs(low, high), high_limbs(low, high));
        const vec totals = add_digits(sums, swap_halves(sums)); /* low, high, low, high */
        halves[i] = (vec)_mm256_permute_pd((reals)totals, 0xc);
        halves[h + i] = totals;
    }
}

/* Takes column i of both halves of the coefficients, and leaves in lane l the columns i and 2h + i from X^(2l) on.
 * The lanes of each t add up to that column of T. */
INLINE void interpolate(vec *restrict d, const vec *p, size_t h, vec t_low, vec t_high)
{
    const vec zero = {0}, d_low = d[0], d_high = d[2 * h];
    const vec g_low = p[0] - d_low - partners(d_low), g_high = p[2 * h] - d_high - partners(d_high);
    const vec terms_low = t_low - d_low - g_low, terms_high = t_high - d_high - g_high;
    const vec sums = low_limbs(terms_high, terms_low) + high_limbs(terms_high, terms_low);
    const vec c3 = sums + swap_halves(sums); /* high, low, high, low */
    const vec swapped_low = swap_neighbours(g_low), swapped_high = swap_neighbours(g_high);

    /* (0, c1, c3, c5) of the high half, and (c1, c3, c5, 0) of the low one. */
    const vec odd_high = WITH_LANES(WITH_LANES(swapped_high, g_high, 0, 1, 0, 0), c3, 0, 0, 1, 0);
    const vec odd_low = WITH_LANES(WITH_LANES(swapped_low, g_low, 0, 0, 1, 0), c3, 0, 1, 0, 0);
    d[0] = d_low + WITH_LANES(zero, swapped_low, 0, 1, 1, 0) + WITH_LANES(odd_high, zero, 1, 0, 0, 0);
    d[2 * h] = d_high + WITH_LANES(zero, swapped_high, 0, 1, 1, 0) + WITH_LANES(odd_low, zero, 0, 0, 0, 1);
}

/* The lanes of t start 0, h, h and 2h columns up in T. */
INLINE void interpolate_all(vec *restrict d, const vec *p, const vec *t, size_t h)
{
    const vec zero = {0};
    for (size_t i = 0; i < h; i++) {
        const vec first = WITH_LANES(zero, t[i], 1, 0, 0, 0), last = WITH_LANES(zero, t[h + i], 0, 0, 0, 1);
        const vec second = WITH_LANES(WITH_LANES(t[i], t[h + i], 1, 0, 0, 0), zero, 0, 0, 0, 1);
        const vec third = WITH_LANES(WITH_LANES(t[h + i], t[i], 0, 0, 0, 1), zero, 1, 0, 0, 0);
        interpolate(d + i, p + i, h, first, third);
        interpolate(d + h + i, p + h + i, h, second, last);
    }
}

/* Adds a carry of either sign to the bytes [at, end), and may change up to 7 beyond them. */
INLINE void pass_on(char *at, const char *end, int64_t carry)
{
    for (limb word; carry && at < end; at += sizeof word) {
        memcpy(&word, at, sizeof word);
        carry = (carry >> 63) + __builtin_add_overflow(word, (limb)carry, &word);
        memcpy(at, &word, sizeof word);
    }
}

/* In vectors: one to align the rest, 6h for each factor, 10h for the products, and 4h of work. */
static size_t quarters_need(size_t m, size_t n)
{
    const Tiling half = half_tiling(m);
    return (void)n, LANES * (1 + 26 * vectors_in(&half));
}

static void multiply_quarters(limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch)
{
    const Tiling half = half_tiling(m);
    const Tiler tiler = tiler_for(&half, NULL);
    const size_t h = vectors_in(&half);
    vec *x = (vec *)(((uintptr_t)scratch + sizeof(vec) - 1) & -sizeof(vec)), *y = x + 6 * h;
    vec *d = y + 6 * h, *p = d + 4 * h, *t = p + 4 * h, *work = t + 2 * h;
    const FloatMode mode = enter_default_mode();
    evaluate(x, h, a, m, d);
    if (b)
        evaluate(y, h, b, n, p);
    multiply_tiled(&tiler, half.levels + 1, d, x, b ? y : NULL, work);
    multiply_tiled(&tiler, half.levels + 1, p, x + 2 * h, b ? y + 2 * h : NULL, work);
    multiply_tiled(&tiler, half.levels, t, x + 4 * h, (b ? y : x) + 5 * h, work);
    restore_mode(mode);
    interpolate_all(d, p, t, h);

    const Rows parts = quarters_at(p, 4 * h);
    const Carry none = first_carry(QUARTER_RADIX);
    const vec carries = write_in_radix(parts, parts.stride, d, none, QUARTER_RADIX).excess - none.excess;
    UNROLL for (size_t lane = 1; lane < LANES; lane++)
        pass_on((char *)row_at(parts, lane), parts.first + 8 * (m + n), (int64_t)carries[lane - 1]);
    memcpy(r, parts.first, 8 * (m + n));
}

enum { LEAST_IN_PIECES = 34 }; /* On Zen 3, basecase.c runs a shorter b along a long a in less time. */

/* The shorter factor is padded, which beats a second piece up to one and a half times its length. */
static size_t quarters_fit(size_t m, size_t n)
{
    if (n > LONGEST_QUARTERED)
        return 0;
    if (m <= LONGEST_QUARTERED && 2 * m <= 3 * n)
        return m;
    const Tiling half = half_tiling(n);
    return n < LEAST_IN_PIECES ? 0 : lesser(m, 8 * vectors_in(&half) * QUARTER_RADIX / 64);
}

static const DigitKernel karatsuba_across_lanes = {
    .least_limbs = {26, 28}, .run = multiply_quarters, .need = quarters_need, .fit = quarters_fit,
};
