/* The whole interface between the algorithms and a CPU back end.
 *
 * A number is an array of limbs, least significant first, and B is 2^64. No kernel allocates.
 */
#ifndef LIMBMUL_KERNELS_H
#define LIMBMUL_KERNELS_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>

#include "ntt.h"

#define INLINE static inline __attribute__((always_inline))
#if defined __SANITIZE_ADDRESS__ || defined EMULATE_IFMA /* With these, unrolled tiles take gcc many minutes. */
#define UNROLL
#elif defined __clang__ /* Given a count, clang would unroll by it before inlining has made the bounds constant. */
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 64")
#endif

typedef uint64_t limb;
__extension__ typedef unsigned __int128 double_limb;

enum {
    BASECASE_LIMBS = 208, /* the longest second operand of `mul`, and operand of `sqr` */
    SMALL_LIMBS = 8,      /* the longest operand of `mul_small` */
    LANE_ROWS = 8,        /* the rows that `mul_lanes` takes at once */
    LANE_LIMBS = 470,     /* the longest operand of `mul_lanes` */
};

INLINE size_t lesser(size_t x, size_t y) { return x < y ? x : y; }
INLINE size_t minus_or_zero(size_t x, size_t y) { return x > y ? x - y : 0; }

/* Equally spaced numbers. The stride is in bytes, and may be zero or negative. */
typedef struct {
    char *first;
    ptrdiff_t stride;
} Rows;

INLINE limb *row_at(Rows rows, size_t i) { return (limb *)(rows.first + (ptrdiff_t)i * rows.stride); }
INLINE Rows rows_from(Rows rows, size_t i) { return (Rows){(char *)row_at(rows, i), rows.stride}; }

/* Numbers with signs: a byte for each, which is 1 if it is negative and otherwise 0. Kernels may read 8 bytes more. */
typedef struct {
    Rows magnitudes;
    const char *signs;
} Signed;

/* Out of cache, memory sets the speed, so this asks for the same place about 4 KB on, in rows of n limbs. */
INLINE void prefetch_ahead(const void *at, Rows rows, size_t n)
{
    __builtin_prefetch((const void *)((uintptr_t)at + 512 / n * (uintptr_t)rows.stride));
}

/* `count` products r = a b of m >= n >= 1 limbs. They are squares if `square` is set. */
typedef struct {
    Rows r, a, b;
    size_t m, n, count;
    int square;
} Products;

/* `count` divisions a = q d + r, of m limbs by one d of n <= m limbs and `bits` > 64 bits. q has m - n + 1 limbs.
 * Either of q.first and r.first may be null. */
typedef struct {
    Rows q, r, a;
    const limb *d, *reciprocal;
    size_t m, n, bits, count;
} Divisions;

/* `count` sums, differences or products of residues below m, all of n limbs. m is 0 if the modulus is B^n. r may be a or
 * b, and two factors that are the same rows make a square. */
typedef struct {
    Rows r, a, b;
    size_t count, n;
    const limb *m;
    limb inverse; /* -1 / m modulo B, if m is odd */
} Residues;

/* Lane form holds a group of LANE_ROWS numbers, each as `tile << levels` digits of `radix` bits, of which the first
 * `digits` can be non-zero. They multiply by `levels` Karatsuba steps over schoolbook tiles. The order of the digits
 * is the back end's affair. */
typedef struct {
    size_t tile, levels, radix, digits;
} Tiling;

INLINE size_t lane_form_limbs(Tiling tiling) { return LANE_ROWS * (tiling.tile << tiling.levels); }
INLINE size_t lane_form_bits(Tiling tiling) { return tiling.radix * tiling.digits; }

/* Arithmetic in lane form. Every area is aligned to 64 bytes, and `work` has lane_work_limbs(tiling). */
typedef struct {
    /* The cheapest form for numbers of up to `bits` <= 64 LANE_LIMBS bits. */
    Tiling (*tiling)(size_t bits);
    /* Reads groups of LANE_ROWS rows of n limbs. Unless `signs` is null, each group takes LANE_ROWS limbs more for
     * its bytes. */
    void (*read)(limb *x, Rows rows, Rows signs, size_t groups, size_t n, const Tiling *tiling);
    /* Number i of x becomes number i of the group sources[i]. */
    void (*gather)(limb *x, const limb *sources[LANE_ROWS], const Tiling *tiling);

    /* r[0, n) = the sum of +-a b over all the lanes of `groups` <= 1024 groups with signs, in two's complement. */
    void (*dot)(limb *r, size_t n, const limb *a, const limb *b, size_t groups, const Tiling *tiling, limb *work);

    /* With R = 2^lane_form_bits: r = a b / R modulo m, below a b / R + m. b is null for a square, and r may be a
     * or b. The odd m is in lane form, followed by -1 / m modulo B for each row. */
    void (*montgomery)(limb *r, const limb *a, const limb *b, const limb *m, const Tiling *tiling, limb *work);
    /* Writes x modulo m, for x < 2m. */
    void (*write_reduced)(Rows rows, size_t n, const limb *x, const limb *m, const Tiling *tiling, limb *work);
    /* From rows to rows, for a multiple of LANE_ROWS: a b / B^n modulo m. One factor may be any number of n limbs. The
     * tiling is for 64 n + 1 bits, and the scratch has 4 lane_form_limbs more than `work`. */
    void (*montgomery_rows)(const Residues *residues, const Tiling *tiling, limb *scratch);

    /* For a multiple of LANE_ROWS rows. With C = lane_form_bits > bits, the reciprocal is floor(2^(bits + C - 2) / d),
     * in C / 64 + 1 limbs. The first block of a quotient has up to C - 3 bits, and each further one C - radix. */
    void (*divide)(const Divisions *divisions, const Tiling *tiling, limb *scratch);
    size_t (*divide_scratch)(size_t m, const Tiling *tiling);
} Lanes;

INLINE size_t lane_work_limbs(Tiling tiling) { return 6 * lane_form_limbs(tiling) + 16 * LANE_ROWS; }

/* The lengths, in limbs, at which what is built on the kernels changes method. */
typedef struct {
    size_t recursive; /* the shortest divisor that is split */
    /* The shortest divisor and quotient that take a reciprocal: with LANE_ROWS rows at once, for a few uses, and for
     * a single use. They ascend, from at least 4. */
    size_t batch_reciprocal, shared_reciprocal, own_reciprocal;
    size_t read_piece; /* the longest number that is read by quadratic means */
    size_t folded;     /* the shortest modulus that is reduced by whole products, and not in strips */
    size_t dispatched; /* Shorter residues go straight to the schoolbook kernels. At most BASECASE_LIMBS. */
    size_t half_gcd;   /* the fewest top limbs that repay a half-gcd, and at least 4 */

    /* With lanes: the shortest modulus of a power and shared divisor that repay them. */
    size_t lane_power, lane_divisor;
    size_t lane_power_rows; /* the powers that repay a whole group of lanes, at the lengths that suit them best */
} Crossovers;

/* Nanoseconds for each kind of work, from which the cost models choose. */
typedef struct {
    /* Those of algorithms/counts.py, for one product. */
    double word_product, edge, call, linear_call, added_limb, scaled_limb, transform;
    /* For matrices and polynomials: a product of two limbs within a sum in lane form, or 0 if that never pays; a
     * product of two doubles in a matrix product; a double made from limbs or turned back into them; and a residue in a
     * product of two spectra. */
    double lane_product, fused, converted, leaf;
} Prices;

/* A whole algorithm in a back end's own radix, for m >= n >= 1. b is null for a square. */
typedef struct {
    size_t least_limbs[2]; /* the n from which it beats `mul`, and `sqr` */
    void (*run)(limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch);
    size_t (*need)(size_t m, size_t n); /* the limbs of scratch */
    size_t (*fit)(size_t m, size_t n);  /* the limbs of a that it takes at once, or 0 if b is too long */
} DigitKernel;

typedef struct {
    /* Linear passes over n >= 1 limbs. r may be x or y, and must not overlap them otherwise.
     * Each returns the magnitude of what it carries or borrows out of the top. */
    limb (*add)(limb *r, const limb *y, const limb *x, size_t n);
    limb (*sub)(limb *r, const limb *y, const limb *x, size_t n);
    limb (*mul_1)(limb *r, const limb *x, size_t n, limb c);
    limb (*addmul_1)(limb *r, const limb *y, const limb *x, size_t n, limb c);
    limb (*submul_1)(limb *r, const limb *y, const limb *x, size_t n, limb c);

    /* With s = floor(2^e x) and 0 < |e| < 64: r = s, y + s, y - s, and s - y modulo B^n. */
    limb (*shift)(limb *r, const limb *x, size_t n, int e);
    limb (*shift_add)(limb *r, const limb *y, const limb *x, size_t n, int e);
    limb (*shift_sub)(limb *r, const limb *y, const limb *x, size_t n, int e);
    void (*shift_rsub)(limb *r, const limb *y, const limb *x, size_t n, int e);

    /* Schoolbook products, for m >= n >= 1. r overlaps no operand. */
    void (*mul)(limb *r, const limb *a, size_t m, const limb *b, size_t n);
    void (*sqr)(limb *r, const limb *a, size_t n);
    void (*mul_small)(const Products *products);
    /* Writes only the low `width` limbs of each product, for m <= width <= m + n. */
    void (*mul_small_low)(const Products *products, size_t width);
    /* r[0, m + n) += a b, for n <= SMALL_LIMBS; returns the carry. */
    limb (*addmul)(limb *r, const limb *a, size_t m, const limb *b, size_t n);
    /* r[0, stop - start) = limbs [start, stop) of a b - e, for n <= m <= BASECASE_LIMBS and start < stop <= m + n.
     * It skips most of the work outside that range. e is the sum of what it skips below, with
     * 0 <= e < n B^(start + 1), and 0 if start is. So two guard limbs leave a high part short by at most 1. */
    void (*mul_part)(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop);
    const DigitKernel *karatsuba; /* null if the schoolbook products work on limbs */

    /* Whether `mul_lanes` takes m >= n limbs, and beats single products there. Never without lanes. */
    int (*suits_lanes)(size_t m, size_t n);
    /* One product in each vector lane, for a multiple of LANE_ROWS rows; null without lanes.
     * The scratch is aligned to 64 bytes, and its size grows with both lengths. */
    void (*mul_lanes)(const Products *products, limb *scratch);
    void (*mul_lanes_low)(const Products *products, size_t width, limb *scratch); /* as `mul_small_low` */
    size_t (*lanes_scratch)(size_t m, size_t n);

    const Lanes *lanes; /* null without lanes */
    const Transform *transform;
    const struct CellKernels *cells;       /* see cells.h */
    const struct GemmKernels *gemm;        /* see gemm.h */
    const struct ResidueKernels *residues; /* see residues.h */
    Crossovers crossovers;
    Prices prices;
} Kernels;

#endif
