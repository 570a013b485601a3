#include "../backend.h"

extern const Transform portable_transform;
extern const struct CellKernels portable_cells;
extern const struct GemmKernels portable_gemm;
void install_portable_residues(Kernels *kernels);

static void install(Kernels *kernels)
{
    install_portable_residues(kernels);
    kernels->gemm = &portable_gemm;
    kernels->transform = &portable_transform;
    kernels->cells = &portable_cells;
}

const Backend portable_backend = {
    .name = "portable",
    .install = install,

    /* Measured on a Zen 5 core. */
    .products = {{"karatsuba", 22}, {"toom3", 210}, {"toom4", 280}, {"ntt", 450}},
    .squares = {{"karatsuba", 44}, {"toom3", 260}, {"ntt", 360}},
    .lopsided_ntt = 110,
    .prices = {.word_product = 0.75, .edge = 0, .call = 5.6, .linear_call = 1.5,
               .added_limb = 0.79, .scaled_limb = 1.2, .transform = 1.4,
               .lane_product = 0, .fused = 0.11, .converted = 0.8, .leaf = 4.1},
    .crossovers = {.recursive = 40, .batch_reciprocal = 200, .shared_reciprocal = 200, .own_reciprocal = 800,
                   .read_piece = 80, .folded = 80, .dispatched = 30, .half_gcd = 64},
};
