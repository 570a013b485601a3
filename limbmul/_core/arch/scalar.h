/* Products in general registers, for operands that are too short for vectors. scalar/kernels.h implements them. */
#ifndef LIMBMUL_SCALAR_H
#define LIMBMUL_SCALAR_H

#include "kernels.h"

void scalar_mul(limb *r, const limb *a, size_t m, const limb *b, size_t n);
void scalar_sqr(limb *r, const limb *a, size_t n);
void scalar_mul_part(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop);
void scalar_mul_small(const Products *products);
void scalar_mul_small_low(const Products *products, size_t width);

#endif
