/* Kernels on rows of residues below one modulus. Each back end's residues.c implements them. */
#ifndef LIMBMUL_RESIDUES_H
#define LIMBMUL_RESIDUES_H

#include "kernels.h"

enum { DOUBLE_MODULUS_BITS = 50 };

/* Returns how many of the rows it has done, counted from the first. */
typedef size_t ResidueKernel(const Residues *residues);

typedef struct {
    /* For n <= SMALL_LIMBS. It does all the rows, each after the one before, so a row may read an earlier result. */
    ResidueKernel *in_order;
    /* It does whole vectors, or nothing if the rows do not suit it. It may be null. */
    ResidueKernel *in_vectors;
} ResidueOperation;

struct ResidueKernels {
    ResidueOperation add, subtract;
    /* a b / B^n for an odd m. One factor may be any number of n limbs. */
    ResidueOperation montgomery;
    /* a b for m < 2^DOUBLE_MODULUS_BITS, in whole vectors and in the default floating-point mode. It may be null. */
    ResidueKernel *multiply_in_doubles;
};

#endif
