/* The x86-64 back ends. Each overwrites the entries that it improves on the one before. */
#ifndef LIMBMUL_X86_H
#define LIMBMUL_X86_H

#include "kernels.h"

#ifdef LIMBMUL_X86
int cpu_runs_avx2(void);
int cpu_runs_ifma(void);
void install_avx2(Kernels *kernels);
void install_ifma(Kernels *kernels);
#else
INLINE int cpu_runs_avx2(void) { return 0; }
INLINE int cpu_runs_ifma(void) { return 0; }
INLINE void install_avx2(Kernels *kernels) { (void)kernels; }
INLINE void install_ifma(Kernels *kernels) { (void)kernels; }
#endif

#endif
