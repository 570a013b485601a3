/* The kernels of ../cells.h, written once. A back end defines these and then includes this file.
 *
 *   LANES, vec                   limbs side by side, in a vector of the compiler's
 *   load_some, store_some        the first `count` <= LANES lanes; the others load as 0
 *   load_quads(x, at, j)         x[i] = limb j + i of each address, for i < 4
 *   store_quads(at, j, x)        the reverse, address by address in order
 *   if_exceeds(a, b, x, y)       a > b ? x : y in each lane, with signs
 *   if_zero(a, x, y)             a == 0 ? x : y
 *   lanes_of(mask)               one bit for each lane
 *   prefix_sums(x)               in each lane, the sum up to and with it
 *   multiply_limbs(x, m, y, n)   x[0, m + n) = x y for constant lengths; digits.h makes it from narrower products
 *
 * Signs and lengths become masks, so a mixed array has no branch to mispredict. The loops are made for a few constant
 * lengths, and each bundle of elements takes the shortest that holds it. runs.h has the way round the bundles.
 */
#include "numbers.h"

#include "runs.h"

#include "orders.h"
#include "products.h"
#include "quotients.h"
#include "sums.h"

const struct CellKernels CELL_KERNELS = {
    length_stats, combine, accumulate, compare, pick, multiply, divide, stage, keep_quotients,
};
