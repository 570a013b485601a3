/* The rows are those of the portable back end, but with mulx. */
#include "reals.h"

#include "../residues/rows.h"
#include "../residues/words.h"

void install_avx2_residues(Kernels *kernels)
{
    static struct ResidueKernels residues;
    install_rows(&residues);
    install_words(&residues);
    kernels->residues = &residues;
}
