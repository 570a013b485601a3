/* Matrices of doubles, with 12 sums in the 16 registers. */
#include "reals.h"

enum { TILE_ROWS = 4, TILE_VECTORS = 3 };
enum { CACHED_TERMS = 64 }; /* On Zen 3, the second-level cache feeds the tiles a sixth too slowly. */

#define GEMM_KERNELS avx2_gemm
#include "../gemm/kernels.h"
