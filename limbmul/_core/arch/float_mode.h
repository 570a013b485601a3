/* The floating-point mode belongs to the thread, and any library in the process may have changed it. */
#ifndef LIMBMUL_FLOAT_MODE_H
#define LIMBMUL_FLOAT_MODE_H

#ifdef __x86_64__
#include <xmmintrin.h>

/* Reading MXCSR takes a few cycles and writing it many more, so the usual mode is left alone. */
typedef unsigned FloatMode;
enum { MXCSR_DEFAULT = 0x1f80, MXCSR_FLAGS = 0x3f };

static inline int is_default_mode(FloatMode mode) { return (mode & ~(unsigned)MXCSR_FLAGS) == MXCSR_DEFAULT; }

static inline FloatMode enter_default_mode(void)
{
    const FloatMode mode = _mm_getcsr();
    if (!is_default_mode(mode))
        _mm_setcsr(MXCSR_DEFAULT);
    return mode;
}

static inline void restore_mode(FloatMode mode)
{
    if (!is_default_mode(mode))
        _mm_setcsr(mode);
}

#elif defined(__aarch64__)

/* FPCR holds the rounding, the flushing of subnormals and the traps, and is zero by default. Writing it may drain the
 * pipeline, so the usual mode is left alone. */
typedef unsigned long FloatMode;

static inline void write_fpcr(FloatMode mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }

static inline FloatMode enter_default_mode(void)
{
    FloatMode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    if (mode)
        write_fpcr(0);
    return mode;
}

static inline void restore_mode(FloatMode mode)
{
    if (mode)
        write_fpcr(mode);
}

#else
#include <fenv.h>

typedef fenv_t FloatMode;

static inline FloatMode enter_default_mode(void)
{
    FloatMode mode;
    fegetenv(&mode);
    fesetenv(FE_DFL_ENV);
    return mode;
}

static inline void restore_mode(FloatMode mode) { fesetenv(&mode); }

#endif
#endif
