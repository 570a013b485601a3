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
#include "rows.h"

#include "kernels.h"
