/* All that the rest of limbmul knows of a back end. Each folder's backend.c holds one such record, and is compiled
 * for the baseline instruction set. */
#ifndef LIMBMUL_BACKEND_H
#define LIMBMUL_BACKEND_H

#include "kernels.h"

/* An algorithm of `auto`, and the limbs from which it is used. */
typedef struct {
    const char *algorithm;
    size_t start;
} Threshold;

enum { MAX_THRESHOLDS = 8 };

typedef struct Backend {
    const char *name;
    const struct Backend *base; /* whose kernels it starts from; null for those of portable/portable.pyx */
    int (*runs_here)(void);     /* given that its base does; null if it always does */
    void (*install)(Kernels *kernels); /* overwrites the entries that it improves */

    /* As `limbmul tune` prints them. */
    Threshold products[MAX_THRESHOLDS], squares[MAX_THRESHOLDS];
    size_t lopsided_ntt;

    Prices prices;
    Crossovers crossovers;
} Backend;

/* Those of this architecture, each after its base and the best last, and then null. */
extern const Backend *const backends[];

#endif
