/* The neon back end, with the carry chains of products.S and linear.S. */
#include <arm_neon.h>
#ifdef __linux__
#include <sys/auxv.h>
#endif

#include "../cells.h"

enum { LONGEST_UNROLLED_SQUARE = 3 };

INLINE void funnel(limb *r, const limb *x, int e)
{
    const int64x2_t down = vdupq_n_s64(-e), up = vdupq_n_s64(64 - e);
    const uint64x2_t low = vshlq_u64(vld1q_u64(x), down) | vshlq_u64(vld1q_u64(x + 1), up);
    const uint64x2_t high = vshlq_u64(vld1q_u64(x + 2), down) | vshlq_u64(vld1q_u64(x + 3), up);
    vst1q_u64(r, low);
    vst1q_u64(r + 2, high);
}

#include "../scalar/kernels.h"

extern const Transform neon_transform;
extern const struct CellKernels neon_cells;
extern const struct GemmKernels neon_gemm;
void install_neon_lanes(Kernels *kernels);
void install_neon_residues(Kernels *kernels);

/* From the Cortex-A57 to the Neoverse N1, Arm's cores take about seven cycles for a word product, and umlal is quicker.
 * Later ones and Apple's take one. Linux answers for the register that names the core, if it says so. */
static int multiplies_slowly(void)
{
    uint64_t id = 0;
#ifdef HWCAP_CPUID
    if (getauxval(AT_HWCAP) & HWCAP_CPUID)
        __asm__ volatile("mrs %0, midr_el1" : "=r"(id));
#endif
    const unsigned maker = id >> 24 & 0xff, part = id >> 4 & 0xfff;
    return maker == 'A' && 0xd07 <= part && part <= 0xd0c;
}

void install_neon(Kernels *kernels)
{
    static struct CellKernels cells;
    cells = neon_cells;
    if (multiplies_slowly()) {
        install_neon_lanes(kernels);
    } else {
        cells.multiply = kernels->cells->multiply;
        cells.divide = kernels->cells->divide;
    }
    install_scalar_passes(kernels);
    install_scalar_products(kernels);
    install_neon_residues(kernels);
    kernels->gemm = &neon_gemm;
    kernels->transform = &neon_transform;
    kernels->cells = &cells;
}
