/* Residues of one limb, a vector at a time. A back end defines these and then includes this file.
 *
 *   LANES, reals                   doubles side by side, in a vector of the compiler's
 *   multiply_add(sum, x, y)        sum + x y, fused
 */
#include <string.h>

#include "../exact_doubles.h"
#include "../residues.h"

typedef limb words __attribute__((vector_size(sizeof(reals))));

INLINE words load_words(Rows rows)
{
    words x = {0};
    if (rows.stride == sizeof(limb))
        memcpy(&x, rows.first, sizeof x);
    else if (rows.stride == 0)
        x += *row_at(rows, 0);
    else
        UNROLL for (size_t lane = 0; lane < LANES; lane++)
            x[lane] = *row_at(rows, lane);
    return x;
}

INLINE words subtract_words(words a, words b, limb m) { return a - b + ((words)(a < b) & m); }
INLINE words add_words(words a, words b, limb m) { return subtract_words(a, m - b, m); }

/* The bits of 2^52 + x are those of 2^52 with x in the low 52. */
#define BITS_OF_2_TO_52 0x4330000000000000
INLINE reals as_reals(words x) { return (reals)(x | BITS_OF_2_TO_52) - 0x1p52; }

/* a b is high + low exactly. The quotient a b / m is below 2^50, and `high` and 1 / m are each off by 2^-53 of
 * themselves, so q is off by under 1/4 + 1/2. Then a b - q m is within m, and high - q m within 2^51, so both are exact. */
INLINE words multiply_words(words x, words y, limb m)
{
    const reals zero = {0}, modulus = zero + (double)(int64_t)m, a = as_reals(x), b = as_reals(y);
    const reals high = a * b, low = multiply_add(-high, a, b);
    const reals q = multiply_add(zero + 0x1p52, high, 1 / modulus) - 0x1p52;
    const reals rest = multiply_add(high, -q, modulus) + low;
    const words r = (words)(rest + 0x3p51) - (words)(zero + 0x3p51);
    return r + (-(r >> 63) & m);
}

#define DEFINE_IN_VECTORS(name, combine)                                                                \
    static size_t name(const Residues *residues)                                                        \
    {                                                                                                   \
        const Residues p = *residues;                                                                   \
        const size_t count = p.n == 1 && p.r.stride == sizeof(limb) ? p.count - p.count % LANES : 0;    \
        const limb m = *p.m;                                                                            \
        for (size_t i = 0; i < count; i += LANES) {                                                     \
            const words r = combine(load_words(rows_from(p.a, i)), load_words(rows_from(p.b, i)), m);   \
            memcpy(row_at(p.r, i), &r, sizeof r);                                                       \
        }                                                                                               \
        return count;                                                                                   \
    }

DEFINE_IN_VECTORS(add_in_vectors, add_words)
DEFINE_IN_VECTORS(subtract_in_vectors, subtract_words)
DEFINE_IN_VECTORS(multiply_in_doubles, multiply_words)

static void install_words(struct ResidueKernels *kernels)
{
    kernels->add.in_vectors = add_in_vectors;
    kernels->subtract.in_vectors = subtract_in_vectors;
    kernels->multiply_in_doubles = multiply_in_doubles;
}
