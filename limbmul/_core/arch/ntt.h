/* The kernels of the number-theoretic transform, which ntt.pyx drives. ntt/transform.h implements them.
 *
 * An operand is a polynomial whose coefficients are digits of 58 to 64 bits. Modulo each prime it is stored
 * as a matrix of vectors, `lanes` consecutive coefficients to a vector. The transform runs first down the
 * columns, a strip at a time, and then along each row, so that both passes work in cache.
 *
 * Every kernel expects the default floating-point mode.
 */
#ifndef LIMBMUL_NTT_H
#define LIMBMUL_NTT_H

#include <stddef.h>
#include <stdint.h>

enum {
    NTT_PRIMES = 3,
    NTT_PRIME_BITS = 49,  /* Each prime lies within 2^33 below 2^49. */
    NTT_MAX_SIDE = 8192,  /* of the matrix, either way */
    NTT_SPILL_LIMBS = 2,  /* what a run of coefficients carries into the next */
};

typedef struct {
    size_t rows;   /* the rows that hold the product; only these are computed */
    size_t height; /* the least power of two that is at least `rows` */
    size_t width;  /* vectors in a row: a power of two, at least 4 */
    size_t strip;  /* vectors in a row of a strip: a power of two */
    size_t stride; /* vectors from one row to the next */
    unsigned digit_bits; /* even */
} Matrix;

typedef enum {
    ROWS_PREPARE,  /* transform a */
    ROWS_MULTIPLY, /* transform a and x, multiply, and transform back into a */
    ROWS_REUSE,    /* the same with a prepared x */
    ROWS_SQUARE,   /* the same where x is a */
    ROWS_SUM,      /* transform the sum of x y over all the terms, which are prepared, back into a */
} RowWork;

/* What the rows of a are multiplied by. The terms of a sum lie `spacing` limbs apart. */
typedef struct {
    uint64_t *x, *y;
    size_t terms, spacing;
} RowFactors;

/* Residues are aligned to 64 bytes. A `column` is one strip with its rows side by side, and room for `height` of them.
 * A strip as wide as the matrix is its own column. */
typedef struct {
    size_t lanes;
    void (*build_tables)(void); /* before any other, and under a lock; a second call does nothing */
    /* `signs` is null, or for digits of 64 bits has a byte for each, which is 1 to negate it, and then 8 to spare. */
    void (*forward_strip)(const Matrix *matrix, size_t prime, uint64_t *column, const uint64_t *x, const char *signs,
                          size_t n, size_t strip);
    void (*inverse_strip)(const Matrix *matrix, size_t prime, uint64_t *column);
    void (*scatter)(const Matrix *matrix, uint64_t *strip, const uint64_t *column, size_t rows);
    void (*gather)(const Matrix *matrix, uint64_t *column, const uint64_t *strip, size_t rows);
    /* a and the factors point at row `first`. `work` is aligned likewise, and holds 4 * width + 8 limbs. */
    void (*convolve_rows)(const Matrix *matrix, size_t prime, RowWork kind, uint64_t *a, const RowFactors *factors,
                          size_t first, size_t count, uint64_t *work);
    /* Writes n limbs from consecutive residues, which it destroys. If they end where a vector does, `spill` gets the
     * carry. */
    void (*recombine)(const Matrix *matrix, uint64_t *const residues[NTT_PRIMES], uint64_t *r, size_t n,
                      uint64_t spill[NTT_SPILL_LIMBS]);
    /* In place of that: `count` coefficients with signs, from their residues modulo the first `used` primes. Each is
     * written by itself, as `width` <= 3 limbs in two's complement. */
    void (*reconstruct)(const Matrix *matrix, uint64_t *const residues[NTT_PRIMES], size_t used, uint64_t *r,
                        size_t width, size_t count);
    /* If the digits of `lanes` numbers take turns, each vector of their spectrum holds their values at one point. At
     * each of `vectors` points, this sets spectrum i < lanes of r to the sum of y times lane i of x, over all the terms.
     * The spectra of r are spaced as the terms are. The leaves are still due, as a product by the spectrum of 1. */
    void (*multiply_points)(size_t prime, uint64_t *r, const RowFactors *factors, size_t vectors);
} Transform;

#endif
