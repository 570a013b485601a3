/* Matrices of doubles, in the vectors of two that most CPUs have. */
#include "../kernels.h"

enum { LANES = 2, TILE_ROWS = 4, TILE_VECTORS = 3, CACHED_TERMS = 512 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y) { return sum + x * y; }

#define GEMM_KERNELS portable_gemm
#include "../gemm/kernels.h"
