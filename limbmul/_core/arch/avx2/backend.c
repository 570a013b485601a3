#include "../backend.h"
#include "../x86_cpu.h"

extern const Backend portable_backend;
void install_avx2(Kernels *kernels);

static int runs_here(void) { return cpu_supports(YMM_STATE, bit_AVX2 | bit_BMI | bit_BMI2, 0); }

const Backend avx2_backend = {
    .name = "avx2",
    .base = &portable_backend,
    .runs_here = runs_here,
    .install = install_avx2,

    /* Measured on a Zen 3 core. */
    .products = {{"karatsuba", 80}, {"ntt", 400}},
    .squares = {{"karatsuba", 130}, {"ntt", 500}},
    .lopsided_ntt = 130,
    .prices = {.word_product = 0.145, .edge = 2.8, .call = 7.3, .linear_call = 3.8,
               .added_limb = 0.2, .scaled_limb = 1.1, .transform = 0.48,
               .lane_product = 0.23, .fused = 0.043, .converted = 0.46, .leaf = 1.35},
    .crossovers = {.recursive = 40, .batch_reciprocal = 40, .shared_reciprocal = 40, .own_reciprocal = 330,
                   .read_piece = 64, .folded = 44, .dispatched = 26, .half_gcd = 48,
                   .lane_power = 2, .lane_divisor = 2, .lane_power_rows = 5},
};
