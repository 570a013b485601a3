/* Residues of a few limbs in general registers, one after another. No branch depends on a value, since it would be
 * mispredicted half the time. */
#include "../residues.h"
#include "../residues/montgomery.h"

/* r = x, plus m if `borrow` is 1. */
INLINE void restore(limb *r, const limb *x, limb borrow, const limb *m, size_t n)
{
    limb addend[SMALL_LIMBS];
    UNROLL for (size_t i = 0; i < n; i++)
        addend[i] = m[i] & -borrow;
    add_unrolled(r, x, addend, n);
}

INLINE void subtract_row(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n)
{
    limb difference[SMALL_LIMBS];
    (void)inverse;
    restore(r, difference, subtract_unrolled(difference, a, b, n), m, n);
}

/* a - (m - b) never carries past B^n, as a + b could. If m is B^n, the borrow is wrong, but what it adds is 0. */
INLINE void add_row(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n)
{
    limb negated[SMALL_LIMBS];
    subtract_unrolled(negated, m, b, n);
    subtract_row(r, a, negated, m, inverse, n);
}

/* With a < B^n and b < m, or the other way round, (a b + q m) / B^n is below 2m. */
INLINE void montgomery_row(limb *r, const limb *a, const limb *b, const limb *m, limb inverse, size_t n)
{
    limb t[SMALL_LIMBS];
    if (n == 1) { /* With the opposite q, the low limbs of a b and q m are equal, and only the high ones count. */
        const double_limb product = (double_limb)*a * *b;
        const limb high = (limb)(product >> 64), multiple = (limb)((double_limb)((limb)product * -inverse) * *m >> 64);
        subtract_row(r, &high, &multiple, m, inverse, 1);
        return;
    }
    const limb carry = montgomery_columns(t, a, b, m, inverse, n, 0);
    restore(r, t, subtract_unrolled(t, t, m, n) - carry, m, n);
}

/* Given an index, gcc would multiply it by each stride, which takes as long as a product of one limb. */
INLINE Residues after_first(Residues p)
{
    p.r = rows_from(p.r, 1), p.a = rows_from(p.a, 1), p.b = rows_from(p.b, 1), p.count--;
    return p;
}

#define ROWS_OF_LENGTH(row, n)                                                      \
    case n: {                                                                       \
        limb m[n];                                                                  \
        UNROLL for (size_t j = 0; j < n; j++)                                       \
            m[j] = p.m[j];                                                          \
        for (; p.count; p = after_first(p))                                         \
            row(row_at(p.r, 0), row_at(p.a, 0), row_at(p.b, 0), m, p.inverse, n);   \
        break;                                                                      \
    }

#define DEFINE_IN_ORDER(name, row)                                                                              \
    static size_t name(const Residues *residues)                                                                \
    {                                                                                                           \
        Residues p = *residues;                                                                                 \
        switch (p.n) {                                                                                          \
            ROWS_OF_LENGTH(row, 1) ROWS_OF_LENGTH(row, 2) ROWS_OF_LENGTH(row, 3) ROWS_OF_LENGTH(row, 4)         \
            ROWS_OF_LENGTH(row, 5) ROWS_OF_LENGTH(row, 6) ROWS_OF_LENGTH(row, 7) ROWS_OF_LENGTH(row, 8)         \
        }                                                                                                       \
        return residues->count;                                                                                 \
    }

DEFINE_IN_ORDER(add_in_order, add_row)
DEFINE_IN_ORDER(subtract_in_order, subtract_row)
DEFINE_IN_ORDER(montgomery_in_order, montgomery_row)

void install_portable_residues(Kernels *kernels)
{
    static const struct ResidueKernels residues = {
        .add.in_order = add_in_order, .subtract.in_order = subtract_in_order, .montgomery.in_order = montgomery_in_order,
    };
    kernels->residues = &residues;
}
