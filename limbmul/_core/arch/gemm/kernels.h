/* The kernels of ../gemm.h, written once. A back end defines these and then includes this file.
 *
 *   LANES, reals                   doubles side by side, in a vector of the compiler's
 *   multiply_add(sum, x, y)        sum + x y, fused or not
 *   TILE_ROWS, TILE_VECTORS        the sums that stay in registers: 4 or 8 rows of up to 3 vectors
 *   CACHED_TERMS                   the terms of a strip of b that are used together
 */
#include <string.h>

#include "../exact_doubles.h"
#include "../gemm.h"

typedef limb words __attribute__((vector_size(sizeof(reals))));
typedef int64_t signed_words __attribute__((vector_size(sizeof(reals))));

INLINE reals every(double x) { return x - (reals){0}; }

INLINE reals load(const double *at)
{
    reals x;
    memcpy(&x, at, sizeof x);
    return x;
}

INLINE void store(double *at, reals x) { memcpy(at, &x, sizeof x); }

/* Adding 3 * 2^51 to a number of at most 2^51 lands where doubles are one apart. */
INLINE reals nearest(reals x, reals y) { return multiply_add(every(0x3p51), x, y) - 0x3p51; }

/* The inverse and its product with x are each off by 2^-53 of themselves, so x / p is off by just over 2 / p at most.
 * That leaves a remainder below p / 2 + 3. The multiple of p is then within 2^53, and so is exact. */
INLINE reals reduce(reals x, Modulus m) { return multiply_add(x, nearest(x, every(m.inverse)), every(-m.p)); }

/* Takes the terms [first, stop), and goes on from the sums of the earlier ones in r. */
INLINE void multiply_tile(const DoubleProduct *p, size_t row, size_t column, size_t rows, size_t vectors, size_t first,
                          size_t stop)
{
    const size_t a_row_step = p->a_row_step, a_term_step = p->a_term_step, b_term_step = p->b_term_step;
    const double *a = p->a + row * a_row_step + first * a_term_step, *b = p->b + column + first * b_term_step;
    reals sums[TILE_ROWS][TILE_VECTORS], y[TILE_VECTORS];
    UNROLL for (size_t i = 0; i < rows; i++)
        UNROLL for (size_t j = 0; j < vectors; j++)
            sums[i][j] = first ? load(p->r + (row + i) * p->r_row_step + column + LANES * j) : every(0);
    for (size_t left = stop - first; left; left--, a += a_term_step, b += b_term_step) {
        UNROLL for (size_t j = 0; j < vectors; j++)
            y[j] = load(b + LANES * j);
        UNROLL for (size_t i = 0; i < rows; i++)
            UNROLL for (size_t j = 0; j < vectors; j++)
                sums[i][j] = multiply_add(sums[i][j], every(a[i * a_row_step]), y[j]);
    }

    const DoubleProduct q = *p;
    const Ending ending = stop == q.terms ? q.ending : KEEP_SUMS;
    UNROLL for (size_t i = 0; i < rows; i++) {
        if (ending == REDUCE_SUMS) {
            const Modulus modulus = q.moduli[(row + i) * q.modulus_step];
            UNROLL for (size_t j = 0; j < vectors; j++)
                sums[i][j] = reduce(sums[i][j], modulus);
        } else if (ending == ROUND_SUMS) {
            UNROLL for (size_t j = 0; j < vectors; j++)
                sums[i][j] = nearest(sums[i][j], every(1));
        }
        UNROLL for (size_t j = 0; j < vectors; j++)
            store(q.r + (row + i) * q.r_row_step + column + LANES * j, sums[i][j]);
    }
}

/* A strip of b stays in cache while all the rows of a pass it. A short rest of the terms joins those before it. */
INLINE void multiply_strip(const DoubleProduct *p, size_t column, size_t vectors)
{
    for (size_t first = 0, stop; first < p->terms; first = stop) {
        stop = p->terms - first < CACHED_TERMS * 3 / 2 ? p->terms : first + CACHED_TERMS;
        size_t row = 0;
        for (; row + TILE_ROWS <= p->rows; row += TILE_ROWS)
            multiply_tile(p, row, column, TILE_ROWS, vectors, first, stop);
        UNROLL for (size_t level = 1; level <= 3; level++) {
            const size_t rows = TILE_ROWS >> level;
            if (p->rows & rows) {
                multiply_tile(p, row, column, rows, vectors, first, stop);
                row += rows;
            }
        }
    }
}

/* A strip of one vector would wait on its own sums, so four vectors go as two and two. */
static void multiply(const DoubleProduct *p)
{
    for (size_t column = 0, vectors; column < p->columns; column += LANES * vectors) {
        const size_t left = (p->columns - column) / LANES;
        vectors = left == 4 ? 2 : lesser(left, TILE_VECTORS);
        if (vectors == 3)
            multiply_strip(p, column, 3);
        else if (vectors == 2)
            multiply_strip(p, column, 2);
        else
            multiply_strip(p, column, 1);
    }
}

INLINE words limbs_at(Rows rows, size_t count, size_t j)
{
    words limbs = {0};
    if (count == LANES && rows.stride == sizeof(limb))
        memcpy(&limbs, rows.first, sizeof limbs);
    else
        UNROLL for (size_t lane = 0; lane < LANES; lane++)
            limbs[lane] = row_at(rows, lesser(lane, count - 1))[j];
    return limbs;
}

INLINE void split_vector(Planes digits, Rows rows, const char *signs, size_t width, size_t count)
{
    const limb mask = ((limb)1 << digits.bits) - 1;
    words shifts = {0}, low = limbs_at(rows, count, 0);
    limb bytes;
    memcpy(&bytes, signs, sizeof bytes);
    UNROLL for (size_t lane = 0; lane < LANES; lane++)
        shifts[lane] = 8 * lane;
    const words negative = ((words){0} + bytes) >> shifts << 63;

    for (size_t next = 1, used = 0; digits.count--; digits.first += digits.step) {
        words digit = low >> used;
        if ((used += digits.bits) >= 64) {
            low = next < width ? limbs_at(rows, count, next++) : (words){0};
            used -= 64;
            digit |= low << (digits.bits - used);
        }
        const reals magnitude = (reals)((digit & mask) | (words)every(0x1p52)) - 0x1p52;
        store(digits.first, (reals)((words)magnitude | negative));
    }
}

static void split(const Planes *planes, Signed x, size_t width, size_t count)
{
    Planes digits = *planes;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES, digits.first += LANES)
        split_vector(digits, rows_from(x.magnitudes, i), x.signs + i, width, LANES);
    if (i < count)
        split_vector(digits, rows_from(x.magnitudes, i), x.signs + i, width, count - i);
}

/* Not every back end converts a vector. Beside 3 * 2^83 doubles are 2^32 apart, and so the sum's low bits count those. */
INLINE signed_words to_integers(reals x)
{
    const reals high = x + 0x3p83, low = x - (high - 0x3p83) + 0x3p51;
    return (signed_words)(((words)high << 32) + (words)low - (words)every(0x3p51));
}

/* A carry stays within 2^54, since each step adds at most 2^53 to at most half of it. */
INLINE void join_vector(Rows r, size_t width, Planes digits, size_t count)
{
    const limb mask = ((limb)1 << digits.bits) - 1;
    signed_words carry = {0};
    words limbs = {0};
    for (size_t i = 0, j = 0, filled = 0; j < width; i++) {
        if (i < digits.count)
            carry += to_integers(load(digits.first + (ptrdiff_t)i * digits.step));
        const words digit = (words)carry & mask;
        carry >>= digits.bits;
        limbs |= digit << filled;
        if ((filled += digits.bits) >= 64) {
            if (count == LANES && r.stride == sizeof(limb))
                memcpy(r.first, &limbs, sizeof limbs);
            else
                UNROLL for (size_t lane = 0; lane < LANES; lane++)
                    if (lane < count)
                        row_at(r, lane)[j] = limbs[lane];
            filled -= 64, j++;
            limbs = digit >> (digits.bits - filled);
        }
    }
}

static void join(Rows r, size_t width, const Planes *planes, size_t count)
{
    Planes digits = *planes;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES, digits.first += LANES)
        join_vector(rows_from(r, i), width, digits, LANES);
    if (i < count)
        join_vector(rows_from(r, i), width, digits, count - i);
}

const struct GemmKernels GEMM_KERNELS = {LANES, multiply, split, join};
