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

/* t += x for `count` limbs, which is 1, 2 or 4. The carry is 0 or all ones, and so is the result. From plain C,
 * compilers save and restore the flag at every limb. */
INLINE limb add_chained(limb *t, const limb *x, size_t count, limb carry)
{
#if defined __x86_64__ || defined __aarch64__
#ifdef __x86_64__
#define CHAIN(steps) "add %[carry], %[carry]\n" steps "sbb %[carry], %[carry]"
#define STEP(i) "adc %[x" #i "], %[t" #i "]\n"
#define TERM(i) [x##i] "rm"(x[i])
#else
#define CHAIN(steps) "cmn %[carry], %[carry]\n" steps "csetm %[carry], cs"
#define STEP(i) "adcs %[t" #i "], %[t" #i "], %[x" #i "]\n"
#define TERM(i) [x##i] "r"(x[i])
#endif
#define SUM(i) [t##i] "+&r"(t[i])
    if (count == 4)
        __asm__(CHAIN(STEP(0) STEP(1) STEP(2) STEP(3))
                : [carry] "+&r"(carry), SUM(0), SUM(1), SUM(2), SUM(3) : TERM(0), TERM(1), TERM(2), TERM(3) : "cc");
    else if (count == 2)
        __asm__(CHAIN(STEP(0) STEP(1)) : [carry] "+&r"(carry), SUM(0), SUM(1) : TERM(0), TERM(1) : "cc");
    else
        __asm__(CHAIN(STEP(0)) : [carry] "+&r"(carry), SUM(0) : TERM(0) : "cc");
#undef CHAIN
#undef STEP
#undef TERM
#undef SUM
#else
    UNROLL for (size_t i = 0; i < count; i++)
        carry = -(limb)add_step(t + i, t[i], x[i], carry & 1);
#endif
    return carry;
}

INLINE limb add_flipped_part(limb *r, const limb *x, const limb *y, size_t count, limb flip, limb carry)
{
    limb t[4];
    UNROLL for (size_t i = 0; i < count; i++)
        t[i] = y[i] ^ flip;
    carry = add_chained(t, x, count, carry);
    UNROLL for (size_t i = 0; i < count; i++)
        r[i] = t[i];
    return carry;
}

/* r = x + (y ^ flip) + carry for a constant n, with carries as above. With all ones for both, that is x - y. */
INLINE limb add_flipped(limb *r, const limb *x, const limb *y, size_t n, limb flip, limb carry)
{
    const size_t quads = n & -4, pairs = n & -2;
    UNROLL for (size_t i = 0; i < quads; i += 4)
        carry = add_flipped_part(r + i, x + i, y + i, 4, flip, carry);
    if (quads < pairs)
        carry = add_flipped_part(r + quads, x + quads, y + quads, 2, flip, carry);
    return pairs < n ? add_flipped_part(r + pairs, x + pairs, y + pairs, 1, flip, carry) : carry;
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
