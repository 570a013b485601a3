/* Subtractive Karatsuba on groups of digits, so that the radix changes once for all the levels.
 *
 * The differences are carried, since a factor must fit 52 bits. The products are not: they stay signed columns, which
 * add and subtract lane by lane. Each routine returns a bound on its columns' magnitudes, in the units of groups.h.
 * A step adds up four columns of its sub-products at most, so those are kept within a quarter of a lane.
 */
#include "groups.h"

/* A step pays from this many groups of the shorter factor. A square has more ends, so it is cut later. */
enum { LEAST_CUT_PRODUCT = 8, LEAST_CUT_SQUARE = 10 };

enum { SIGNED_LANE_UNITS = 1 << (63 - 52), SUB_PRODUCT_UNITS = SIGNED_LANE_UNITS / 4 - 1 };
static_assert(UNITS_PER_GROUP * (LEAST_CUT_PRODUCT + LEAST_CUT_SQUARE) < SIGNED_LANE_UNITS, "any tile must fit");

static size_t multiply(vec *columns, const vec *a, size_t m, const vec *b, size_t n, vec *work);

static size_t multiply_tile(vec *restrict columns, const vec *a, size_t m, const vec *b, size_t n)
{
    Copies copies = copies_of(a[0], a[m - 1]);
    for (size_t t = 0; t < n; t++)
        multiply_ends(columns + t, columns + m + t, &copies, b + t);
    for (size_t t = n; t < m; t++)
        columns[t] = splat(0);
    for (size_t u = 1; u < m; u++) {
        copies = copies_of(a[u], a[u - 1]);
        for (size_t t = 0; t < n; t++)
            columns[u + t] += group_product(&copies, b + t, 8);
    }
    return UNITS_PER_GROUP * n;
}

static size_t square_tile(vec *restrict columns, const vec *a, size_t n)
{
    square_groups(NULL, columns, a, n);
    return UNITS_PER_GROUP * n;
}

/* Moves each column's overflow into the next, which leaves it within two units. The top one keeps its own. It is as
 * small, because the whole is a product that fits these groups, and the columns below it make up less than 2 in it. */
static size_t shrink(vec *columns, size_t n)
{
    vec overflow = {0};
    for (size_t i = 0; i < n; i++) {
        vec lower = overflow;
        overflow = (vec)_mm512_srai_epi64(RAW(columns[i]), 52);
        columns[i] = (columns[i] & DIGIT_MASK) + LANES_UP(overflow, lower, 1);
    }
    columns[n - 1] = add_where(0x80, columns[n - 1], overflow << 52);
    return 2;
}

INLINE size_t sub_product(vec *columns, const vec *a, size_t m, const vec *b, size_t n, vec *work)
{
    size_t units = m >= n ? multiply(columns, a, m, b, n, work) : multiply(columns, b, n, a, m, work);
    return units > SUB_PRODUCT_UNITS ? shrink(columns, m + n) : units;
}

INLINE vec group_or_zero(const vec *x, size_t n, size_t i) { return i < n ? x[i] : splat(0); }

INLINE vec negate_where(unsigned lanes, vec v)
{
    return (vec)_mm512_mask_sub_epi64(RAW(v), (__mmask8)lanes, RAW(splat(0)), RAW(v));
}

/* r[0, h) = |x[0, h) - x[h, n)| for h < n <= 2h. Returns a mask of all the lanes if the difference is negative, and of
 * none if not: that is a coin toss, on which a branch would be lost half of the time. */
INLINE unsigned subtract_halves(vec *restrict r, const vec *x, size_t h, size_t n)
{
    /* The highest lane that differs decides, as the highest bit does between the two masks. */
    unsigned less, greater, borrow = 0;
    size_t i = h;
    do {
        i--;
        less = as_number(below(x[i], group_or_zero(x, n, h + i)));
        greater = as_number(below(group_or_zero(x, n, h + i), x[i]));
    } while (less == greater && i);
    const unsigned negative = -(less > greater);

    for (i = 0; i < h; i++) {
        vec v = negate_where(negative, x[i] - group_or_zero(x, n, h + i));
        unsigned borrowed = ripple(below(splat(DIGIT_MASK), v), equal(v, splat(0)), &borrow);
        r[i] = add_where(borrowed, v, splat(-1)) & DIGIT_MASK;
    }
    return negative;
}

/* With X = 2^(416 h): a b = v0 + (v0 + vinf - (a0 - a1)(b0 - b1)) X + vinf X^2, for h < n <= m <= 2h. */
static size_t cut_both(vec *columns, const vec *a, size_t m, const vec *b, size_t n, size_t h, vec *work)
{
    vec *middle = work, *a_difference = columns, *b_difference = columns + h;
    unsigned negative = subtract_halves(a_difference, a, h, m);
    negative = b ? negative ^ subtract_halves(b_difference, b, h, n) : 0;

    /* The differences wait where v0 will be. vinf does not depend on them, and so hides their latency. */
    size_t high = sub_product(columns + 2 * h, a + h, m - h, b ? b + h : NULL, n - h, work);
    size_t units = sub_product(middle, a_difference, h, b ? b_difference : NULL, h, work + 2 * h);
    size_t low = sub_product(columns, a, h, b, h, work + 2 * h);

    for (size_t i = 0; i < h; i++) {
        vec common = columns[h + i] + columns[2 * h + i];
        columns[h + i] = common + columns[i] - negate_where(negative, middle[i]);
        columns[2 * h + i] = common + group_or_zero(columns, m + n, 3 * h + i) - negate_where(negative, middle[h + i]);
    }
    return units + low + high + (low > high ? low : high);
}

/* a b = a0 b + a1 b X, for n <= h < m. */
static size_t cut_longer(vec *columns, const vec *a, size_t m, const vec *b, size_t n, size_t h, vec *work)
{
    size_t low = sub_product(columns, a, h, b, n, work);
    for (size_t i = 0; i < n; i++)
        work[i] = columns[h + i];
    size_t high = sub_product(columns + h, a + h, m - h, b, n, work + n);
    for (size_t i = 0; i < n; i++)
        columns[h + i] += work[i];
    return low + high;
}

/* The m + n groups of columns of a b for m >= n, or of a^2 if b is null. A step takes at most 2h <= m + 1 groups of
 * `work` and leaves factors of h, so all the levels take less than 2m + 2 log2(m). */
static size_t multiply(vec *columns, const vec *a, size_t m, const vec *b, size_t n, vec *work)
{
    if (n < (b ? LEAST_CUT_PRODUCT : LEAST_CUT_SQUARE))
        return b ? multiply_tile(columns, a, m, b, n) : square_tile(columns, a, n);
    size_t h = (m + 1) / 2;
    return (n > h ? cut_both : cut_longer)(columns, a, m, b, n, h, work);
}

static void read_digits(vec *restrict digits, const limb *x, size_t limbs)
{
    for (size_t i = 0; i < groups_in(limbs); i++)
        digits[i] = read_group(x, limbs, i) & DIGIT_MASK;
}

/* To make the columns unsigned, each borrows 2^63 from the next, which pays 2^11 for it. The first overflow refunds
 * the first column's payment, and the last loan falls outside the product. */
static void write_signed(limb *r, size_t limbs, const vec *columns)
{
    Writer writer = {.next = (char *)r, .bytes_left = 8 * limbs, .overflow = splat(SIGNED_LANE_UNITS)};
    while (writer.bytes_left > 0)
        write_group(&writer, *columns++ + (((limb)1 << 63) - SIGNED_LANE_UNITS));
}

/* In groups: one to align the rest, the digits, the columns and the work. */
static size_t need(size_t m, size_t n)
{
    size_t a_groups = groups_in(m), log2 = 64 - __builtin_clzll(a_groups);
    return 8 * (1 + 2 * (a_groups + groups_in(n)) + 2 * (a_groups + log2));
}

static void run(limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch)
{
    const size_t a_groups = groups_in(m), b_groups = groups_in(n);
    vec *a_digits = (vec *)(((uintptr_t)scratch + 63) & -64), *b_digits = a_digits + a_groups;
    vec *columns = b_digits + b_groups, *work = columns + a_groups + b_groups;
    read_digits(a_digits, a, m);
    if (b)
        read_digits(b_digits, b, n);
    multiply(columns, a_digits, a_groups, b ? b_digits : NULL, b_groups, work);
    write_signed(r, m + n, columns);
}

enum {
    LONGEST = 1024,    /* limbs of b, since the kernel does not look for Ctrl-C */
    MOST_LOPSIDED = 4, /* A longer a is cut into chunks, which keeps the digits in the cache. */
};

static size_t fit(size_t m, size_t n) { return n <= LONGEST ? lesser(m, MOST_LOPSIDED * n) : 0; }

const DigitKernel ifma_karatsuba = {.least_limbs = {62, 75}, .run = run, .need = need, .fit = fit};
