#include "ifma.h"

extern const struct CellKernels ifma_cells;
extern const struct GemmKernels ifma_gemm;

void install_ifma(Kernels *kernels)
{
    install_ifma_linear(kernels);
    install_ifma_basecase(kernels);
    install_ifma_batch(kernels);
    install_ifma_lanes(kernels);
    install_ifma_residues(kernels);
    kernels->gemm = &ifma_gemm;
    kernels->transform = &ifma_transform;
    kernels->cells = &ifma_cells;
}
