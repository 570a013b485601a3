#include "../backend.h"

extern const Backend portable_backend;
void install_neon(Kernels *kernels);

/* Every aarch64 core has NEON. */
const Backend neon_backend = {
    .name = "neon",
    .base = &portable_backend,
    .install = install_neon,

    /* Modelled for a Neoverse V1 at 3 GHz, and not measured: see docs/arm.md. The lanes run only on cores like the N1,
     * so their crossovers are for that. Even there they lose on sums of short products, which are the usual ones. */
    .products = {{"karatsuba", 32}, {"toom3", 200}, {"ntt", 500}},
    .squares = {{"karatsuba", 64}, {"ntt", 500}},
    .lopsided_ntt = 130,
    .prices = {.word_product = 0.37, .edge = 0.4, .call = 5.6, .linear_call = 1.5,
               .added_limb = 0.35, .scaled_limb = 0.9, .transform = 0.8,
               .lane_product = 0, .fused = 0.06, .converted = 0.8, .leaf = 2.2},
    .crossovers = {.recursive = 40, .batch_reciprocal = 200, .shared_reciprocal = 200, .own_reciprocal = 800,
                   .read_piece = 80, .folded = 80, .dispatched = 32, .half_gcd = 64,
                   .lane_power = 5, .lane_divisor = 48, .lane_power_rows = 6},
};
