/* Products of polynomials, by Karatsuba's steps over tiles.
 *
 * The sums of a step need no carry, since the radix leaves them room in the multiplier. Columns wrap modulo 2^64 on
 * the way, and only their final values must fit a lane. Each back end derives the bound on those.
 */

typedef void TileKernel(vec *restrict columns, const vec *a, const vec *b, size_t spare, Lookahead *ahead);

#define EACH_TILE(X) \
    X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19) X(20)
static_assert(MAX_TILE <= 20, "EACH_TILE lists them all");

#define DEFINE_TILE(name, n, kind)                                                                            \
    static void name##_##n(vec *restrict columns, const vec *a, const vec *b, size_t spare, Lookahead *ahead) \
    {                                                                                                         \
        if (n <= MAX_TILE)                                                                                    \
            multiply_tile(columns, a, kind == SQUARE ? a : b, n, splat(spare), kind, ahead);                  \
    }
#define DEFINE_TILES(n) DEFINE_TILE(product, n, PRODUCT) DEFINE_TILE(square, n, SQUARE) DEFINE_TILE(low, n, LOW_HALF)
EACH_TILE(DEFINE_TILES)

#define LIST_TILES(n) [n] = {[PRODUCT] = product_##n, [SQUARE] = square_##n, [LOW_HALF] = low_##n},
static TileKernel *const tiles[][TILE_KINDS] = {EACH_TILE(LIST_TILES)};

static_assert((MAX_TILE << MAX_LEVELS) * LEAST_RADIX >= 64 * LANE_LIMBS, "the longest operand needs a tiling");

static Tiling choose_tiling(size_t bits)
{
    assert(bits <= 64 * LANE_LIMBS);
    for (size_t levels = 0;; levels++) {
        const size_t radix = radix_for(bits, levels);
        if (bits <= (radix * MAX_TILE) << levels) {
            const size_t digits = (bits + radix - 1) / radix;
            return (Tiling){((digits - 1) >> levels) + 1, levels, radix, digits};
        }
    }
}

/* What all the steps of one product share. */
typedef struct {
    size_t tile, radix;
    Lookahead *ahead; /* may be null */
} Tiler;

INLINE Tiler tiler_for(const Tiling *tiling, Lookahead *ahead) { return (Tiler){tiling->tile, tiling->radix, ahead}; }

INLINE void run_tile(const Tiler *t, TileKind kind, vec *columns, const vec *a, const vec *b)
{
    Lookahead *ahead = t->ahead && t->ahead->steps_left > 0 ? t->ahead : NULL;
    tiles[t->tile][kind](columns, a, b, MULTIPLIER_BITS - t->radix, ahead);
}

/* Moves each column's carry one place up, which leaves them all small. The top one keeps its own. */
INLINE void shrink_columns(vec *columns, size_t count, size_t radix)
{
    vec carry = {0};
    for (size_t i = 0; i + 1 < count; i++) {
        const vec column = columns[i];
        columns[i] = (column & radix_mask(radix)) + carry;
        carry = carry_of(column, radix);
    }
    columns[count - 1] += carry;
}

static void karatsuba_step(const Tiler *t, size_t levels, vec *columns, const vec *a, const vec *b, vec *work);

/* Writes 2d columns, where d = tile << levels; b is null for a square. `work` has 2d vectors. */
INLINE void multiply_tiled(const Tiler *t, size_t levels, vec *columns, const vec *a, const vec *b, vec *work)
{
    if (levels)
        karatsuba_step(t, levels, columns, a, b, work);
    else
        run_tile(t, b ? PRODUCT : SQUARE, columns, a, b);
}

INLINE void add_halves(vec *restrict sum, const vec *x, size_t h)
{
    for (size_t i = 0; i < h; i++)
        sum[i] = add_digits(x[i], x[h + i]);
}

static void karatsuba_step(const Tiler *t, size_t levels, vec *columns, const vec *a, const vec *b, vec *work)
{
    const size_t h = t->tile << (levels - 1);
    vec *a_sum = columns, *b_sum = columns + h, *middle = work;
    add_halves(a_sum, a, h);
    if (b)
        add_halves(b_sum, b, h);
    multiply_tiled(t, levels - 1, middle, a_sum, b ? b_sum : NULL, work + 2 * h);
    multiply_tiled(t, levels - 1, columns, a, b, work + 2 * h);
    multiply_tiled(t, levels - 1, columns + 2 * h, a + h, b ? b + h : NULL, work + 2 * h);
    if (levels > UNCARRIED_LEVELS) {
        shrink_columns(middle, 2 * h, t->radix);
        shrink_columns(columns, 2 * h, t->radix);
        shrink_columns(columns + 2 * h, 2 * h, t->radix);
    }
    for (size_t i = 0; i < h; i++) {
        vec common = columns[h + i] - columns[2 * h + i];
        columns[h + i] = middle[i] + common - columns[i];
        columns[2 * h + i] = middle[h + i] - common - columns[3 * h + i];
        assert(is_column(columns[h + i]) && is_column(columns[2 * h + i]));
    }
}

/* The first d of those columns, in the same room. It takes a whole product of the low halves and two low products
 * across: 1/2, 2/3, 7/9 and 23/27 of the tiles' work, from no level up, and half of the passes. */
static void multiply_low_tiled(const Tiler *t, size_t levels, vec *columns, const vec *a, const vec *b, vec *work)
{
    if (!b || levels > UNCARRIED_LEVELS) {
        multiply_tiled(t, levels, columns, a, b, work);
    } else if (levels == 0) {
        run_tile(t, LOW_HALF, columns, a, b);
    } else {
        const size_t h = t->tile << (levels - 1);
        multiply_tiled(t, levels - 1, columns, a, b, work);
        multiply_low_tiled(t, levels - 1, columns + 2 * h, a + h, b, work);
        multiply_low_tiled(t, levels - 1, work, a, b + h, work + 2 * h);
        for (size_t i = 0; i < h; i++)
            columns[h + i] += columns[2 * h + i] + work[i];
    }
}
