/* Numbers side by side, with vector i holding digit i of each. No carry ever crosses a lane, so the code reads like
 * scalar code. A column is a digit that has not yet passed on its carry. */
#ifndef LIMBMUL_LANES_DIGITS_H
#define LIMBMUL_LANES_DIGITS_H

#include "../kernels.h"

typedef enum { PRODUCT, SQUARE, LOW_HALF, TILE_KINDS } TileKind;

/* 128 bits of each number. */
typedef struct {
    vec low, high;
} Block;

INLINE size_t digits_in(size_t limbs, size_t radix) { return (64 * limbs + radix - 1) / radix; }
INLINE size_t vectors_in(const Tiling *tiling) { return tiling->tile << tiling->levels; }
INLINE limb radix_mask(size_t radix) { return ((limb)1 << radix) - 1; }

INLINE void clear(vec *v, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        v[i] = splat(0);
        __asm__(""); /* These are a few vectors, for which a call of memset would cost more. */
    }
}

/* Turns columns into digits, and returns what carries out of them. */
INLINE vec propagate(vec *digits, const vec *columns, size_t count, size_t radix)
{
    vec carry = {0};
    for (size_t i = 0; i < count; i++) {
        vec sum = columns[i] + carry;
        digits[i] = sum & radix_mask(radix);
        carry = carry_of(sum, radix);
    }
    return carry;
}

/* Takes m from x in the lanes where x >= m, and returns 1 in those. */
INLINE vec reduce_once(vec *restrict r, const vec *x, const vec *m, size_t count, size_t radix)
{
    vec borrow = {0};
    for (size_t i = 0; i < count; i++) {
        vec difference = x[i] - m[i] - borrow;
        r[i] = difference & radix_mask(radix);
        borrow = difference >> 63;
    }
    for (size_t i = 0; i < count; i++)
        r[i] ^= (r[i] ^ x[i]) & -borrow;
    return borrow ^ 1;
}

#endif
