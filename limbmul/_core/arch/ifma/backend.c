#include "../backend.h"
#include "../x86_cpu.h"

extern const Backend avx2_backend;
void install_ifma(Kernels *kernels);

#ifndef EMULATE_IFMA
static int runs_here(void)
{
    return cpu_supports(ZMM_STATE, bit_ADX | bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL | bit_AVX512IFMA,
                        bit_AVX512VBMI | bit_AVX512VBMI2);
}
#endif

const Backend ifma_backend = {
#ifdef EMULATE_IFMA /* Under a name of its own, no timing or tuning file is taken for that of the real instructions. */
    .name = "emulated_ifma",
#else
    .name = "avx512ifma",
    .runs_here = runs_here,
#endif
    .base = &avx2_backend,
    .install = install_ifma,

    /* Measured on a Zen 4 core. The transform pays from 365 limbs there, and from 455 on Zen 5. */
    .products = {{"karatsuba", 160}, {"ntt", 420}},
    .squares = {{"karatsuba", 209}, {"ntt", 480}},
    .lopsided_ntt = 130,
    .prices = {.word_product = 0.04, .edge = 1.5, .call = 15, .linear_call = 4.5,
               .added_limb = 0.16, .scaled_limb = 0.58, .transform = 0.2,
               .lane_product = 0.065, .fused = 0.022, .converted = 0.22, .leaf = 0.8},
    .crossovers = {.recursive = 28, .batch_reciprocal = 10, .shared_reciprocal = 40, .own_reciprocal = 280,
                   .read_piece = 48, .folded = 20, .dispatched = 62, .half_gcd = 32,
                   .lane_power = 1, .lane_divisor = 2, .lane_power_rows = 3},
};
