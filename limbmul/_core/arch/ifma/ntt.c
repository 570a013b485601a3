/* The transform's arithmetic on IFMA. A residue is the low 52 bits of its lane, which hold up to 8p. The top
 * 12 bits are junk that no multiplication reads, so nothing is masked until the end. */
#include "../ntt/primes.h"
#include "ifma.h"

enum { LANES = 8, LEAF_SHIFT = 52 };

typedef vec Digits;
typedef struct {
    vec p, negated, multiples, lowered; /* -p; 0, p, ..., 7p; and those less 3p */
    limb inverse, radix, radix_quotient; /* 1 / p modulo 2^52, and 2^52 modulo p as a twiddle */
} Field;
typedef struct {
    vec root, quotient; /* w, and floor(w 2^52 / p) */
} Twiddle;

static const vec ZERO;

INLINE Field field_of(limb p)
{
    limb radix = (DIGIT_MASK + 1) % p;
    const vec multiples = (vec){0, 1, 2, 3, 4, 5, 6, 7} * p;
    return (Field){splat(p), splat(-p), multiples, multiples - 3 * p,
                   invert_prime(p), radix, (limb)(((double_limb)radix << 52) / p)};
}

INLINE vec broadcast(const limb *at) { return splat(*at); }
INLINE void stream(vec *at, vec x) { _mm512_stream_si512((void *)at, RAW(x)); }
INLINE void end_streams(void) { _mm_sfence(); }
INLINE vec add(vec x, vec y) { return x + y; }
INLINE vec sub(const Field *f, vec x, vec y, limb k) { return x + k * f->p - y; }

/* Shoup's product. The quotient falls short of x w / p by less than x / 2^52 + 1 < 2, so the product is below 2p. */
INLINE vec add_product(const Field *f, vec base, vec x, Twiddle w)
{
    return mul_low(mul_low(base, x, w.root), mul_high(ZERO, x, w.quotient), f->negated);
}

INLINE vec mul(const Field *f, vec x, Twiddle w) { return add_product(f, ZERO, x, w); }
INLINE vec mul_signed(const Field *f, vec x, Twiddle w) { return add_product(f, f->negated, x, w); }

/* A lookup by bits 49 to 51, which leaves the multipliers free. `reduce` leaves under 2^49 + 7 * 2^31 < 1.001p. */
INLINE vec look_up(vec multiples, vec x)
{
    return (vec)_mm512_permutexvar_epi64(RAW(x >> NTT_PRIME_BITS), RAW(multiples));
}

INLINE vec reduce(const Field *f, vec x) { return x - look_up(f->multiples, x); }
INLINE vec recentre(const Field *f, vec x) { return x - look_up(f->lowered, x); }

INLINE vec canonical(const Field *f, vec x)
{
    x = reduce(f, x) & DIGIT_MASK;
    return (vec)_mm512_min_epu64(RAW(x), RAW(x - f->p));
}

INLINE limb integer_at(const vec *x, int lane) { return ((const limb *)x)[lane]; }

/* For a lane without junk. */
INLINE vec from_digits(const Field *f, Digits d) { return mul_low(d, d >> NTT_PRIME_BITS, f->negated); }

/* w 2^52 less its residue is a multiple of p, so the quotient is exact modulo 2^52. */
INLINE Twiddle make_twiddle(const Field *f, vec x)
{
    vec w = canonical(f, x), rest = canonical(f, mul(f, w, (Twiddle){splat(f->radix), splat(f->radix_quotient)}));
    return (Twiddle){w, mul_low(ZERO, rest, splat(-f->inverse))};
}

/* One Montgomery reduction of the whole sum. Eight halves keep `low` and `high` below 2^56, and free of junk. The
 * multiple of p that has the same low half has a high one below p, so starting from p keeps the result positive. */
INLINE vec leaf(const Field *f, vec a, vec wa, const vec *b)
{
    vec rotated[8], low = ZERO, high = f->p;
    moved_copies(rotated, a, wa);
    UNROLL for (int j = 0; j < LANES; j++) {
        vec y = broadcast((const limb *)b + j);
        low = mul_low(low, rotated[j], y);
        high = mul_high(high, rotated[j], y);
    }
    return from_digits(f, high + (low >> 52) - mul_high(ZERO, mul_low(ZERO, low, splat(f->inverse)), f->p));
}

/* The second and third digits of the previous coefficients, and what their sums carried. */
typedef struct {
    vec second, third, overflow;
    unsigned bit;
} Carry;

INLINE Digits next_lanes(Digits d) { return LANES_UP(ZERO, d, 7); }

/* A coefficient is below p0 p1 p2 < 2^147. In radix 2^52 its columns c0 and c1 sum at most four terms below 2^52,
 * and c2 < 2^43. It is cut into three digits, the third below 2^(147 - 2 bits) <= 2^31. Digit i of the result is
 * first[i] + second[i - 1] + third[i - 2], with carries. The first sum wraps at most once, and that carry moves up
 * with the third. If the second sum wraps, it is at most 2^31 and so not all ones: no lane both makes a carry and
 * passes one on, as `ripple` requires. What is left for the spill is below 2^(148 - bits) <= 2^90. */
INLINE Digits carry_digits(Carry *carry, const vec *at0, const vec *at1, const vec *at2, unsigned bits)
{
    const vec v0 = *at0, v1 = *at1, v2 = *at2;
    const double_limb both = (double_limb)MODULI[0] * MODULI[1];
    const vec p0 = splat(MODULI[0]), both_low = splat((limb)both), both_high = splat((limb)(both >> 52));
    const vec mask = splat(~(limb)0 >> (64 - bits));

    vec c0 = mul_low(mul_low(v0, v1, p0), v2, both_low);
    vec c1 = mul_low(mul_high(mul_high(c0 >> 52, v1, p0), v2, both_low), v2, both_high);
    vec c2 = mul_high(c1 >> 52, v2, both_high);
    assert(below(c2, splat((limb)1 << 43)) == 0xff);
    vec first = ((c0 & DIGIT_MASK) | c1 << 52) & mask;
    vec second = ((c1 & DIGIT_MASK) >> (bits - 52) | c2 << (104 - bits)) & mask;
    vec third = c2 >> (2 * bits - 104);

    vec partial = (first + LANES_UP(second, carry->second, 1)) & mask;
    vec overflow = add_where(below(partial, first), LANES_UP(third, carry->third, 1), splat(1));
    vec sum = (partial + LANES_UP(overflow, carry->overflow, 1)) & mask;
    carry->second = second;
    carry->third = third;
    carry->overflow = overflow;
    return add_where(ripple(below(sum, partial), equal(sum, mask), &carry->bit), sum, splat(1)) & mask;
}

#define TRANSFORM ifma_transform
#include "../ntt/transform.h"
