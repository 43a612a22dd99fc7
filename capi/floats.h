/* The floating-point environment: traps, rounding mode, flushing to zero, and flags.
 * Go needs the default one. Loading is slower than comparing, so it is skipped where it can be. */
#ifndef EQUISEL_FLOATS_H
#define EQUISEL_FLOATS_H

#if defined(__x86_64__)

#include <xmmintrin.h>

typedef unsigned floatEnvironment; /* MXCSR; Go never uses the x87 unit */

static inline void restoreFloats(const floatEnvironment *saved) {
    if (_mm_getcsr() != *saved) {
        _mm_setcsr(*saved);
    }
}

static inline void defaultFloats(floatEnvironment *saved) {
    *saved = _mm_getcsr();
    if ((*saved & ~(unsigned)_MM_EXCEPT_MASK) != _MM_MASK_MASK) {
        _mm_setcsr(_MM_MASK_MASK);
    }
}

#elif defined(__aarch64__)

typedef struct {
    unsigned long control, status;
} floatEnvironment;

static inline void restoreFloats(const floatEnvironment *saved) {
    if (saved->control != 0) {
        __asm__ volatile("msr fpcr, %0" : : "r"(saved->control));
    }
    __asm__ volatile("msr fpsr, %0" : : "r"(saved->status));
}

static inline void defaultFloats(floatEnvironment *saved) {
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(saved->control), "=r"(saved->status));
    if (saved->control != 0) {
        __asm__ volatile("msr fpcr, xzr");
    }
}

#else /* These are slower, and need libm. */

#include <fenv.h>

typedef fenv_t floatEnvironment;

static inline void restoreFloats(const floatEnvironment *saved) { fesetenv(saved); }

static inline void defaultFloats(floatEnvironment *saved) {
    fegetenv(saved);
    fesetenv(FE_DFL_ENV);
}

#endif
#endif
