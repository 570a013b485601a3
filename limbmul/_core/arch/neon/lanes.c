/* Lane form on two lanes of umlal, which ../lanes/narrow.h explains. */
#include <arm_neon.h>

#include "../kernels.h"

enum { LANES = 2, VECTOR_REGISTERS = 32 };
enum { STRIP_DIGITS = 12, CANCELLED_DIGITS = 10, LOOKAHEAD_COLUMNS = 8, LEAST_BATCH_LIMBS = 10 };

typedef limb vec __attribute__((vector_size(8 * LANES)));

#define RAW(v) ((uint64x2_t)(v))

INLINE vec splat(limb x) { return (vec){x, x}; }
INLINE vec carry_of(vec column, size_t radix) { return column >> radix; }
INLINE vec signed_shift(vec v, size_t e) { return (vec)((int64x2_t)v >> (int64_t)e); }
INLINE int64_t sum_of_lanes(vec v) { return (int64_t)vaddvq_u64(RAW(v)); }
INLINE vec widen_bytes(const char *at) { return (vec){(unsigned char)at[0], (unsigned char)at[1]}; }

/* The multiplier reads packed halves of lanes. A strip narrows each digit once, and keeps it while it is needed. The
 * empty statement keeps the order as written: a compiler would make all the products of a column first, and spill. */
INLINE vec mul_low(vec sum, vec a, vec b)
{
    sum += (vec)vmull_u32(vmovn_u64(RAW(a)), vmovn_u64(RAW(b)));
    __asm__("" : "+w"(sum));
    return sum;
}

INLINE const vec *read_afresh(const vec *v) { return v; }

typedef signed char bytes __attribute__((vector_size(16)));

static const bytes BYTE_NUMBERS = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

INLINE vec pick_bytes(vec x, bytes picks) { return (vec)vqtbl1q_u8((uint8x16_t)x, (uint8x16_t)picks); }
INLINE vec low_limbs(vec x, vec y) { return (vec)vzip1q_u64(RAW(x), RAW(y)); }
INLINE vec high_limbs(vec x, vec y) { return (vec)vzip2q_u64(RAW(x), RAW(y)); }

INLINE uint8_t *bytes_at(Rows rows, size_t row, ptrdiff_t byte) { return (uint8_t *)row_at(rows, row) + byte; }
INLINE vec load_single_limbs(Rows rows, size_t first) { return (vec){0, *row_at(rows, first)}; }
INLINE vec load_alternate(Rows rows, size_t first, ptrdiff_t byte) { return (vec)vld1q_u8(bytes_at(rows, first, byte)); }

INLINE void store_alternate(Rows rows, size_t first, ptrdiff_t byte, vec x)
{
    vst1q_u8(bytes_at(rows, first, byte), (uint8x16_t)x);
}

#include "../lanes/narrow.h"

#include "../lanes/batches.h"

void install_neon_lanes(Kernels *kernels)
{
    install_lanes(kernels);
    install_batches(kernels);
}
