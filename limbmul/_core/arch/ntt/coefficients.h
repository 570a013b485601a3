/* From residues to coefficients with signs, for products of polynomials.
 *
 * Let P be the product of the primes in use, and p the last of them. Garner's top digit is taken between -p / 2 and
 * p / 2, and the others stay as they are. That reaches every coefficient of magnitude up to P (1 - 1 / p) / 2. */

__extension__ typedef __int128 signed_double_limb;

INLINE void write_coefficient(limb *r, size_t width, vec *const x[NTT_PRIMES], size_t used, size_t i, int lane)
{
    const limb p = MODULI[used - 1], top = integer_at(x[used - 1] + i, lane);
    /* A mask and not a branch, since signs are random. */
    signed_double_limb high = (int64_t)(top - (p & (limb)((int64_t)(p / 2 - top) >> 63)));
    if (used == 3)
        high = (signed_double_limb)(int64_t)high * (int64_t)MODULI[1] + integer_at(x[1] + i, lane);
    if (used == 1) {
        r[0] = (limb)high;
        high >>= 64;
    } else {
        const double_limb low = (double_limb)(limb)high * MODULI[0] + integer_at(x[0] + i, lane);
        r[0] = (limb)low;
        high = (signed_double_limb)(int64_t)(high >> 64) * (int64_t)MODULI[0] + (limb)(low >> 64);
    }
    if (width > 1)
        r[1] = (limb)high;
    if (width > 2)
        r[2] = (limb)(high >> 64);
}

INLINE void write_coefficients(const Matrix *m, limb *const residues[NTT_PRIMES], size_t used, limb *r, size_t width,
                               size_t count)
{
    const size_t block = BLOCK_VECTORS / 4;
    for (size_t first = 0; count; first += block) {
        vec *x[NTT_PRIMES] = {0};
        UNROLL for (size_t prime = 0; prime < used; prime++)
            x[prime] = (vec *)residues[prime] + first;
        const size_t vectors = lesser(block, (count + LANES - 1) / LANES);
        to_mixed_radix(x, used, vectors, __builtin_ctzll(m->height * m->width));
        for (size_t i = 0; i < vectors; i++)
            UNROLL for (int lane = 0; lane < LANES; lane++)
                if (count) {
                    write_coefficient(r, width, x, used, i, lane);
                    r += width, count--;
                }
    }
}

static void reconstruct(const Matrix *m, limb *const residues[NTT_PRIMES], size_t used, limb *r, size_t width,
                        size_t count)
{
    if (used == 3)
        write_coefficients(m, residues, 3, r, width, count);
    else if (used == 2 && width == 1)
        write_coefficients(m, residues, 2, r, 1, count);
    else if (used == 2)
        write_coefficients(m, residues, 2, r, width, count);
    else
        write_coefficients(m, residues, 1, r, width, count);
}
