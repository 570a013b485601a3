#include "../residues/rows.h"

void install_portable_residues(Kernels *kernels)
{
    static struct ResidueKernels residues;
    install_rows(&residues);
    kernels->residues = &residues;
}
