/* Doubles side by side, for the kernels that are written once for all back ends. */
#include <immintrin.h>

#include "../kernels.h"

enum { LANES = 4 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y) { return _mm256_fmadd_pd(x, y, sum); }
