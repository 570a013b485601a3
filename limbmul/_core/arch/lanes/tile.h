/* Schoolbook products in straight-line code: every length here is a compile-time constant. */
#ifndef LIMBMUL_LANES_TILE_H
#define LIMBMUL_LANES_TILE_H

#include "digits.h"
#include "lookahead.h"

INLINE vec add_digits(vec x, vec y) { return x + y; }

/* Brings in the products of a[first, end), which stay in registers. `spare` is MULTIPLIER_BITS less the radix, so a
 * high half counts 2^spare times in the next column. */
INLINE void add_strip(vec *restrict columns, const vec *a, const vec *b, size_t n, size_t first, size_t end, vec spare,
                      TileKind kind, Lookahead *restrict ahead)
{
    const size_t count = kind == LOW_HALF ? n : end + n;
    vec carried = {0};
    UNROLL for (size_t k = kind == SQUARE ? 2 * first : first; k < count; k++) {
        vec low = {0}, high = {0};
        b = read_afresh(b);
        UNROLL for (size_t i = first; i < end; i++) {
            if (i <= k && k - i < n && (kind != SQUARE || i < k - i)) {
                low = mul_low(low, a[i], b[k - i]);
                high = mul_high(high, a[i], b[k - i]);
            }
        }
        if (kind == SQUARE) {
            low += low;
            high += high;
            if (k % 2 == 0 && k / 2 < end) {
                low = mul_low(low, a[k / 2], a[k / 2]);
                high = mul_high(high, a[k / 2], a[k / 2]);
            }
        }
        if (first && k < first + n)
            low += columns[k];
        columns[k] = low + carried;
        carried = high << spare;
        if (!first && k % (kind == LOW_HALF ? LOOKAHEAD_COLUMNS / 2 : LOOKAHEAD_COLUMNS) == 0 && ahead)
            look_ahead(ahead);
    }
}

/* The 2n columns of a b or of a^2, for which b is a; or the first n of a b. `ahead` may be null. */
INLINE void multiply_tile(vec *restrict columns, const vec *a, const vec *b, size_t n, vec spare, TileKind kind,
                          Lookahead *ahead)
{
    static_assert(MAX_TILE <= 2 * STRIP_DIGITS, "a tile has one strip or two");
    const size_t split = n < STRIP_DIGITS ? n : STRIP_DIGITS;
    add_strip(columns, a, b, n, 0, split, spare, kind, ahead);
    if (split < n)
        add_strip(columns, a, b, n, split, n, spare, kind, ahead);
}

#endif
