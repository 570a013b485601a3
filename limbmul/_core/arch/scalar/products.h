/* Schoolbook products, from strips of up to 8 limbs of b. */

static StripKernel *const strips[] = {[1] = FROM_1(scalar_strip_)};
static StripKernel *const add_strips[] = {[5] = FROM_5(scalar_add_strip_)};
static CarryingKernel *const addmul_strips[] = {[1] = FROM_1(scalar_addmul_strip_)};
static TriangleKernel *const triangles[] = {[1] = FROM_1(scalar_triangle_)};
static UnrolledKernel *const unrolled[] = {[1] = FROM_1(scalar_unrolled_)};

void scalar_mul(limb *r, const limb *a, size_t m, const limb *b, size_t n)
{
    if (n == 1) {
        r[m] = scalar_mul_1(r, a, m, b[0]);
    } else if (m == n && n <= 8) {
        unrolled[n](r, a, b);
    } else if (n <= 8) {
        strips[n](r, a, m, b);
    } else {
        /* Narrow strips are bound by latency, so the first two share what 8 leaves over. */
        size_t leading = 9 + (n - 1) % 8, first = leading / 2;
        strips[first](r, a, m, b);
        add_strips[leading - first](r + first, a, m, b + first);
        for (size_t j = leading; j < n; j += 8)
            scalar_add_strip_8(r + j, a, m, b + j);
    }
}

void scalar_sqr(limb *r, const limb *a, size_t n)
{
    if (n <= LONGEST_UNROLLED_SQUARE) {
        unrolled[n](r, a, a);
        return;
    }
    size_t first = 1 + (n - 1) % 8;
    r[0] = 0;
    triangles[first](r, a, n);
    for (size_t j = first; j < n; j += 8)
        scalar_add_triangle_8(r + 2 * j, a + j, n - j);
    scalar_add_diagonal(r, a, n);
}

static limb addmul(limb *r, const limb *a, size_t m, const limb *b, size_t n)
{
    if (n > 1 || m <= 8) /* A long strip of one limb would be bound by latency. */
        return addmul_strips[n](r, a, m, b);
    return __builtin_add_overflow(r[m], scalar_addmul_1(r, r, a, m, b[0]), r + m);
}

/* Each strip takes the rows that reach the range. So b[j] skips at most (a mod B^(start - j)) b[j] B^j, which is
 * below B^(start + 1). A strip carries out of its top only if that lies beyond `stop`. */
void scalar_mul_part(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop)
{
    limb sum[2 * BASECASE_LIMBS];
    size_t bottom = minus_or_zero(start, 7);
    memset(sum + bottom, 0, (lesser(stop + 8, m + n) - bottom) * sizeof(limb));
    n = lesser(n, stop);
    for (size_t j = 0; j < n; j += 8) {
        size_t width = lesser(n - j, 8), first = minus_or_zero(start, j + width - 1), end = lesser(m, stop - j);
        if (first < end)
            addmul_strips[width](sum + first + j, a + first, end - first, b + j);
    }
    memcpy(r, sum + start, (stop - start) * sizeof(limb));
}

/* Below three limbs a call costs as much as the product. */
INLINE void mul_tiny(const Products *products, size_t m, size_t n)
{
    const Products p = *products;
    for (size_t row = 0; row < p.count; row++) {
        const limb *a = row_at(p.a, row), *b = row_at(p.b, row);
        limb sum[4] = {0};
        UNROLL for (size_t j = 0; j < n; j++) {
            UNROLL for (size_t i = 0; i < m; i++) {
                double_limb t = (double_limb)a[i] * b[j];
                limb low = (limb)t, high = (limb)(t >> 64);
                high += __builtin_add_overflow(low, sum[i + j], &low);
                high += __builtin_add_overflow(low, sum[m + j], &sum[i + j]);
                sum[m + j] = high;
            }
        }
        UNROLL for (size_t i = 0; i < m + n; i++)
            ((volatile limb *)row_at(p.r, row))[i] = sum[i]; /* keeps the stores scalar */
    }
}

void scalar_mul_small(const Products *products)
{
    const Products p = *products;
    if (p.m == 1) {
        mul_tiny(products, 1, 1);
    } else if (p.m == 2 && p.n == 1) {
        mul_tiny(products, 2, 1);
    } else if (p.m == 2) {
        mul_tiny(products, 2, 2);
    } else if (p.square) {
        for (size_t i = 0; i < p.count; i++)
            scalar_sqr(row_at(p.r, i), row_at(p.a, i), p.n);
    } else if (p.m == p.n) {
        UnrolledKernel *multiply = unrolled[p.n];
        for (size_t i = 0; i < p.count; i++)
            multiply(row_at(p.r, i), row_at(p.a, i), row_at(p.b, i));
    } else {
        StripKernel *multiply = strips[p.n];
        for (size_t i = 0; i < p.count; i++)
            multiply(row_at(p.r, i), row_at(p.a, i), p.m, row_at(p.b, i));
    }
}
