/* Lane form on IFMA, and the bounds on its columns.
 *
 * Take L <= 4 levels over tiles of t digits, so d = t 2^L digits of 52 - L bits, and count in units of 2^52.
 *
 * Low halves are below one unit. Nothing is carried, so they do not cancel as the whole products do. In a tile,
 * columns k and k + t hold t of them together. A Karatsuba step builds columns k and k + d from three such pairs at
 * most, so these two hold at most 3^L t, with either sign. A low product adds up three as well.
 *
 * High halves do cancel. Whole products would sum to the true coefficient, below d 2^(104 - 2L). Less the low halves,
 * divided by 2^52 and moved up by the L spare bits, that is t units and a fraction of one.
 *
 * So a column is within (3^L + 1) t + 1 units. A fifth level would overflow, and so it carries its three products
 * first. Their digits have up to 48 bits in a radix of 47, which doubles the high halves, and makes COLUMN_UNITS.
 * Once carried, a column is below one unit, and the top one, which has one high half, below two.
 */
#include "lanes.h"

enum { UNCARRIED_LEVELS = 4, LEAST_BATCH_LIMBS = 4 };
enum { LANE_UNITS = 2048, COLUMN_UNITS = (3 * 3 * 3 * 3 + 2) * MAX_TILE + 1 };
static_assert(UNCARRIED_LEVELS == 4 && MAX_LEVELS == 5, "COLUMN_UNITS is derived for these");

/* Where `mul_lanes` overlaps two products it adds a column k to a column k + d, which brings in t more at most. */
static_assert(COLUMN_UNITS + MAX_TILE + 1 < LANE_UNITS, "overlapping columns and a carry must fit a lane");

/* To the product's column, q m adds a low half for each of the d digits of q, and as many high halves. Those are below
 * 2^(2 radix - 52) and count 2^(52 - radix) times, which makes t units in all. The carry from below is less than one
 * more. A fifth level has twice the digits, but columns of a few units. */
static_assert(COLUMN_UNITS + (MAX_TILE << UNCARRIED_LEVELS) + MAX_TILE + 1 < LANE_UNITS, "a b + q m must fit a lane");

INLINE size_t radix_for(size_t bits, size_t levels) { return (void)bits, MULTIPLIER_BITS - levels; }

__attribute__((unused)) INLINE int is_column(vec v)
{
    return below(v + ((limb)COLUMN_UNITS << 52), splat((limb)COLUMN_UNITS << 53)) == 0xff;
}

/* A column of one product is within 2 * 3^L t units. Of a lane's, one is for the digit and one for the carry. */
INLINE size_t products_in_lane(const Tiling *tiling)
{
    unsigned units = 2 * (unsigned)tiling->tile;
    for (size_t level = 0; level < tiling->levels; level++)
        units *= 3;
    return units < LANE_UNITS / 2 ? (LANE_UNITS - 2) / units : 1;
}

INLINE int64_t sum_of_lanes(vec v) { return _mm512_reduce_add_epi64(RAW(v)); }
INLINE vec widen_bytes(const char *at) { return (vec)_mm512_cvtepu8_epi64(_mm_loadl_epi64((const __m128i *)at)); }

INLINE vec add_signed(vec sum, vec x, vec u, vec v)
{
    return (vec)_mm512_mask_add_epi64(RAW(sum - x), equal(u, v), RAW(sum), RAW(x));
}

#include "../lanes/kernels.h"

#include "../lanes/batches.h"

void install_ifma_lanes(Kernels *kernels)
{
    build_repacking_tables();
    install_lanes(kernels);
    install_batches(kernels);
}
