/* The transform in doubles, which ../ntt/doubles.h explains, four to a register. */
#include <immintrin.h>

#include "../kernels.h"

enum { LANES = 4 };

typedef limb Digits __attribute__((vector_size(8 * LANES)));
typedef __m256d vec;

INLINE vec broadcast(const limb *at) { return _mm256_broadcast_sd((const double *)at); }
INLINE void stream(vec *at, vec x) { _mm256_stream_pd((double *)at, x); }
INLINE void end_streams(void) { _mm_sfence(); }
INLINE vec add(vec x, vec y) { return x + y; }
INLINE vec minus(vec x, vec y) { return x - y; }
INLINE vec times(vec x, vec y) { return x * y; }
INLINE vec fused_add(vec x, vec y, vec z) { return _mm256_fmadd_pd(x, y, z); }
INLINE vec fused_sub(vec x, vec y, vec z) { return _mm256_fmsub_pd(x, y, z); }
INLINE vec fused_rsub(vec x, vec y, vec z) { return _mm256_fnmadd_pd(x, y, z); }

INLINE vec splat(double x) { return _mm256_set1_pd(x); }
INLINE vec uniform(vec x) { return x; }
INLINE vec to_doubles(Digits d) { return (vec)(d | (Digits)splat(0x1p52)) - splat(0x1p52); }
INLINE vec to_integers(vec x) { return _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC); }
INLINE vec where_negative(vec x, vec y) { return _mm256_and_pd(_mm256_cmp_pd(x, (vec){0}, _CMP_LT_OQ), y); }

#ifdef QUICK_ROUNDING
#define TRANSFORM avx2_rounding_transform
INLINE vec nearest(vec x, vec y) { return to_integers(x * y); }
#else
#define TRANSFORM avx2_transform
/* Adding 3 * 2^51 to a number of at most 2^51 lands where doubles are one apart. */
INLINE vec nearest(vec x, vec y) { return fused_add(x, y, splat(0x3p51)) - splat(0x3p51); }
#endif

INLINE int all_within(vec x, vec bound)
{
    return _mm256_movemask_pd(_mm256_cmp_pd(_mm256_max_pd(x, -x), bound, _CMP_LE_OQ)) == 0xf;
}

INLINE void rotate(vec rotated[LANES], vec a, vec wa)
{
    rotated[0] = a;
    rotated[2] = _mm256_permute2f128_pd(wa, a, 0x21);
    rotated[1] = _mm256_shuffle_pd(rotated[2], a, 5);
    rotated[3] = _mm256_shuffle_pd(wa, rotated[2], 5);
}

#include "../ntt/doubles.h"
