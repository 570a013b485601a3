/* Products of matrices of doubles, and the conversions around them. gemm/kernels.h implements them.
 *
 * The doubles hold integers, and a caller keeps each sum of magnitudes of products within 2^53. Then no step rounds, in
 * any order and with or without a fused multiply-add. Every kernel expects the default floating-point mode.
 */
#ifndef LIMBMUL_GEMM_H
#define LIMBMUL_GEMM_H

#include "kernels.h"

typedef struct {
    double p, inverse;
} Modulus;

typedef enum {
    KEEP_SUMS,
    /* Modulo p, to at most p / 2 + 3 in magnitude. p lies between 2^10 and 2^26, and a sum within 2^53 - 2^26. */
    REDUCE_SUMS,
    ROUND_SUMS, /* to the nearest integer. Here alone a need not hold integers. */
} Ending;

/* r = a b, of rows by terms and terms by columns. Steps count doubles. `columns` is a multiple of `lanes`. */
typedef struct {
    double *r;
    const double *a, *b;
    size_t rows, terms, columns;
    size_t r_row_step, a_row_step, a_term_step, b_term_step;
    Ending ending;
    const Modulus *moduli; /* to reduce by */
    size_t modulus_step;   /* from one row's to the next */
} DoubleProduct;

/* Digit j of number i stands at first[j * step + i], and counts 2^(j bits) times. bits <= 52. */
typedef struct {
    double *first;
    ptrdiff_t step;
    size_t count;
    unsigned bits;
} Planes;

struct GemmKernels {
    size_t lanes;
    void (*multiply)(const DoubleProduct *product);
    /* The digits of `count` numbers of `width` limbs, each with the sign of its number. Copies of the last number fill
     * up the last vector. */
    void (*split)(const Planes *digits, Signed x, size_t width, size_t count);
    /* The reverse, for digits of either sign up to 2^53: `count` rows of `width` limbs in two's complement. It reads
     * whole vectors. */
    void (*join)(Rows r, size_t width, const Planes *digits, size_t count);
};

#endif
