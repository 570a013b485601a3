/* Four limbs side by side, as both lane forms of avx2 use them. */
#include <immintrin.h>

#include "../kernels.h"

enum { LANES = 4, VECTOR_REGISTERS = 16 };

typedef limb vec __attribute__((vector_size(8 * LANES)));

#define RAW(v) ((__m256i)(v))

INLINE vec splat(limb x) { return (vec)_mm256_set1_epi64x((long long)x); }
INLINE vec carry_of(vec column, size_t radix) { return (vec)_mm256_srlv_epi64(RAW(column), RAW(splat(radix))); }

/* Left to itself, a compiler holds on to every digit that it has read, and spills. */
INLINE const vec *read_afresh(const vec *v)
{
    __asm__ volatile("" : "+r"(v));
    return v;
}

typedef signed char bytes __attribute__((vector_size(32)));

static const bytes BYTE_NUMBERS = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
                                   0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

INLINE vec pick_bytes(vec x, bytes picks) { return (vec)_mm256_shuffle_epi8(RAW(x), RAW(picks)); }
INLINE vec low_limbs(vec x, vec y) { return (vec)_mm256_unpacklo_epi64(RAW(x), RAW(y)); }
INLINE vec high_limbs(vec x, vec y) { return (vec)_mm256_unpackhi_epi64(RAW(x), RAW(y)); }

INLINE __m128i *bytes_at(Rows rows, size_t row, ptrdiff_t byte)
{
    return (__m128i *)((char *)row_at(rows, row) + byte);
}

INLINE vec load_alternate(Rows rows, size_t first, ptrdiff_t byte)
{
    return (vec)_mm256_loadu2_m128i(bytes_at(rows, first + 2, byte), bytes_at(rows, first, byte));
}

INLINE void store_alternate(Rows rows, size_t first, ptrdiff_t byte, vec x)
{
    _mm256_storeu2_m128i(bytes_at(rows, first + 2, byte), bytes_at(rows, first, byte), RAW(x));
}

INLINE vec load_single_limbs(Rows rows, size_t first)
{
    return (vec){0, *row_at(rows, first), 0, *row_at(rows, first + 2)};
}
