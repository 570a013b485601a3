/* Lane form for multipliers of 32 by 32 bits. A back end defines what kernels.h and rows.h ask for, less what is
 * here, and then includes this file.
 *
 * Products are not split, so a column ends as the true coefficient: it is not negative, and with D digits of r bits it
 * is below D 2^(2r). The radix keeps D + 1 <= 2^(63 - 2r), which leaves 2^(2r) for a digit and a carry of 64 - r bits.
 * So a signed lane holds one product, and an unsigned one holds two, or a b + q m.
 */

enum { MULTIPLIER_BITS = 32, MAX_TILE = 20, WRITE_OVERREAD = 4 };

/* Both radices are even, so that four digits are whole bytes. */
enum { SHORT_RADIX = 28, LEAST_RADIX = 26, MAX_LEVELS = 6, UNCARRIED_LEVELS = MAX_LEVELS };
enum { MOST_SHORT_DIGITS = (1 << (63 - 2 * SHORT_RADIX)) - 1 };
static_assert(MOST_SHORT_DIGITS <= MAX_TILE << (MULTIPLIER_BITS - SHORT_RADIX), "the sums of digits must fit");
static_assert(LEAST_RADIX + MAX_LEVELS <= MULTIPLIER_BITS, "the sums of digits must fit");
static_assert((MAX_TILE << MAX_LEVELS) + 1 <= 1 << (63 - 2 * LEAST_RADIX), "a column must fit");

INLINE size_t radix_for(size_t bits, size_t levels)
{
    return (void)levels, bits <= SHORT_RADIX * MOST_SHORT_DIGITS ? SHORT_RADIX : LEAST_RADIX;
}

INLINE size_t products_in_lane(const Tiling *tiling)
{
    return (((size_t)1 << (63 - 2 * tiling->radix)) - 1) / tiling->digits;
}

/* The columns of a step on sums of digits wrap, and obey no bound. */
__attribute__((unused)) INLINE int is_column(vec v) { return (void)v, 1; }

INLINE vec add_signed(vec sum, vec x, vec u, vec v)
{
    const vec agree = (vec)(u == v);
    return sum + (agree - (x ^ agree));
}

INLINE vec mul_high(vec sum, vec a, vec b) { return (void)a, (void)b, sum; }

#include "digits.h"

enum { BLOCK_DIGITS = 4 };

INLINE void split_block(vec *digits, size_t count, Block x, size_t skew, size_t radix)
{
    (void)skew;
    const vec four[4] = {x.low, x.low >> radix, x.low >> 2 * radix | x.high << (64 - 2 * radix),
                         x.high >> (3 * radix - 64)};
    UNROLL for (size_t j = 0; j < 4; j++)
        if (j < count)
            digits[j] = four[j] & radix_mask(radix);
}

typedef vec Carry;

INLINE Block join_block(const vec *columns, Carry *carry, size_t skew, size_t radix)
{
    (void)skew;
    vec four[4];
    UNROLL for (size_t j = 0; j < 4; j++) {
        const vec sum = columns[j] + *carry;
        four[j] = j < 3 ? sum & radix_mask(radix) : sum;
        *carry = sum >> radix;
    }
    return (Block){four[0] | four[1] << radix | four[2] << 2 * radix,
                   four[2] >> (64 - 2 * radix) | four[3] << (3 * radix - 64)};
}

#include "rows.h"

INLINE void read_short(vec *digits, Rows rows, size_t n)
{
    UNROLL for (size_t row = 0; row < LANES; row++)
        prefetch_ahead(row_at(rows, row), rows, n);
    read_in_radix(digits, digits_in(n, SHORT_RADIX), rows, 8 * n, SHORT_RADIX);
}

static void read_lanes(vec *digits, size_t count, Rows rows, size_t n, size_t radix)
{
    if (radix == SHORT_RADIX)
        read_in_radix(digits, count, rows, 8 * n, SHORT_RADIX);
    else
        read_in_radix(digits, count, rows, 8 * n, LEAST_RADIX);
}

static void write_lanes(Rows rows, size_t n, const vec *columns, size_t radix)
{
    if (radix == SHORT_RADIX)
        write_in_radix(rows, 8 * n, columns, splat(0), SHORT_RADIX);
    else
        write_in_radix(rows, 8 * n, columns, splat(0), LEAST_RADIX);
}

#include "kernels.h"
