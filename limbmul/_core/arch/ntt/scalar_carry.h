/* The last step of recombination for four-lane back ends, which have no wide vector multiplication. */

/* A coefficient is below p0 p1 p2 < 2^147. If the carry is too, their sum is below 2^148, and the next carry below
 * 2^(148 - bits) <= 2^90. So it fits two limbs, and as many make the spill of a run. */
typedef double_limb Carry;

INLINE Digits next_lanes(Digits d) { return (Digits){d[1], d[2], d[3], 0}; }

/* The sum is low + B high. Of the terms of `low`, none reaches 2^113, so it cannot wrap. */
INLINE Digits carry_digits(Carry *carry, const vec *v0, const vec *v1, const vec *v2, unsigned bits)
{
    const double_limb both = (double_limb)MODULI[0] * MODULI[1];
    Digits digits = {0};
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        const double_limb last = integer_at(v2, lane), middle = integer_at(v1, lane);
        const double_limb low = last * (limb)both + middle * MODULI[0] + integer_at(v0, lane) + *carry;
        const double_limb high = last * (limb)(both >> 64) + (limb)(low >> 64);
        digits[lane] = (limb)low & ~(limb)0 >> (64 - bits);
        *carry = bits == 64 ? high : high << (64 - bits) | (limb)low >> bits;
        assert(*carry >> 90 == 0);
    }
    return digits;
}
