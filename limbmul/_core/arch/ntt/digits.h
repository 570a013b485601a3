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

/* `base` plus the digits, or minus those that the signs from `first` on negate. The base is 3p if residues are unsigned,
 * so that either lies between p and 5p. */
INLINE vec add_digits(const Field *f, vec base, Digits digits, const char *signs, size_t first)
{
    if (!signs)
        return add(base, from_digits(f, digits));
    limb bytes;
    memcpy(&bytes, signs + first, sizeof bytes);
    const Digits negative = -(((Digits){0} + bytes) >> lane_lags(56) & 1);
    return sub(f, add(base, from_digits(f, digits & ~negative)), from_digits(f, digits & negative), 0);
}

/* `count` vectors of digits that lie well inside x, with nothing to test in the loop. */
INLINE void read_inner_digits(const Field *f, vec *restrict out, size_t count, const limb *x, const char *signs,
                              size_t byte, unsigned bits)
{
    const vec base = recentre(f, (vec){0});
    const Digits lags = lane_lags(bits);
    for (size_t i = 0; i < count; i++, byte += vector_bytes(bits))
        out[i] = add_digits(f, base, unpack((const char *)x + byte, bits, lags), signs, byte / 8);
}

/* `count` vectors of the digits of x, from byte `byte` on, with zeros past its end. */
static void read_digits(size_t prime, vec *out, size_t count, const limb *x, const char *signs, size_t n, size_t byte,
                        unsigned bits)
{
    const Field f = primes[prime].field;
    const vec base = recentre(&f, (vec){0});
    const size_t step = vector_bytes(bits), end = 8 * n;
    for (size_t done; count && byte < end; count -= done, out += done, byte += done * step) {
        if (byte + sizeof(Digits) > end || (!byte && bits != 64)) {
            char edge[8 + sizeof(Digits)] = {0};
            memcpy(edge + 8, (const char *)x + byte, lesser(end - byte, step));
            *out = add_digits(&f, base, unpack(edge + 8, bits, lane_lags(bits)), signs, byte / 8), done = 1;
            continue;
        }
        done = byte + count * sizeof(Digits) <= end ? count : (end - byte) / sizeof(Digits);
        if (signs)
            read_inner_digits(&f, out, done, x, signs, byte, 64);
        else if (bits == 64)
            read_inner_digits(&f, out, done, x, NULL, byte, 64);
        else
            read_inner_digits(&f, out, done, x, NULL, byte, bits);
    }
    for (size_t i = 0; i < count; i++)
        out[i] = base;
}

INLINE Digits pack(Digits digits, unsigned bits, Digits lags)
{
    if (bits == 64)
        return digits;
    return digits >> lags | next_lanes(digits) << (bits - lags);
}

/* Turns residues into Garner's form v0 + p0 (v1 + p1 v2), in place. `scales` undo the factors that the transforms
 * and the leaves left, and like `garner` they divide by the lower primes. One loop over all three would be too
 * long a chain of dependent operations for the CPU to overlap. */
static void to_mixed_radix(vec *const x[NTT_PRIMES], size_t used, size_t count, int levels)
{
    UNROLL for (size_t prime = 0; prime < NTT_PRIMES; prime++) {
        const Field f = primes[prime].field;
        const Twiddle scale = twiddle_of(&primes[prime].scales[levels]);
        const Twiddle garner[2] = {twiddle_of(&primes[prime].garner[0]), twiddle_of(&primes[prime].garner[1])};
        vec *const v[NTT_PRIMES] = {x[0], x[1], x[2]};
        for (size_t i = 0; i < (prime < used ? count : 0); i++) {
            vec rest = mul(&f, v[prime][i], scale);
            UNROLL for (size_t lower = 0; lower < prime; lower++)
                rest = sub(&f, rest, mul(&f, v[lower][i], garner[lower]), 2);
            v[prime][i] = canonical(&f, rest);
        }
    }
}

/* The back end's carry_digits evaluates Garner's form, adds what earlier coefficients carry, and returns digits. */
INLINE void recombine_digits(const Matrix *matrix, limb *const residues[NTT_PRIMES], limb *r, size_t n,
                             limb spill[NTT_SPILL_LIMBS], unsigned bits)
{
    const Matrix m = *matrix;
    const Digits lags = lane_lags(bits);
    const size_t step = vector_bytes(bits), end = 8 * n;
    const size_t block = BLOCK_VECTORS / 4;
    const vec zero = {0};
    Carry carry = {0};

    for (size_t byte = 0, first = 0; byte < end; first += block) {
        const size_t count = end - byte >= block * step ? block : (end - byte + step - 1) / step;
        vec *const x[NTT_PRIMES] = {(vec *)residues[0] + first, (vec *)residues[1] + first, (vec *)residues[2] + first};
        to_mixed_radix(x, NTT_PRIMES, count, __builtin_ctzll(m.height * m.width));
        for (size_t i = 0; i < count; i++, byte += step) {
            Digits limbs = pack(carry_digits(&carry, x[0] + i, x[1] + i, x[2] + i, bits), bits, lags);
            if (__builtin_expect(byte + sizeof limbs <= end, 1)) {
                memcpy((char *)r + byte, &limbs, sizeof limbs);
            } else {
                Digits edge = limbs;
                memcpy((char *)r + byte, &edge, end - byte);
            }
        }
    }
    Digits last = pack(carry_digits(&carry, &zero, &zero, &zero, bits), bits, lags);
    memcpy(spill, &last, NTT_SPILL_LIMBS * sizeof(limb));
}

static void recombine(const Matrix *m, limb *const residues[NTT_PRIMES], limb *r, size_t n,
                      limb spill[NTT_SPILL_LIMBS])
{
    if (m->digit_bits == 64)
        recombine_digits(m, residues, r, n, spill, 64);
    else
        recombine_digits(m, residues, r, n, spill, m->digit_bits);
}
