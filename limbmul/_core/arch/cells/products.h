/* Short products. In a shape, 1 stands for small values. */

#define EACH_SHAPE(X) \
    X(2, 1) X(4, 1) X(6, 1) X(8, 1) X(2, 2) X(4, 2) X(4, 4) X(6, 2) X(6, 4) X(6, 6) X(8, 2) X(8, 4) X(8, 6) X(8, 8)
static_assert(CELL_FACTOR_LIMBS == 8, "every pair of even lengths has a shape");

INLINE void multiply_cells(cell *r, vec longer, size_t m, vec shorter, size_t n, size_t count, limb **free)
{
    Bundle x, y;
    read_cells(&x, m, longer);
    if (n == 1)
        y.negative = is_negative(shorter), y.limbs[0] = small_magnitudes(shorter);
    else
        read_cells(&y, n, shorter);
    multiply_limbs(x.limbs, m, y.limbs, n);
    x.negative ^= y.negative;
    seal(r, &x, m + n, count, free);
}

INLINE size_t even_length(vec lengths)
{
    return 2 * (1 + any_exceeds(lengths, 2) + any_exceeds(lengths, 4) + any_exceeds(lengths, 6));
}

static void multiply(cell *r, const cell *xs, const cell *ys, size_t count, limb **free)
{
    limb *next = *free;
    for (size_t i = 0; i < count; i += LANES) {
        const size_t lanes = lanes_from(i, count);
        const vec x = load_some(xs + i, lanes), y = load_some(ys + i, lanes);
        const vec m = stored_lengths(x), n = stored_lengths(y), longer = if_exceeds(n, m, y, x), most = greater_of(m, n);
        const size_t shorter = lanes_of(is_big(x & y)) ? even_length(m + n - most) : 1;
        switch (4 * even_length(most) + shorter / 2) {
#define MULTIPLY(m, n) case 4 * m + n / 2: multiply_cells(r + i, longer, m, x ^ y ^ longer, n, lanes, &next); break;
            EACH_SHAPE(MULTIPLY)
        }
    }
    *free = next;
}
