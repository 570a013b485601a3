/* Matrices of doubles, with 24 sums in the 32 registers. */
#include "reals.h"

enum { TILE_ROWS = 8, TILE_VECTORS = 3, CACHED_TERMS = 512 };

#define GEMM_KERNELS neon_gemm
#include "../gemm/kernels.h"
