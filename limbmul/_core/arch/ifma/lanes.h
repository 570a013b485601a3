/* The operations of lane form on eight lanes of IFMA, which ../lanes/kernels.h explains. */
#ifndef LIMBMUL_IFMA_LANES_H
#define LIMBMUL_IFMA_LANES_H

#include "ifma.h"

enum { LANES = 8, VECTOR_REGISTERS = 32, MULTIPLIER_BITS = 52, WRITE_OVERREAD = 8 };
enum { MAX_TILE = 20, STRIP_DIGITS = MAX_TILE, CANCELLED_DIGITS = 6, LOOKAHEAD_COLUMNS = 2 };

/* Each Karatsuba step spends one bit of the radix. */
enum { MAX_LEVELS = 5, SHORT_RADIX = MULTIPLIER_BITS, LEAST_RADIX = MULTIPLIER_BITS - MAX_LEVELS };

INLINE vec signed_shift(vec v, size_t e) { return (vec)_mm512_srav_epi64(RAW(v), RAW(splat(e))); }
INLINE vec carry_of(vec column, size_t radix) { return signed_shift(column, radix); }
INLINE const vec *read_afresh(const vec *v) { return v; }

#include "../lanes/tile.h"

/* Two of the three rounds of a transposition. Then v[i] has items 0 to 3 of lanes i and i + 4, two at a time, and
 * v[i + 4] has their items 4 to 7. */
INLINE void pair_lanes(vec v[8])
{
    vec t[8];
    UNROLL for (int i = 0; i < 8; i += 2) {
        t[i] = (vec)_mm512_unpacklo_epi64(RAW(v[i]), RAW(v[i + 1]));
        t[i + 1] = (vec)_mm512_unpackhi_epi64(RAW(v[i]), RAW(v[i + 1]));
    }
    UNROLL for (int i = 0; i < 4; i++) {
        int j = i + (i & 2);
        v[j] = (vec)_mm512_shuffle_i64x2(RAW(t[j]), RAW(t[j + 2]), 0x88);
        v[j + 2] = (vec)_mm512_shuffle_i64x2(RAW(t[j]), RAW(t[j + 2]), 0xdd);
    }
}

INLINE void transpose(vec v[8])
{
    vec t[8];
    pair_lanes(v);
    UNROLL for (int i = 0; i < 4; i++) {
        t[i] = (vec)_mm512_shuffle_i64x2(RAW(v[i]), RAW(v[i + 4]), 0x88);
        t[i + 4] = (vec)_mm512_shuffle_i64x2(RAW(v[i]), RAW(v[i + 4]), 0xdd);
    }
    UNROLL for (int i = 0; i < 8; i++)
        v[i] = t[i];
}

/* Adjacent rows of 1, 2 or 4 limbs fill whole vectors, and take a round of permutations for each halving. */
INLINE int fill_vectors(Rows rows, size_t n) { return n <= 4 && n != 3 && rows.stride == (ptrdiff_t)(n * sizeof(limb)); }

INLINE vec pick_limbs(vec indices, vec x, vec y) { return (vec)_mm512_permutex2var_epi64(RAW(x), RAW(indices), RAW(y)); }

/* Limb j of eight rows goes to limbs[j], for a constant n <= SMALL_LIMBS. */
INLINE void load_transposed(vec limbs[8], Rows rows, size_t n)
{
    const vec evens = {0, 2, 4, 6, 8, 10, 12, 14};
    if (fill_vectors(rows, n)) {
        UNROLL for (size_t j = 0; j < n; j++) {
            limbs[j] = load_limbs(row_at(rows, 0) + 8 * j, 8);
            prefetch_ahead(row_at(rows, 0) + 8 * j, rows, n);
        }
        UNROLL for (size_t round = 0; round < n / 2; round++) {
            const vec old[4] = {limbs[0], limbs[1], limbs[2], limbs[3]};
            UNROLL for (size_t j = 0; j < n; j++)
                limbs[j] = pick_limbs(evens + 2 * j / n, old[2 * j % n], old[2 * j % n + 1]);
        }
    } else if (rows.stride == 0) {
        UNROLL for (size_t j = 0; j < n; j++)
            limbs[j] = splat(row_at(rows, 0)[j]);
    } else {
        UNROLL for (size_t row = 0; row < 8; row++) {
            limbs[row] = load_limbs(row_at(rows, row), n);
            prefetch_ahead(row_at(rows, row), rows, n);
        }
        transpose(limbs);
    }
}

/* The reverse, for a constant n <= 2 SMALL_LIMBS. It uses up the limbs. */
INLINE void store_transposed(Rows rows, size_t n, vec *limbs)
{
    const vec alternate = {0, 8, 1, 9, 2, 10, 3, 11};
    if (fill_vectors(rows, n)) {
        UNROLL for (size_t round = 0; round < n / 2; round++) {
            const vec old[4] = {limbs[0], limbs[1], limbs[2], limbs[3]};
            UNROLL for (size_t j = 0; j < n; j++)
                limbs[j] = pick_limbs(alternate + j % 2 * 4, old[j / 2], old[j / 2 + n / 2]);
        }
        UNROLL for (size_t j = 0; j < n; j++) {
            store_limbs(row_at(rows, 0) + 8 * j, 8, limbs[j]);
            prefetch_ahead(row_at(rows, 0) + 8 * j, rows, n);
        }
        return;
    }
    UNROLL for (size_t i = 0; i < n; i += 8) {
        transpose(limbs + i);
        UNROLL for (size_t row = 0; row < 8; row++) {
            store_limbs(row_at(rows, row) + i, n - i < 8 ? n - i : 8, limbs[i + row]);
            prefetch_ahead(row_at(rows, row) + i, rows, n);
        }
    }
}

/* Reads eight rows of n <= SMALL_LIMBS limbs, times 2^shift, as 52-bit digits. The product must fit as many digits as
 * n limbs take. With n and the shift constants, every shift is an immediate. */
INLINE void read_short_shifted(vec *restrict digits, Rows rows, size_t n, size_t shift)
{
    vec limbs[9] = {{0}};
    load_transposed(limbs, rows, n);
    digits[0] = limbs[0] << shift & DIGIT_MASK;
    UNROLL for (size_t i = 1; i < digits_in(n, 52); i++) {
        size_t j = (52 * i - shift) / 64, e = (52 * i - shift) % 64;
        digits[i] = (e > 12 && j + 1 < n ? funnel(limbs[j + 1], limbs[j], splat(e)) : limbs[j] >> e) & DIGIT_MASK;
    }
}

INLINE void read_short(vec *restrict digits, Rows rows, size_t n) { read_short_shifted(digits, rows, n, 0); }

/* Writes the sum of columns[i] 2^(52 i) as eight rows of n <= 2 SMALL_LIMBS limbs, for a constant n. */
INLINE void write_short(Rows rows, size_t n, const vec *restrict columns)
{
    vec limbs[2 * SMALL_LIMBS + 1] = {{0}}, carry = {0};
    UNROLL for (size_t i = 0; i < digits_in(n, 52); i++) {
        size_t j = 52 * i / 64, e = 52 * i % 64;
        vec sum = columns[i] + carry, digit = sum & DIGIT_MASK;
        carry = carry_of(sum, 52);
        limbs[j] |= digit << e;
        if (e > 12)
            limbs[j + 1] = digit >> (64 - e);
    }
    store_transposed(rows, n, limbs);
}

void build_repacking_tables(void);
void read_lanes(vec *digits, size_t count, Rows rows, size_t n, size_t radix);
void write_lanes(Rows rows, size_t n, const vec *columns, size_t radix);

#endif
