/* What this back end takes from <immintrin.h>, in plain C, so that a CPU without AVX-512 can test its kernels.
 *
 * The build option `emulate_ifma` includes this file instead of that one. An intrinsic that is missing here therefore
 * fails to compile. To add it, give the value of lane i, as Intel's guide does.
 */
#ifndef LIMBMUL_IFMA_EMULATION_H
#define LIMBMUL_IFMA_EMULATION_H

#include <string.h>

#include "../kernels.h"

typedef limb __m128i __attribute__((vector_size(16)));
typedef limb __m256i __attribute__((vector_size(32)));
typedef limb __m512i __attribute__((vector_size(64)));
typedef double __m512d __attribute__((vector_size(64)));
typedef uint8_t Bytes __attribute__((vector_size(64)));
typedef uint8_t __mmask8;
typedef uint32_t __mmask32;
typedef uint64_t __mmask64;

/* Inlining these loops into the kernels would take the compiler minutes. */
#define INTRINSIC static __attribute__((noinline, unused))

/* The body of a function whose result has this value in each lane, byte or bit i. */
#define EACH(type, count, value) { type r = {0}; for (int i = 0; i < (count); i++) r[i] = (value); return r; }
#define EACH_LANE(value) EACH(__m512i, 8, value)
#define EACH_BYTE(value) { Bytes r = {0}; for (int i = 0; i < 64; i++) r[i] = (value); return (__m512i)r; }
#define EACH_BIT(value) { __mmask8 r = 0; for (int i = 0; i < 8; i++) r |= (value) << i; return r; }

INLINE limb low_52(limb x) { return x << 12 >> 12; }
INLINE limb signed_shifted(limb x, limb e) { return (limb)((int64_t)x >> lesser(e, 63)); }

/* Arithmetic. */
INTRINSIC __m512i _mm512_madd52lo_epu64(__m512i s, __m512i a, __m512i b) EACH_LANE(s[i] + low_52(a[i] * b[i]))
INTRINSIC __m512i _mm512_madd52hi_epu64(__m512i s, __m512i a, __m512i b)
    EACH_LANE(s[i] + (limb)((double_limb)low_52(a[i]) * low_52(b[i]) >> 52))
INTRINSIC __m512i _mm512_min_epu64(__m512i a, __m512i b) EACH_LANE(lesser(a[i], b[i]))
INTRINSIC __m512i _mm512_srav_epi64(__m512i a, __m512i e) EACH_LANE(signed_shifted(a[i], e[i]))
INTRINSIC __m512i _mm512_srai_epi64(__m512i a, unsigned e) EACH_LANE(signed_shifted(a[i], e))
INTRINSIC __m512i _mm512_shrdv_epi64(__m512i low, __m512i high, __m512i e)
    EACH_LANE((limb)(((double_limb)high[i] << 64 | low[i]) >> e[i] % 64))
INTRINSIC limb _mm512_reduce_add_epi64(__m512i a) { return a[0] + a[1] + a[2] + a[3] + a[4] + a[5] + a[6] + a[7]; }
INTRINSIC __m512d _mm512_fmadd_pd(__m512d a, __m512d b, __m512d s) EACH(__m512d, 8, __builtin_fma(a[i], b[i], s[i]))

/* Masks. */
INTRINSIC __mmask8 _mm512_cmpeq_epu64_mask(__m512i a, __m512i b) EACH_BIT(a[i] == b[i])
INTRINSIC __mmask8 _mm512_cmplt_epu64_mask(__m512i a, __m512i b) EACH_BIT(a[i] < b[i])
INTRINSIC __mmask8 _mm512_cmpgt_epi64_mask(__m512i a, __m512i b) EACH_BIT((int64_t)a[i] > (int64_t)b[i])
INTRINSIC __mmask8 _mm512_test_epi64_mask(__m512i a, __m512i b) EACH_BIT((a[i] & b[i]) != 0)
INTRINSIC __mmask8 _mm512_movepi64_mask(__m512i a) EACH_BIT(a[i] >> 63)
INTRINSIC __m512i _mm512_mask_mov_epi64(__m512i s, __mmask8 k, __m512i a) EACH_LANE(k >> i & 1 ? a[i] : s[i])
#define _mm512_mask_add_epi64(s, k, a, b) _mm512_mask_mov_epi64(s, k, (a) + (b))
#define _mm512_mask_sub_epi64(s, k, a, b) _mm512_mask_mov_epi64(s, k, (a) - (b))
INTRINSIC limb _bzhi_u64(limb x, unsigned count) { return count % 256 < 64 ? x & (((limb)1 << count % 256) - 1) : x; }
#define _bzhi_u32(x, count) ((uint32_t)_bzhi_u64((uint32_t)(x), count))

/* Moves between lanes. */
INTRINSIC __m512i _mm512_set1_epi64(limb x) EACH_LANE(x)
INTRINSIC __m512i _mm512_unpacklo_epi64(__m512i a, __m512i b) EACH_LANE(i % 2 ? b[i - 1] : a[i])
INTRINSIC __m512i _mm512_unpackhi_epi64(__m512i a, __m512i b) EACH_LANE(i % 2 ? b[i] : a[i + 1])
INTRINSIC __m512i _mm512_shuffle_i64x2(__m512i a, __m512i b, int pairs)
    EACH_LANE((i < 4 ? a : b)[(pairs >> i / 2 * 2) % 4 * 2 + i % 2])
INTRINSIC __m512i _mm512_alignr_epi64(__m512i high, __m512i low, int n)
    EACH_LANE((i + n % 8 < 8 ? low : high)[(i + n) % 8])
INTRINSIC __m512i _mm512_permutex2var_epi64(__m512i a, __m512i from, __m512i b)
    EACH_LANE((from[i] & 8 ? b : a)[from[i] % 8])
INTRINSIC __m512i _mm512_permutex2var_epi8(__m512i a, __m512i from, __m512i b)
    EACH_BYTE(((Bytes)(((Bytes)from)[i] & 64 ? b : a))[((Bytes)from)[i] % 64])
INTRINSIC __m512i _mm512_permutexvar_epi64(__m512i from, __m512i a) EACH_LANE(a[from[i] % 8])
INTRINSIC __m512i _mm512_permutexvar_epi8(__m512i from, __m512i a) EACH_BYTE(((Bytes)a)[((Bytes)from)[i] % 64])
INTRINSIC __m512i _mm512_bsrli_epi128(__m512i a, int n) EACH_BYTE(i % 16 + n < 16 ? ((Bytes)a)[i + n] : 0)

/* Changes of width. A cast leaves the new lanes undefined, and junk there shows a kernel that relies on them. */
INTRINSIC __m512i _mm512_castsi256_si512(__m256i a) EACH_LANE(i < 4 ? a[i] : 0xa5a5a5a5a5a5a5a5)
INTRINSIC __m512i _mm512_zextsi256_si512(__m256i a) EACH_LANE(i < 4 ? a[i] : 0)
INTRINSIC __m512i _mm512_inserti64x4(__m512i a, __m256i b, int half) EACH_LANE(i / 4 == half ? b[i % 4] : a[i])
INTRINSIC __m256i _mm512_extracti64x4_epi64(__m512i a, int half) EACH(__m256i, 4, a[4 * half + i])
INTRINSIC __m512i _mm512_cvtepu8_epi64(__m128i a) EACH_LANE(a[0] >> 8 * i & 0xff)
#define _mm512_castsi512_si256(a) _mm512_extracti64x4_epi64(a, 0)

/* Loads and stores. Like the CPU's, they touch nothing outside their masks, and only a stream needs alignment. */
typedef limb unaligned_limb __attribute__((aligned(1)));

INTRINSIC __m512i _mm512_maskz_loadu_epi8(__mmask64 k, const void *at)
    EACH_BYTE(k >> i & 1 ? ((const uint8_t *)at)[i] : 0)
INTRINSIC __m512i _mm512_maskz_loadu_epi64(__mmask8 k, const void *at)
    EACH_LANE(k >> i & 1 ? ((const unaligned_limb *)at)[i] : 0)
#define _mm256_maskz_loadu_epi8(k, at) _mm512_castsi512_si256(_mm512_maskz_loadu_epi8((__mmask32)(k), at))
#define _mm256_maskz_loadu_epi64(k, at) _mm512_castsi512_si256(_mm512_maskz_loadu_epi64((k) % 16, at))
#define _mm512_loadu_si512(at) _mm512_maskz_loadu_epi64(0xff, at)
#define _mm256_loadu_si256(at) _mm256_maskz_loadu_epi64(0xf, at)
#define _mm_loadl_epi64(at) ((__m128i){_mm512_maskz_loadu_epi64(1, at)[0]})

INTRINSIC void _mm512_mask_storeu_epi8(void *at, __mmask64 k, __m512i a)
{
    for (int i = 0; i < 64; i++)
        if (k >> i & 1)
            ((uint8_t *)at)[i] = ((Bytes)a)[i];
}

INTRINSIC void _mm512_mask_storeu_epi64(void *at, __mmask8 k, __m512i a)
{
    for (int i = 0; i < 8; i++)
        if (k >> i & 1)
            ((unaligned_limb *)at)[i] = a[i];
}

INTRINSIC void _mm512_storeu_si512(void *at, __m512i a) { memcpy(at, &a, sizeof a); }
INTRINSIC void _mm256_storeu_si256(void *at, __m256i a) { memcpy(at, &a, sizeof a); }
#define _mm512_stream_si512(at, a) (assert((uintptr_t)(at) % 64 == 0), _mm512_storeu_si512(at, a))
#define _mm_sfence() __atomic_thread_fence(__ATOMIC_RELEASE)

#endif
