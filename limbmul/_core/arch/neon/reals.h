/* Doubles side by side, for the kernels that are written once for all back ends. */
#include <arm_neon.h>

#include "../kernels.h"

enum { LANES = 2 };

typedef double reals __attribute__((vector_size(8 * LANES)));

INLINE reals multiply_add(reals sum, reals x, reals y)
{
    return (reals)vfmaq_f64((float64x2_t)sum, (float64x2_t)x, (float64x2_t)y);
}
