/* Montgomery's product of a few limbs, column by column. It is C because Cython cannot ask for unrolling. */
#ifndef LIMBMUL_RESIDUES_MONTGOMERY_H
#define LIMBMUL_RESIDUES_MONTGOMERY_H

#include "../carries.h"

/* A column sums at most 2 UNROLLED_LIMBS products and a carry, so its top limb stays small. */
enum { UNROLLED_LIMBS = 15 };

/* Column j of a b, or of a^2, for which b is a. The rows from `first` to j - first reach it. */
INLINE Column product_column(const limb *a, const limb *b, size_t j, size_t first, int is_square)
{
    Column sum = {0, 0, 0};
    const size_t end = is_square ? (j + 1) / 2 : j - first + 1;
    UNROLL for (size_t i = first; i < end; i++) {
        const double_limb product = (double_limb)a[i] * b[j - i];
        if (i == first)
            sum = (Column){(limb)product, (limb)(product >> 64), 0};
        else
            add_to_column(&sum, product);
    }
    if (is_square) {
        sum = (Column){sum.low << 1, sum.middle << 1 | sum.low >> 63, sum.top << 1 | sum.middle >> 63};
        if (j % 2 == 0)
            add_to_column(&sum, (double_limb)a[j / 2] * a[j / 2]);
    }
    return sum;
}

/* r = (a b + q m) / B^n; returns the carry. `inverse` is -1 / m modulo B, and r may be a or b. */
INLINE limb montgomery_columns(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n,
                               int is_square)
{
    limb q[UNROLLED_LIMBS];
    double_limb carry = 0;
    UNROLL for (size_t j = 0; j < 2 * n - 1; j++) {
        const size_t first = j < n ? 0 : j - n + 1, known = j < n ? j : n;
        Column sum = product_column(a, b, j, first, is_square);
        UNROLL for (size_t i = first; i < known; i++)
            add_to_column(&sum, (double_limb)q[i] * m[j - i]);
        if (j)
            add_to_column(&sum, carry);
        if (j < n) {
            q[j] = sum.low * inverse;
            add_to_column(&sum, (double_limb)q[j] * m[0]);
        } else {
            r[j - n] = sum.low;
        }
        carry = sum.middle | (double_limb)sum.top << 64;
    }
    r[n - 1] = (limb)carry;
    return (limb)(carry >> 64);
}

/* The same for any n from 2 on, less m if it reaches B^n. b is null for a square. */
INLINE void montgomery_unrolled(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n)
{
#define OF_LENGTH(n)                                                                                             \
    case n:                                                                                                      \
        if (b ? montgomery_columns(r, a, b, m, inverse, n, 0) : montgomery_columns(r, a, a, m, inverse, n, 1))   \
            subtract_unrolled(r, r, m, n);                                                                       \
        break;

    switch (n) {
        OF_LENGTH(2) OF_LENGTH(3) OF_LENGTH(4) OF_LENGTH(5) OF_LENGTH(6) OF_LENGTH(7) OF_LENGTH(8)
        OF_LENGTH(9) OF_LENGTH(10) OF_LENGTH(11) OF_LENGTH(12) OF_LENGTH(13) OF_LENGTH(14) OF_LENGTH(15)
    }
}

#endif
