/* Whole kernels from the carry chains of a back end's assembly, which are declared below. A back end includes this in
 * one file, after it has defined:
 *
 *   funnel(r, x, e)                r[0, 4) = the low limbs of floor(x[0, 5) / 2^e); it reads before it writes
 *   LONGEST_UNROLLED_SQUARE        the limbs up to which a whole product is the quickest square
 */
#include <string.h>

#include "../carries.h"
#include "../scalar.h"

typedef void StripKernel(limb *r, const limb *a, size_t m, const limb *b);
typedef limb CarryingKernel(limb *r, const limb *a, size_t m, const limb *b);
typedef void TriangleKernel(limb *r, const limb *a, size_t m);
typedef void UnrolledKernel(limb *r, const limb *a, const limb *b);
typedef limb PlainKernel(limb *r, const limb *y, const limb *x, size_t n);
typedef limb ShiftedKernel(limb *r, const limb *y, const limb *x, size_t n, int e, limb low);
typedef limb AccumulatingKernel(limb *r, const limb *y, const limb *x, size_t n, limb c);

#define FROM_5(name) name##5, name##6, name##7, name##8
#define FROM_1(name) name##1, name##2, name##3, name##4, FROM_5(name)

/* The number in a name is k, the limbs of b. A strip makes r[0, m + k) = a b; an add_strip adds r[0, m) to that, and an
 * addmul_strip adds all of r and returns the carry. */
StripKernel FROM_1(scalar_strip_), FROM_5(scalar_add_strip_);
CarryingKernel FROM_1(scalar_addmul_strip_);
UnrolledKernel FROM_1(scalar_unrolled_); /* a strip with m = k */

/* r[1, m + k) = the sum of a[i] a[j] B^(i+j) over j < min(i, k), for m >= k; an add_triangle adds r[1, m). */
TriangleKernel FROM_1(scalar_triangle_), scalar_add_triangle_8;
TriangleKernel scalar_add_diagonal; /* r[0, 2m) = 2 r + the sum of a[i]^2 B^(2i) */

/* These combine y with (2^e x + low) mod B^n, for n >= 0, and return the carry or borrow of that alone. */
ShiftedKernel scalar_shifted_add, scalar_shifted_sub, scalar_shifted_rsub;

PlainKernel scalar_add, scalar_sub;
AccumulatingKernel scalar_addmul_1, scalar_submul_1;
limb scalar_mul_1(limb *r, const limb *x, size_t n, limb c);

#include "products.h"

#include "low_products.h"
#include "shifts.h"

/* The passes that need one carry chain. */
static void install_scalar_passes(Kernels *kernels)
{
    kernels->add = scalar_add;
    kernels->sub = scalar_sub;
    kernels->mul_1 = scalar_mul_1;
    kernels->shift = shift;
    kernels->shift_add = shift_add;
    kernels->shift_sub = shift_sub;
    kernels->shift_rsub = shift_rsub;
}

static void install_scalar_products(Kernels *kernels)
{
    kernels->addmul_1 = scalar_addmul_1;
    kernels->submul_1 = scalar_submul_1;
    kernels->mul = scalar_mul;
    kernels->sqr = scalar_sqr;
    kernels->mul_part = scalar_mul_part;
    kernels->mul_small = scalar_mul_small;
    kernels->mul_small_low = scalar_mul_small_low;
    kernels->addmul = addmul;
}
