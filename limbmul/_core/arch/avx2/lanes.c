/* Lane form on four lanes of vpmuludq, which ../lanes/narrow.h explains. */
#include <string.h>

#include "lanes.h"

enum { STRIP_DIGITS = 12, CANCELLED_DIGITS = 10, LOOKAHEAD_COLUMNS = 8 };

INLINE int64_t sum_of_lanes(vec v) { return (int64_t)(v[0] + v[1] + v[2] + v[3]); }

INLINE vec signed_shift(vec v, size_t e)
{
    const limb sign = (limb)1 << 63;
    return carry_of(v ^ sign, e) - (sign >> e);
}

INLINE vec widen_bytes(const char *at)
{
    int bytes;
    memcpy(&bytes, at, sizeof bytes);
    return (vec)_mm256_cvtepu8_epi64(_mm_cvtsi32_si128(bytes));
}

/* Left to itself, a compiler makes all the products of a column first, and spills. The empty statement keeps the order
 * as written. */
INLINE vec mul_low(vec sum, vec a, vec b)
{
    sum += (vec)_mm256_mul_epu32(RAW(a), RAW(b));
    __asm__("" : "+x"(sum));
    return sum;
}

#include "../lanes/narrow.h"

void install_avx2_lanes(Kernels *kernels) { install_lanes(kernels); }
