/* Matrices of doubles, with 12 sums in the 16 registers. */
#include <immintrin.h>

#include "../kernels.h"

enum { LANES = 4, TILE_ROWS = 4, TILE_VECTORS = 3 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y) { return _mm256_fmadd_pd(x, y, sum); }

#define GEMM_KERNELS avx2_gemm
#include "../gemm/kernels.h"
