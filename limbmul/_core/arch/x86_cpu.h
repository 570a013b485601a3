/* What an x86-64 CPU and its OS support. */
#ifndef LIMBMUL_X86_CPU_H
#define LIMBMUL_X86_CPU_H

#include <cpuid.h>

enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };

static inline int has_all(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

static inline int is_amd(void)
{
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid(0, &eax, &ebx, &ecx, &edx) && ebx == signature_AMD_ebx;
}

/* AVX, FMA and these features. An instruction set is usable only if the OS saves its registers. */
static inline int cpu_supports(unsigned state, unsigned leaf7_ebx, unsigned leaf7_ecx)
{
    unsigned eax, ebx, ecx, edx;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || !has_all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
    return has_all(eax, state) && __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) &&
           has_all(ebx, leaf7_ebx) && has_all(ecx, leaf7_ecx);
}

#endif
