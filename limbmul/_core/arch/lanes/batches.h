/* Batches of products, one in each lane. A back end includes this after products.h, and defines LEAST_BATCH_LIMBS, the
 * shortest b for which they beat single products. */

static size_t tiling_cost(Tiling tiling)
{
    size_t cost = tiling.tile * (tiling.tile + 3) + 8;
    for (size_t level = 0; level < tiling.levels; level++)
        cost = 3 * cost + (5 * tiling.tile << level);
    return cost;
}

/* a is cut into pieces of the tiling's size. Either b is padded a little to save a piece, or not. */
static Tiling tiling_for(size_t m, size_t n)
{
    size_t fewer = m / n;
    Tiling tight = choose_tiling(64 * n), padded = choose_tiling((64 * m + fewer - 1) / fewer);
    return fewer * tiling_cost(padded) <= (fewer + 1) * tiling_cost(tight) ? padded : tight;
}

/* A bound on the vectors of any tiling for n limbs. A tile that is worth a level has over MAX_TILE / 2 digits, and
 * rounding adds less than one to it. */
INLINE size_t most_digits(size_t n)
{
    const size_t digits = digits_in(n, LEAST_RADIX);
    return digits + digits / (MAX_TILE / 2) + 1;
}

static size_t lanes_scratch(size_t m, size_t n)
{
    size_t d = most_digits(m < 2 * n ? m : 2 * n);
    return LANES * (2 * most_digits(m) + 8 * d + WRITE_OVERREAD);
}

/* Changing the radix costs the same for each limb of a, so b must be long enough to repay it. */
static int suits_lanes(size_t m, size_t n) { return m <= LANE_LIMBS && n >= LEAST_BATCH_LIMBS; }

/* Crosses the LANES rows from `row` on, which need not exist. */
INLINE Stream stream_over(Rows rows, size_t row, ptrdiff_t steps)
{
    return (Stream){(uintptr_t)rows.first + row * (uintptr_t)rows.stride, rows.stride * LANES / steps};
}

/* Where rows follow each other, a step is a cache line of a. One more covers rows that start within a line. */
INLINE Lookahead lookahead_at(const Products *p, size_t row)
{
    const ptrdiff_t steps = (ptrdiff_t)(LANES * p->m + 7) / 8;
    return (Lookahead){stream_over(p->a, row, steps), stream_over(p->b, row, steps), stream_over(p->r, row, 2 * steps),
                       steps + 1};
}

static void mul_lanes_low(const Products *products, size_t width, limb *scratch)
{
    const Products p = *products;
    const Tiling tiling = p.m == p.n ? choose_tiling(64 * p.n) : tiling_for(p.m, p.n);
    const size_t d = vectors_in(&tiling), radix = tiling.radix, wanted = digits_in(width, radix);
    const size_t a_digits = p.m == p.n ? d : (digits_in(p.m, radix) + d - 1) / d * d;
    vec *a = (vec *)scratch, *b = a + a_digits, *columns = b + d, *work = columns + a_digits + d;

    for (size_t row = 0; row < p.count; row += LANES) {
        Lookahead ahead = lookahead_at(&p, row + LANE_ROWS);
        const Tiler tiler = tiler_for(&tiling, &ahead);
        read_lanes(a, a_digits, rows_from(p.a, row), p.m, radix);
        if (!p.square)
            read_lanes(b, d, rows_from(p.b, row), p.n, radix);
        for (size_t i = 0; i < a_digits; i += d) {
            vec *piece = i ? work : columns, *spare = i ? work + 2 * d : work;
            if (wanted <= i + d)
                multiply_low_tiled(&tiler, tiling.levels, piece, a + i, p.square ? NULL : b, spare);
            else
                multiply_tiled(&tiler, tiling.levels, piece, a + i, p.square ? NULL : b, spare);
            for (size_t j = 0; i && j < d; j++) {
                columns[i + j] += piece[j];
                columns[i + d + j] = piece[d + j];
            }
        }
        write_lanes(rows_from(p.r, row), width, columns, radix);
    }
}

static void mul_lanes(const Products *p, limb *scratch) { mul_lanes_low(p, p->m + p->n, scratch); }

static void install_batches(Kernels *kernels)
{
    kernels->suits_lanes = suits_lanes;
    kernels->mul_lanes = mul_lanes;
    kernels->mul_lanes_low = mul_lanes_low;
    kernels->lanes_scratch = lanes_scratch;
}
