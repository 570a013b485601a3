/* Lane form: eight numbers side by side, with vector i holding digit i of each.
 * No carry ever crosses a lane, so the code reads like scalar code. */
#ifndef LIMBMUL_LANES_H
#define LIMBMUL_LANES_H

#include "ifma.h"

INLINE size_t digits_in(size_t limbs, size_t radix) { return (64 * limbs + radix - 1) / radix; }
INLINE vec signed_shift(vec v, size_t e) { return (vec)_mm512_srav_epi64(RAW(v), RAW(splat(e))); }

INLINE void transpose(vec v[8])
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
    UNROLL for (int i = 0; i < 4; i++) {
        t[i] = (vec)_mm512_shuffle_i64x2(RAW(v[i]), RAW(v[i + 4]), 0x88);
        t[i + 4] = (vec)_mm512_shuffle_i64x2(RAW(v[i]), RAW(v[i + 4]), 0xdd);
    }
    UNROLL for (int i = 0; i < 8; i++)
        v[i] = t[i];
}

/* Out of cache, memory sets the pace: each access also asks for the same place some rows on. */
INLINE void prefetch_ahead(const limb *at, Rows rows)
{
    __builtin_prefetch((const void *)((uintptr_t)at + 2 * LANE_ROWS * rows.stride));
}

/* Limbs [i, i + count) of eight rows, for count <= 8. Writes all eight vectors. */
INLINE void gather_block(vec *limbs, Rows rows, size_t i, size_t count)
{
    vec v[8];
    UNROLL for (size_t row = 0; row < 8; row++) {
        v[row] = load_limbs(row_at(rows, row) + i, count);
        prefetch_ahead(row_at(rows, row) + i, rows);
    }
    transpose(v);
    UNROLL for (size_t j = 0; j < 8; j++)
        limbs[i + j] = v[j];
}

INLINE void scatter_block(Rows rows, const vec *limbs, size_t i, size_t count)
{
    vec v[8];
    UNROLL for (size_t j = 0; j < 8; j++)
        v[j] = j < count ? limbs[i + j] : splat(0);
    transpose(v);
    UNROLL for (size_t row = 0; row < 8; row++) {
        store_limbs(row_at(rows, row) + i, count, v[row]);
        prefetch_ahead(row_at(rows, row) + i, rows);
    }
}

/* Runs the body for i in [0, count), unrolled where the count is a compile-time constant. */
#define FOR_EACH(i, count, ...)                             \
    do {                                                    \
        if (__builtin_constant_p(count)) {                  \
            UNROLL for (size_t i = 0; i < (count); i++)     \
                __VA_ARGS__                                 \
        } else {                                            \
            for (size_t i = 0; i < (count); i++)            \
                __VA_ARGS__                                 \
        }                                                   \
    } while (0)

/* Reads eight rows of n limbs as digits of `radix` bits. `work` has n + 8 vectors. */
INLINE void read_lanes(vec *restrict digits, Rows rows, size_t n, size_t radix, vec *restrict work)
{
    FOR_EACH(i, n / 8, { gather_block(work, rows, 8 * i, 8); });
    if (n % 8)
        gather_block(work, rows, n - n % 8, n % 8);
    work[n] = splat(0);
    FOR_EACH(i, digits_in(n, radix), {
        size_t bit = i * radix;
        digits[i] = funnel(work[bit / 64 + 1], work[bit / 64], splat(bit % 64)) & (((limb)1 << radix) - 1);
    });
}

/* Writes the sum of columns[i] 2^(radix i), whose terms are signed, as eight rows of n limbs.
 * Reads digits_in(n, radix) columns. `work` has n vectors. */
INLINE void write_lanes(Rows rows, size_t n, const vec *restrict columns, size_t radix, vec *restrict work)
{
    vec carry = {0}, pending = {0};
    FOR_EACH(i, digits_in(n, radix), {
        size_t bit = i * radix;
        vec sum = columns[i] + carry, digit = sum & (((limb)1 << radix) - 1);
        carry = signed_shift(sum, radix);
        pending |= digit << splat(bit % 64);
        if (bit % 64 + radix >= 64) {
            work[bit / 64] = pending;
            pending = digit >> splat(64 - bit % 64);
        }
    });
    FOR_EACH(i, n / 8, { scatter_block(rows, work, 8 * i, 8); });
    if (n % 8)
        scatter_block(rows, work, n - n % 8, n % 8);
}

/* The 2n columns of a b, or of a^2, in straight-line code: n is a compile-time constant.
 * The radix is 52 - spare bits, so a high half counts 2^spare times in the next column. */
INLINE void multiply_tile(vec *restrict columns, const vec *a, const vec *b, size_t n, vec spare, int square)
{
    vec carried = {0};
    UNROLL for (size_t k = 0; k < 2 * n - 1; k++) {
        vec low = {0}, high = {0};
        UNROLL for (size_t i = 0; i < n; i++) {
            if (i <= k && k - i < n && (!square || i < k - i)) {
                low = mul_low(low, a[i], (square ? a : b)[k - i]);
                high = mul_high(high, a[i], (square ? a : b)[k - i]);
            }
        }
        if (square) {
            low += low;
            high += high;
            if (k % 2 == 0) {
                low = mul_low(low, a[k / 2], a[k / 2]);
                high = mul_high(high, a[k / 2], a[k / 2]);
            }
        }
        columns[k] = low + carried;
        carried = high << spare;
    }
    columns[2 * n - 1] = carried;
}

enum { MAX_TILE = 20, MAX_LEVELS = 4 };

INLINE void clear(vec *v, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        v[i] = splat(0);
}

/* Each Karatsuba step spends one bit of the radix, so that its sums still fit 52 bits without a carry. */
Tiling choose_tiling(size_t bits);

/* Writes 2d columns, where d = tile << levels; b is null for a square. `work` has 2d vectors. */
void multiply_tiled(vec *columns, const vec *a, const vec *b, Tiling tiling, vec *work);

#endif
