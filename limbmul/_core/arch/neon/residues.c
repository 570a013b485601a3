#include "reals.h"

#include "../residues/words.h"

void install_neon_residues(Kernels *kernels)
{
    static struct ResidueKernels residues;
    residues = *kernels->residues;
    install_words(&residues);
    kernels->residues = &residues;
}
