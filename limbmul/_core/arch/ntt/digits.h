/* From limbs to residues, and back by the Chinese remainder theorem. A vector's digits fill whole bytes. */

INLINE size_t vector_bytes(unsigned bits) { return LANES * bits / 8; }
INLINE Digits digit_mask(unsigned bits) { return (Digits){0} + (~(limb)0 >> (64 - bits)); }

/* How far the digit of each lane starts below the limb of that lane. */
INLINE Digits lane_lags(unsigned bits)
{
    Digits lags = {0};
    for (int lane = 0; lane < LANES; lane++)
        lags[lane] = (64 - bits) * (limb)lane;
    return lags;
}

/* Reads a vector's worth of limbs at `at`, and one limb before it. */
INLINE Digits unpack(const char *at, unsigned bits, Digits lags)
{
    Digits limbs, lower;
    memcpy(&limbs, at, sizeof limbs);
    if (bits == 64)
        return limbs;
    memcpy(&lower, at - 8, sizeof lower);
    return (limbs << lags | lower >> 1 >> (63 - lags)) & digit_mask(bits);
}

/* `count` vectors of the digits of x, from byte `byte` on, with zeros past its end. */
INLINE void read_digits(size_t prime, vec *out, size_t count, const limb *x, size_t n, size_t byte, unsigned bits)
{
    const Field f = primes[prime].field;
    const Digits lags = lane_lags(bits);
    const size_t step = vector_bytes(bits), end = 8 * n;
    for (size_t i = 0; i < count; i++, byte += step) {
        if (__builtin_expect(byte + sizeof(Digits) <= end && (byte || bits == 64), 1)) {
            out[i] = from_digits(&f, unpack((const char *)x + byte, bits, lags));
        } else if (byte < end) {
            char edge[8 + sizeof(Digits)] = {0};
            memcpy(edge + 8, (const char *)x + byte, end - byte < step ? end - byte : step);
            out[i] = from_digits(&f, unpack(edge + 8, bits, lags));
        } else {
            out[i] = (vec){0};
        }
    }
}

INLINE Digits pack(Digits digits, unsigned bits, Digits lags)
{
    if (bits == 64)
        return digits;
    return digits >> lags | next_lanes(digits) << (bits - lags);
}

/* Garner's form of a coefficient is v0 + p0 (v1 + p1 v2). `scales` undo the factors that the transforms and the
 * leaves left, and like `garner` they divide by the lower primes. The back end's carry_digits evaluates that
 * form, adds what earlier coefficients carry, and returns the digits. */
INLINE Digits combine(const Field f[NTT_PRIMES], const Twiddle scales[NTT_PRIMES], Carry *carry, vec x0, vec x1,
                      vec x2, unsigned bits)
{
    vec v0 = canonical(&f[0], mul(&f[0], x0, scales[0]));
    vec known = mul(&f[1], v0, twiddle_of(&primes[1].garner[0]));
    vec v1 = canonical(&f[1], sub(&f[1], mul(&f[1], x1, scales[1]), known, 2));
    known = add(mul(&f[2], v0, twiddle_of(&primes[2].garner[0])), mul(&f[2], v1, twiddle_of(&primes[2].garner[1])));
    vec v2 = canonical(&f[2], sub(&f[2], mul(&f[2], x2, scales[2]), known, 4));
    return carry_digits(carry, v0, v1, v2, bits);
}

INLINE void recombine_digits(const Matrix *matrix, limb *const residues[NTT_PRIMES], size_t row, limb *r, size_t n,
                             limb spill[NTT_SPILL_LIMBS], unsigned bits)
{
    const Matrix m = *matrix;
    const Field f[NTT_PRIMES] = {primes[0].field, primes[1].field, primes[2].field};
    const Digits lags = lane_lags(bits);
    const vec *x0 = (vec *)residues[0], *x1 = (vec *)residues[1], *x2 = (vec *)residues[2], zero = {0};
    const size_t step = vector_bytes(bits), end = 8 * n;
    Twiddle scales[NTT_PRIMES];
    Carry carry = {0};
    for (size_t i = 0; i < NTT_PRIMES; i++)
        scales[i] = twiddle_of(&primes[i].scales[__builtin_ctzll(m.height * m.width)]);

    for (size_t byte = 0; byte < end; row++) {
        for (size_t i = row * m.stride; i < row * m.stride + m.width && byte < end; i++, byte += step) {
            Digits limbs = pack(combine(f, scales, &carry, x0[i], x1[i], x2[i], bits), bits, lags);
            if (__builtin_expect(byte + sizeof limbs <= end, 1)) {
                memcpy((char *)r + byte, &limbs, sizeof limbs);
            } else {
                Digits edge = limbs;
                memcpy((char *)r + byte, &edge, end - byte);
            }
        }
    }
    Digits last = pack(carry_digits(&carry, zero, zero, zero, bits), bits, lags);
    memcpy(spill, &last, NTT_SPILL_LIMBS * sizeof(limb));
}

static void recombine(const Matrix *m, limb *const residues[NTT_PRIMES], size_t first, limb *r, size_t n,
                      limb spill[NTT_SPILL_LIMBS])
{
    if (m->digit_bits == 64)
        recombine_digits(m, residues, first, r, n, spill, 64);
    else
        recombine_digits(m, residues, first, r, n, spill, m->digit_bits);
}
