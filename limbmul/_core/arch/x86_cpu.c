/* What the CPU and the OS support. This file is compiled for the baseline instruction set. */
#include "x86.h"

#include <cpuid.h>

enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };

static int has_all(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

/* An instruction set is usable only if the OS saves its registers. */
static int supports(unsigned state, unsigned leaf7_ebx, unsigned leaf7_ecx)
{
    unsigned eax, ebx, ecx, edx;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || !has_all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
    return has_all(eax, state) && __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) &&
           has_all(ebx, leaf7_ebx) && has_all(ecx, leaf7_ecx);
}

int cpu_runs_avx2(void) { return supports(YMM_STATE, bit_AVX2 | bit_BMI | bit_BMI2 | bit_ADX, 0); }

int cpu_runs_ifma(void)
{
    return cpu_runs_avx2() &&
           supports(ZMM_STATE, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL | bit_AVX512IFMA,
                    bit_AVX512VBMI | bit_AVX512VBMI2);
}
