/* Lane form, written once. A back end includes this in one file, after it has defined:
 *
 *   vec, LANES, VECTOR_REGISTERS  a vector of unsigned limbs; LANES divides LANE_ROWS
 *   MULTIPLIER_BITS               how much of a lane the multiplier reads
 *   mul_low(s, a, b)              s + a b; if the multiplier splits its products, only the low MULTIPLIER_BITS of a b
 *   mul_high(s, a, b)             s + the rest of a b, and so s itself if products are not split
 *   carry_of(column, radix)       floor(column / 2^radix); a column is signed only if products are split
 *   splat, signed_shift, sum_of_lanes, widen_bytes
 *   add_signed(s, x, u, v)        s + x in the lanes where u and v agree, and s - x elsewhere
 *   read_afresh(p)                p, in a way that keeps the compiler from holding its vectors if registers are few
 *
 *   radix_for(bits, levels)       at most MULTIPLIER_BITS - levels, and such that a lane holds the columns of two
 *                                 overlapping products, of a b + q m in Montgomery's, or of one product with a sign
 *   SHORT_RADIX, LEAST_RADIX      its values with no level, and with MAX_LEVELS
 *   UNCARRIED_LEVELS              the levels that columns bear; those above carry their three products first
 *   products_in_lane(tiling)      how many products with signs a lane holds beside a digit and a carry; at least 1
 *   is_column(v)                  whether v is within the bound of one product, for assertions
 *
 *   read_lanes(digits, count, rows, n, radix)  LANES rows of n limbs as `count` digits, which hold their values
 *   read_short(digits, rows, n)                the same for a constant n <= SMALL_LIMBS, in SHORT_RADIX
 *   write_lanes(rows, n, columns, radix)       the sum of columns[i] 2^(radix i) modulo B^n. It reads
 *                                              digits_in(n, radix) columns, and fewer than WRITE_OVERREAD more.
 *
 *   MAX_TILE, STRIP_DIGITS        the longest tile, and the digits of it that stay in registers
 *   CANCELLED_DIGITS              the digits of q that stay in registers in Montgomery's reduction
 *   LOOKAHEAD_COLUMNS             the columns of a tile for each step of prefetching; even
 */
#include "tile.h"

#include "products.h"

#include "groups.h"

#include "division.h"
#include "dot.h"
#include "montgomery.h"

static void install_lanes(Kernels *kernels)
{
    static const Lanes lanes = {
        choose_tiling, read_groups, gather, dot, montgomery, write_reduced, montgomery_rows, divide, divide_scratch,
    };
    kernels->lanes = &lanes;
}
