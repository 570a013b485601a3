/* Kernels on the elements of a BigIntArray, several side by side. cells/kernels.h implements them.
 *
 * A cell is one signed integer in one word.
 *
 *   small, below 2^62 in magnitude:   | the value in two's complement             | 0 |
 *   big, any other:                   | sign | length: 15 bits | address: 47 bits | 1 |
 *
 * A value has one form only, so a cell is zero or negative exactly when its value is. The limbs of a big value have no
 * leading zero, and never change. One of CELL_LONG limbs or more is followed by its length, and its cell points there.
 */
#ifndef LIMBMUL_CELLS_H
#define LIMBMUL_CELLS_H

#include "kernels.h"

typedef int64_t cell;

#define CELL_ADDRESS 0x0000fffffffffff8ULL
#define CELL_SIGN 0x8000000000000000ULL

enum {
    CELL_SMALL_BITS = 62,
    CELL_LONG = 0x7fff,
    CELL_LANE_LIMBS = 16, /* the longest value that these kernels take */
    CELL_FACTOR_LIMBS = CELL_LANE_LIMBS / 2,
    /* They may read this far past any value or row, and write this far past the last result. */
    CELL_OVERRUN = CELL_LANE_LIMBS + 1,
};

static const limb NO_LIMBS[CELL_LANE_LIMBS + 1];

INLINE size_t stored_length(cell c) { return (limb)c >> 48 & CELL_LONG & -((limb)c & 1); }

/* The magnitude as n <= CELL_LANE_LIMBS + 1 limbs, which hold it. A mixed array has no branch to mispredict. */
INLINE void load_padded(limb *x, cell c, size_t n)
{
    static const limb masks[2 * (CELL_LANE_LIMBS + 1)] = {[0 ... CELL_LANE_LIMBS] = ~(limb)0};
    const limb big = -((limb)c & 1), sign = (limb)(c >> 63), *kept = masks + CELL_LANE_LIMBS + 1 - stored_length(c);
    const limb *limbs = (const limb *)(((limb)c & CELL_ADDRESS & big) | ((uintptr_t)NO_LIMBS & ~big));
    __builtin_prefetch((const void *)((uintptr_t)limbs + 1024)); /* The limbs of later values usually lie there. */
    x[0] = limbs[0] | ((((limb)c ^ sign) - sign) >> 1 & ~big);
    for (size_t j = 1; j < n; j++)
        x[j] = limbs[j] & kept[j];
}

/* The limbs that some cells point to. A small value has none. */
typedef struct {
    size_t total, widest;
    int any_negative;
} LengthStats;

typedef enum {
    CELLS_ADD,
    CELLS_SUBTRACT,
    CELLS_AND,
    CELLS_OR,
    CELLS_XOR,
    CELLS_SHIFT_DOWN, /* by counts that are equal, small and not negative */
    CELLS_REDUCE,     /* x modulo y, where -y <= x < 2y */
} Combination;

enum { CELLS_LESS = 1, CELLS_EQUAL = 2, CELLS_GREATER = 4 };

/* The limbs of results go to `*free`, which moves past them. A kernel that returns a count may stop short, within
 * LANE_ROWS elements of one that it cannot do. */
struct CellKernels {
    LengthStats (*length_stats)(const cell *cells, size_t count); /* A long value counts as CELL_LONG limbs. */
    size_t (*combine)(Combination how, cell *r, const cell *x, const cell *y, size_t count, limb **free);
    /* r[i] = r[i - 1] + terms[i], for terms of up to `widest` <= CELL_LANE_LIMBS limbs, and sums from r[-1] on that
     * fit one limb more in two's complement. r may be terms. */
    void (*accumulate)(cell *r, const cell *terms, size_t count, size_t widest, limb **free);

    /* Whether x and y are in one of a set of orders; or x where they are, and otherwise y. */
    size_t (*compare)(char *r, const cell *x, const cell *y, size_t count, int orders);
    size_t (*pick)(cell *r, const cell *x, const cell *y, size_t count, int orders);

    void (*multiply)(cell *r, const cell *x, const cell *y, size_t count, limb **free); /* to CELL_FACTOR_LIMBS */
    /* Python's x // d and x % d, for a small d with |d| > 1, and `widest` <= CELL_FACTOR_LIMBS. Either may be null. */
    void (*divide)(cell *quotients, cell *remainders, const cell *x, size_t widest, cell d, size_t count, limb **free);

    /* The magnitudes as adjacent rows of `width` < CELL_LONG limbs, which hold them. */
    void (*stage)(limb *rows, size_t width, const cell *cells, size_t count);
    /* As `divide` for any d, from the quotients and remainders of the magnitudes. */
    void (*keep_quotients)(cell *quotients, cell *remainders, Rows q, size_t q_limbs, Rows r, size_t r_limbs,
                           const cell *x, cell d, size_t count, limb **free);
};

#endif
