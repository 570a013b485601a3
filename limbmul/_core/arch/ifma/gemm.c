/* Matrices of doubles, with 24 sums in the 32 registers. */
#include "ifma.h"

enum { LANES = 8, TILE_ROWS = 8, TILE_VECTORS = 3 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y) { return _mm512_fmadd_pd(x, y, sum); }

#define GEMM_KERNELS ifma_gemm
#include "../gemm/kernels.h"
