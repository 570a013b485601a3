/* The avx2 back end, with the carry chains of products.S and linear.S. */
#include <immintrin.h>

#include "../kernels.h"
#include "../x86_cpu.h"

enum { LONGEST_UNROLLED_SQUARE = 4 };

INLINE void funnel(limb *r, const limb *x, int e)
{
    __m256i low = _mm256_loadu_si256((const __m256i *)x), high = _mm256_loadu_si256((const __m256i *)(x + 1));
    _mm256_storeu_si256((__m256i *)r, _mm256_srlv_epi64(low, _mm256_set1_epi64x(e)) |
                                          _mm256_sllv_epi64(high, _mm256_set1_epi64x(64 - e)));
}

#include "../scalar/kernels.h"

extern const Transform avx2_transform, avx2_rounding_transform;
extern const struct CellKernels avx2_cells;
extern const struct GemmKernels avx2_gemm;
void install_avx2_basecase(Kernels *kernels);
void install_avx2_doubles(Kernels *kernels);
void install_avx2_lanes(Kernels *kernels);
void install_avx2_residues(Kernels *kernels, int has_adx);

/* A build with assertions takes the other maker's, so that any one machine tests both. */
static const Transform *choose_transform(void)
{
#ifdef NDEBUG
    return is_amd() ? &avx2_rounding_transform : &avx2_transform;
#else
    return is_amd() ? &avx2_transform : &avx2_rounding_transform;
#endif
}

void install_avx2(Kernels *kernels)
{
    install_scalar_passes(kernels);
    /* The products reach adcx and adox. Haswell lacks them, and keeps the portable kernels in these places. */
    const int has_adx = cpu_supports(YMM_STATE, bit_ADX, 0);
    if (has_adx) {
        install_scalar_products(kernels);
        install_avx2_basecase(kernels);
    }
    kernels->gemm = &avx2_gemm;
    kernels->transform = choose_transform();
    kernels->cells = &avx2_cells;
    install_avx2_lanes(kernels);
    install_avx2_doubles(kernels);
    install_avx2_residues(kernels, has_adx);
}
