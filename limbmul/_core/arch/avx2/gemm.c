/* Matrices of doubles, with 12 sums in the 16 registers. */
#include "reals.h"

enum { TILE_ROWS = 4, TILE_VECTORS = 3 };

#define GEMM_KERNELS avx2_gemm
#include "../gemm/kernels.h"
