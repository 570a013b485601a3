/* The low limbs of short products, row after row. */

/* a b modulo B^n, for a constant n. */
INLINE void low_halves(const Products *products, size_t n)
{
    const Products p = *products;
    for (size_t row = 0; row < p.count; row++) {
        const limb *a = row_at(p.a, row), *b = row_at(p.b, row);
        limb *r = row_at(p.r, row);
        Column c = {0, 0, 0};
        UNROLL for (size_t k = 0; k + 1 < n; k++) {
            UNROLL for (size_t i = 0; i <= k; i++)
                add_to_column(&c, (double_limb)a[i] * b[k - i]);
            r[k] = c.low;
            c = (Column){c.middle, c.top, 0};
        }
        UNROLL for (size_t i = 0; i < n; i++)
            c.low += a[i] * b[n - 1 - i];
        r[n - 1] = c.low;
    }
}

/* Any other shape saves too little for kernels of its own. */
static void cut_products(const Products *p, size_t width)
{
    limb whole[LANE_ROWS][2 * SMALL_LIMBS];
    Products some = *p;
    some.r = (Rows){(char *)whole, sizeof whole[0]};
    for (size_t done = 0; done < p->count; done += some.count) {
        some.a = rows_from(p->a, done);
        some.b = rows_from(p->b, done);
        some.count = p->count - done < LANE_ROWS ? p->count - done : LANE_ROWS;
        scalar_mul_small(&some);
        for (size_t row = 0; row < some.count; row++)
            for (size_t i = 0; i < width; i++)
                ((volatile limb *)row_at(p->r, done + row))[i] = whole[row][i]; /* A call to copy would cost more. */
    }
}

void scalar_mul_small_low(const Products *products, size_t width)
{
#define LOW_HALVES(n) \
    case n: low_halves(products, n); break;

    switch (width == products->n ? width : 0) {
        LOW_HALVES(1) LOW_HALVES(2) LOW_HALVES(3) LOW_HALVES(4) LOW_HALVES(5) LOW_HALVES(6) LOW_HALVES(7) LOW_HALVES(8)
    default:
        if (width == products->m + products->n)
            scalar_mul_small(products);
        else
            cut_products(products, width);
    }
}
