/* Short residues, one in each lane. With the length a constant, they stay in registers. */
#include "lanes.h"

#include "../residues/words.h"

/* The d digits divide by 2^(52 d), which is `excess` bits more than B^n, so a is read that much higher. The excess is
 * even for every n, and a square takes half of it twice. Either way the result is below a b / B^n + m < 2m < 2^(52 d).
 * A column adds up 4 d halves of products and a carry, which is far from filling a lane. */
INLINE void montgomery_fixed(const Residues *residues, size_t count, size_t n)
{
    const Residues p = *residues;
    const size_t d = digits_in(n, 52), excess = 52 * d - 64 * n;
    const int is_square = p.a.first == p.b.first && p.a.stride == p.b.stride;
    const vec inverse = splat(p.inverse);
    vec a[SMALL_LIMBS + 2], b[SMALL_LIMBS + 2], m[SMALL_LIMBS + 2], columns[2 * SMALL_LIMBS + 4];
    read_short(m, (Rows){(char *)p.m, 0}, n);
    for (size_t row = 0; row < count; row += LANE_ROWS) {
        if (is_square) {
            read_short_shifted(a, rows_from(p.a, row), n, excess / 2);
            multiply_tile(columns, a, a, d, splat(0), SQUARE, NULL);
        } else {
            read_short_shifted(a, rows_from(p.a, row), n, excess);
            read_short(b, rows_from(p.b, row), n);
            multiply_tile(columns, a, b, d, splat(0), PRODUCT, NULL);
        }
        UNROLL for (size_t j = 0; j < d; j++) {
            const vec q = mul_low(splat(0), columns[j], inverse);
            const vec carry = (columns[j] + DIGIT_MASK) >> 52; /* The low half of q m[0] rounds the column up. */
            UNROLL for (size_t i = 1; i < d; i++)
                columns[j + i] = mul_low(columns[j + i], q, m[i]);
            columns[j + 1] += mul_high(carry, q, m[0]);
            UNROLL for (size_t i = 1; i < d; i++)
                columns[j + i + 1] = mul_high(columns[j + i + 1], q, m[i]);
        }

        vec *x = columns + d, borrow = {0};
        UNROLL for (size_t i = 0; i < d; i++)
            borrow = signed_shift(x[i] - m[i] + borrow, 52);
        UNROLL for (size_t i = 0; i < d; i++)
            x[i] -= m[i] & ~borrow;
        write_short(rows_from(p.r, row), n, x);
    }
}

/* x -= y, with limb j of eight numbers in vector j. Returns all ones in the lanes that borrow. */
INLINE vec subtract_limbs(vec *x, const vec *y, size_t n)
{
    vec borrow = {0};
    UNROLL for (size_t j = 0; j < n; j++) {
        const vec difference = x[j] - y[j] + borrow;
        borrow = signed_shift((~x[j] & y[j]) | (~(x[j] ^ y[j]) & difference), 63);
        x[j] = difference;
    }
    return borrow;
}

/* A sum is a - (m - b), as in the portable kernel. Adding m is taking away B^n - m. */
INLINE void combine_fixed(const Residues *residues, size_t count, size_t n, int adds)
{
    const Residues p = *residues;
    vec a[8] = {{0}}, b[8] = {{0}}, m[8] = {{0}}, negated[8] = {{0}}, term[8];
    load_transposed(m, (Rows){(char *)p.m, 0}, n);
    subtract_limbs(negated, m, n);
    for (size_t row = 0; row < count; row += LANE_ROWS) {
        load_transposed(a, rows_from(p.a, row), n);
        load_transposed(b, rows_from(p.b, row), n);
        UNROLL for (size_t j = 0; j < n; j++)
            term[j] = adds ? m[j] : b[j];
        if (adds)
            subtract_limbs(term, b, n);
        const vec borrow = subtract_limbs(a, term, n);
        UNROLL for (size_t j = 0; j < n; j++)
            term[j] = negated[j] & borrow;
        subtract_limbs(a, term, n);
        store_transposed(rows_from(p.r, row), n, a);
    }
}

/* Other lengths would take three whole transpositions. */
#define DEFINE_COMBINING(name, words, adds)                                 \
    static size_t name(const Residues *residues)                            \
    {                                                                       \
        const size_t count = residues->count - residues->count % LANE_ROWS; \
        switch (count ? residues->n : 0) {                                  \
        case 1: return words(residues);                                     \
        case 2: combine_fixed(residues, count, 2, adds); return count;      \
        case 4: combine_fixed(residues, count, 4, adds); return count;      \
        }                                                                   \
        return 0;                                                           \
    }

DEFINE_COMBINING(add_in_lanes, add_in_vectors, 1)
DEFINE_COMBINING(subtract_in_lanes, subtract_in_vectors, 0)

static size_t montgomery_in_lanes(const Residues *residues)
{
    const size_t count = residues->count - residues->count % LANE_ROWS;
#define FIXED(n) \
    case n: montgomery_fixed(residues, count, n); return count;

    switch (count ? residues->n : 0) {
        FIXED(1) FIXED(2) FIXED(3) FIXED(4) FIXED(5) FIXED(6) FIXED(7) FIXED(8)
    }
    return 0;
}

void install_ifma_residues(Kernels *kernels)
{
    static struct ResidueKernels residues;
    residues = *kernels->residues;
    install_words(&residues);
    residues.add.in_vectors = add_in_lanes;
    residues.subtract.in_vectors = subtract_in_lanes;
    residues.montgomery.in_vectors = montgomery_in_lanes;
    kernels->residues = &residues;
}
