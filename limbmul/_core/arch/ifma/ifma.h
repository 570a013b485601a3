/* Vocabulary shared by the AVX-512 IFMA kernels.
 *
 * IFMA multiplies the low 52 bits of two lanes, ignoring the rest, and adds the low or the high
 * half of the product to a 64-bit accumulator. A "digit" is such a 52-bit (or narrower) value.
 */
#ifndef LIMBMUL_IFMA_H
#define LIMBMUL_IFMA_H

#ifdef EMULATE_IFMA
#include "emulation.h"
#else
#include <immintrin.h>
#endif

#include "../kernels.h"

/* Unsigned lanes, so that + - & | ^ << >> mean what they do on limbs. */
typedef limb vec __attribute__((vector_size(64)));
typedef double reals __attribute__((vector_size(64)));

#define DIGIT_MASK (((limb)1 << 52) - 1)
#define RAW(v) ((__m512i)(v))

/* The lanes of `high` moved up by k, with the top k lanes of `low` below them. */
#define LANES_UP(high, low, k) ((vec)_mm512_alignr_epi64(RAW(high), RAW(low), 8 - (k)))

INLINE vec splat(limb x) { return (vec)_mm512_set1_epi64((long long)x); }
INLINE vec mul_low(vec sum, vec a, vec b) { return (vec)_mm512_madd52lo_epu64(RAW(sum), RAW(a), RAW(b)); }
INLINE vec mul_high(vec sum, vec a, vec b) { return (vec)_mm512_madd52hi_epu64(RAW(sum), RAW(a), RAW(b)); }
INLINE reals multiply_add(reals sum, reals x, reals y) { return _mm512_fmadd_pd(x, y, sum); }
INLINE vec pick_bytes(vec indices, vec v) { return (vec)_mm512_permutexvar_epi8(RAW(indices), RAW(v)); }
INLINE __mmask8 below(vec a, vec b) { return _mm512_cmplt_epu64_mask(RAW(a), RAW(b)); }
INLINE __mmask8 equal(vec a, vec b) { return _mm512_cmpeq_epu64_mask(RAW(a), RAW(b)); }

/* A cast will not do: gcc 12 may spill a widened mask as one byte, and load it back as four. */
INLINE unsigned as_number(__mmask8 lanes)
{
    unsigned number = lanes;
#ifndef EMULATE_IFMA
    __asm__("kmovb %1, %0" : "=r"(number) : "k"(lanes));
#endif
    return number;
}

INLINE vec add_where(unsigned lanes, vec a, vec b)
{
    return (vec)_mm512_mask_add_epi64(RAW(a), (__mmask8)lanes, RAW(a), RAW(b));
}

/* The low limb of (high B + low) / 2^e, for 0 <= e < 64. */
INLINE vec funnel(vec high, vec low, vec e) { return (vec)_mm512_shrdv_epi64(RAW(low), RAW(high), RAW(e)); }

/* Loads and stores that touch only the first `count` <= 8 limbs. */
INLINE vec load_limbs(const limb *x, size_t count)
{
    if (__builtin_constant_p(count) && count <= 4) /* Half a vector is half as likely to straddle a cache line. */
        return (vec)_mm512_zextsi256_si512(_mm256_maskz_loadu_epi64((__mmask8)((1u << count) - 1), x));
    return (vec)(count == 8 ? _mm512_loadu_si512(x) : _mm512_maskz_loadu_epi64((__mmask8)((1u << count) - 1), x));
}

INLINE void store_limbs(limb *r, size_t count, vec v)
{
    if (count == 8)
        _mm512_storeu_si512(r, RAW(v));
    else
        _mm512_mask_storeu_epi64(r, (__mmask8)((1u << count) - 1), RAW(v));
}

/* The eight ways to move `group` up, with the top lanes of `previous` below it. */
INLINE void moved_copies(vec copies[8], vec group, vec previous)
{
    copies[0] = group;
    copies[1] = LANES_UP(group, previous, 1);
    copies[2] = LANES_UP(group, previous, 2);
    copies[3] = LANES_UP(group, previous, 3);
    copies[4] = LANES_UP(group, previous, 4);
    copies[5] = LANES_UP(group, previous, 5);
    copies[6] = LANES_UP(group, previous, 6);
    copies[7] = LANES_UP(group, previous, 7);
}

/* The lanes that receive a carry, given those that make one and those that would pass one on.
 * One scalar addition ripples it through all eight. `carry` enters lane 0 and leaves lane 7.
 * No lane may do both, so a lane of that addition never receives two carries. */
INLINE unsigned ripple(__mmask8 generate, __mmask8 propagate, unsigned *carry)
{
    assert(!(generate & propagate));
    unsigned sum = 2 * as_number(generate) + as_number(propagate) + *carry;
    *carry = sum >> 8;
    return sum ^ as_number(propagate);
}

void install_ifma_linear(Kernels *kernels);
void install_ifma_basecase(Kernels *kernels);
void install_ifma_batch(Kernels *kernels);
void install_ifma_lanes(Kernels *kernels);
void install_ifma_residues(Kernels *kernels);
extern const Transform ifma_transform;

#endif
