/* The last step of recombination for four-lane back ends, which have no wide vector multiplication.
 * Needs to_digits(x), the integers that canonical residues stand for. */

typedef struct {
    double_limb pending; /* below 2^148 / 2^bits */
} Carry;

INLINE Digits next_lanes(Digits d) { return (Digits){d[1], d[2], d[3], 0}; }

INLINE Digits carry_digits(Carry *carry, vec v0, vec v1, vec v2, unsigned bits)
{
    const Digits d0 = to_digits(v0), d1 = to_digits(v1), d2 = to_digits(v2);
    const double_limb both = (double_limb)MODULI[0] * MODULI[1];
    Digits digits = {0};
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        double_limb low = (double_limb)d1[lane] * MODULI[0] + (double_limb)d2[lane] * (limb)both + d0[lane];
        double_limb high = (double_limb)d2[lane] * (limb)(both >> 64);
        low += carry->pending;
        digits[lane] = (limb)low & ~(limb)0 >> (64 - bits);
        carry->pending = (low >> (bits & 127)) + (high << ((64 - bits) & 63));
    }
    return digits;
}
