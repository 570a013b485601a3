/* Matrices of doubles, with 24 sums in the 32 registers. */
#include <arm_neon.h>

#include "../kernels.h"

enum { LANES = 2, TILE_ROWS = 8, TILE_VECTORS = 3 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y) { return (reals)vfmaq_f64((float64x2_t)sum, (float64x2_t)x, (float64x2_t)y); }

#define GEMM_KERNELS neon_gemm
#include "../gemm/kernels.h"
