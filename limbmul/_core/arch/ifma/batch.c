/* Batches of short products, one in each lane. With the length a constant, they never leave the registers. */
#include "../scalar.h"
#include "lanes.h"

INLINE void mul_fixed(const Products *products, size_t n, size_t width)
{
    const Products p = *products;
    const size_t d = digits_in(n, 52);
    vec a[SMALL_LIMBS + 2], b[SMALL_LIMBS + 2], columns[2 * SMALL_LIMBS + 4];
    for (size_t row = 0; row < p.count; row += LANE_ROWS) {
        read_short(a, rows_from(p.a, row), n);
        if (p.square) {
            multiply_tile(columns, a, a, d, splat(0), SQUARE, NULL);
        } else {
            read_short(b, rows_from(p.b, row), n);
            multiply_tile(columns, a, b, d, splat(0), PRODUCT, NULL);
        }
        write_short(rows_from(p.r, row), width, columns); /* The columns that it does not read are never computed. */
    }
}

typedef void FixedKernel(const Products *products);

#define EACH_FIXED(X) X(3) X(4) X(5) X(6) X(7) X(8)
#define DEFINE_FIXED(n)                                                                \
    static void whole_##n(const Products *products) { mul_fixed(products, n, 2 * n); } \
    static void low_##n(const Products *products) { mul_fixed(products, n, n); }
EACH_FIXED(DEFINE_FIXED)

#define LIST_WHOLE(n) [n] = whole_##n,
#define LIST_LOW(n) [n] = low_##n,
static FixedKernel *const wholes[SMALL_LIMBS + 1] = {EACH_FIXED(LIST_WHOLE)};
static FixedKernel *const low_halves[SMALL_LIMBS + 1] = {EACH_FIXED(LIST_LOW)};

/* Gives the whole groups to the kernel, if there is one, and returns the rows that are left. */
INLINE Products after_groups(const Products *products, FixedKernel *kernel)
{
    Products groups = *products, rest = *products;
    groups.count = kernel && groups.m == groups.n ? groups.count - groups.count % LANE_ROWS : 0;
    if (groups.count)
        kernel(&groups);
    rest.r = rows_from(rest.r, groups.count);
    rest.a = rows_from(rest.a, groups.count);
    rest.b = rows_from(rest.b, groups.count);
    rest.count -= groups.count;
    return rest;
}

static void mul_small(const Products *products)
{
    const Products rest = after_groups(products, wholes[products->n]);
    if (rest.count)
        scalar_mul_small(&rest);
}

static void mul_small_low(const Products *products, size_t width)
{
    if (products->count < LANE_ROWS) { /* Copying what the caller has just stored would stall for longer than a row. */
        scalar_mul_small_low(products, width);
        return;
    }
    const size_t n = products->n;
    const Products rest = after_groups(products, width == n ? low_halves[n] : width == 2 * n ? wholes[n] : NULL);
    if (rest.count)
        scalar_mul_small_low(&rest, width);
}

void install_ifma_batch(Kernels *kernels)
{
    kernels->mul_small = mul_small;
    kernels->mul_small_low = mul_small_low;
}
