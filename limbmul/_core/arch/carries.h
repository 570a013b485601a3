/* Chains of carries, for lengths that are constants. */
#ifndef LIMBMUL_CARRIES_H
#define LIMBMUL_CARRIES_H

#include "kernels.h"

/* A column of word products, in three limbs. */
typedef struct {
    limb low, middle, top;
} Column;

/* From plain C, compilers make twice as many instructions. */
INLINE void add_to_column(Column *c, double_limb x)
{
#if defined __x86_64__ || defined __aarch64__
    __asm__(
#ifdef __x86_64__
        "add %3, %0; adc %4, %1; adc $0, %2"
#else
        "adds %0, %0, %3\n adcs %1, %1, %4\n adc %2, %2, xzr"
#endif
        : "+&r"(c->low), "+&r"(c->middle), "+r"(c->top)
        : "r"((limb)x), "r"((limb)(x >> 64))
        : "cc");
#else
    const double_limb sum = ((double_limb)c->middle << 64 | c->low) + x;
    *c = (Column){(limb)sum, (limb)(sum >> 64), c->top + (sum < x)};
#endif
}

INLINE unsigned char add_step(limb *r, limb y, limb x, unsigned char carry)
{
    const limb partial = y + x;
    return *r = partial + carry, (partial < x) | (*r < partial);
}

INLINE unsigned char subtract_step(limb *r, limb y, limb x, unsigned char borrow)
{
    return *r = y - x - borrow, (y < x) | (y - x < borrow);
}

/* r = y + x for a constant n; returns the carry. */
INLINE limb add_unrolled(limb *r, const limb *y, const limb *x, size_t n)
{
    unsigned char carry = 0;
    UNROLL for (size_t i = 0; i < n; i++)
        carry = add_step(r + i, y[i], x[i], carry);
    return carry;
}

INLINE limb subtract_unrolled(limb *r, const limb *y, const limb *x, size_t n)
{
    unsigned char borrow = 0;
    UNROLL for (size_t i = 0; i < n; i++)
        borrow = subtract_step(r + i, y[i], x[i], borrow);
    return borrow;
}

#endif
