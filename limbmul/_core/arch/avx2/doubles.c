/* Lane form in doubles, for batches and single products. It has two fifths fewer digits than the narrow form, so less
 * time goes into Karatsuba's passes. Montgomery's product and division stay in the narrow form, since they turn columns
 * back into digits at every step.
 *
 * Take L levels over tiles of t digits. Low parts are at most 2^47 and do not cancel, so by the argument of
 * ../ifma/lanes.c a column holds at most 3^L t of them, with either sign. High parts do cancel. They sum to the true
 * coefficient less the low parts, over 2^radix, which is at most t 2^(L + radix) <= t 2^48 and a little.
 */
#include <string.h>

#include "../float_mode.h"
#include "lanes.h"

#include "double_tile.h"

enum { MAX_LEVELS = 6, UNCARRIED_LEVELS = MAX_LEVELS, LEAST_RADIX = MULTIPLIER_BITS - MAX_LEVELS };
enum { WRITE_OVERREAD = 2, LEAST_BATCH_LIMBS = 7 };
enum { COLUMN_BITS = 62 };
static_assert((3 * 3 * 3 * 3 * 3 * 3 + 3) * MAX_TILE * 2 < 1 << (COLUMN_BITS - 47), "two products must fit");

/* Two digits of 44 bits are whole bytes, and repack so much faster that 45 and 46 gain nothing. */
INLINE size_t radix_for(size_t bits, size_t levels)
{
    return (void)bits, levels == 2 || levels == 3 ? 44 : MULTIPLIER_BITS - levels;
}

__attribute__((unused)) INLINE int is_column(vec v)
{
    return !_mm256_movemask_pd((reals)(v + ((limb)1 << COLUMN_BITS)));
}

#include "double_rows.h"

#include "../lanes/products.h"

#include "../lanes/batches.h"
#include "quarters.h"

/* batches.h knows nothing of the floating-point mode. */
static void mul_lanes_low_exactly(const Products *p, size_t width, limb *scratch)
{
    const FloatMode mode = enter_default_mode();
    mul_lanes_low(p, width, scratch);
    restore_mode(mode);
}

static void mul_lanes_exactly(const Products *p, limb *scratch) { mul_lanes_low_exactly(p, p->m + p->n, scratch); }

/* With the length a constant, the ends of the rows cost nothing, and the lanes beat the unrolled products. */
INLINE void mul_fixed(const Products *products, size_t n)
{
    const Products p = *products;
    const size_t d = digits_in(n, MULTIPLIER_BITS);
    vec a[MAX_TILE], b[MAX_TILE], columns[2 * MAX_TILE];
    const FloatMode mode = enter_default_mode();
    for (size_t row = 0; row < p.count; row += LANES) {
        Lookahead ahead = lookahead_at(&p, row + 4 * LANE_ROWS);
        read_in_radix(a, d, rows_from(p.a, row), 8 * n, MULTIPLIER_BITS);
        if (!p.square)
            read_in_radix(b, d, rows_from(p.b, row), 8 * n, MULTIPLIER_BITS);
        tiles[d][p.square ? SQUARE : PRODUCT](columns, a, b, 0, &ahead);
        write_in_radix(rows_from(p.r, row), 16 * n, columns, first_carry(MULTIPLIER_BITS), MULTIPLIER_BITS);
    }
    restore_mode(mode);
}

static void (*mul_small_of_base)(const Products *products); /* for other shapes, and the last few rows */

static void mul_small(const Products *products)
{
    if (products->n < SMALL_LIMBS - 1 || products->m != products->n || products->count < LANES) {
        mul_small_of_base(products);
        return;
    }
    Products p = *products;
    p.count -= p.count % LANES;
    if (p.n == SMALL_LIMBS)
        mul_fixed(&p, SMALL_LIMBS);
    else
        mul_fixed(&p, SMALL_LIMBS - 1);
    p.r = rows_from(p.r, p.count), p.a = rows_from(p.a, p.count), p.b = rows_from(p.b, p.count);
    p.count = products->count % LANES;
    mul_small_of_base(&p);
}

void install_avx2_doubles(Kernels *kernels)
{
    install_batches(kernels);
    mul_small_of_base = kernels->mul_small;
    kernels->mul_small = mul_small;
    kernels->mul_lanes = mul_lanes_exactly;
    kernels->mul_lanes_low = mul_lanes_low_exactly;
    kernels->karatsuba = &karatsuba_across_lanes;
}
