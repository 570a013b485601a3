/* Runs of cells of like lengths go one at a time in general registers, where they need few masks and no transposing.
 * With eight lanes, the bundles are as quick as that. */
#include "../carries.h"

/* Each does the elements from `start` on, up to `stop` at most, and returns where it ended. */
typedef size_t Stretch(const void *operands, size_t start, size_t stop);

/* Every short run doubles the wait for the next try, so a mixed array loses little to them. */
INLINE size_t in_runs_or_bundles(Stretch *run, Stretch *bundles, const void *operands, size_t count)
{
    size_t done = 0;
    for (size_t wait = LANES < 8 ? 0 : count; done < count;) {
        const size_t start = done;
        if (LANES < 8)
            done = run(operands, start, count), wait = done - start >= LANE_ROWS ? 0 : 2 * wait + LANES;
        const size_t stop = lesser(done + wait, count);
        if (done < stop && (done = bundles(operands, done, stop)) < stop)
            break;
    }
    return done;
}

#define ONE_LIMB ((limb)1 << 48) /* in a cell's length */

/* Zero for a big value of n limbs, and ONE_LIMB for one of n + 1. */
INLINE limb excess_of(cell c, size_t n) { return ((limb)c & (CELL_LONG * ONE_LIMB | 1)) - (n * ONE_LIMB | 1); }

INLINE const limb *limbs_of(cell c)
{
    __builtin_prefetch((const void *)(((limb)c & CELL_ADDRESS) + sizeof(limb) * LIMBS_AHEAD));
    return (const limb *)((limb)c & CELL_ADDRESS);
}

/* Stores x[0, n) at `*free`, which moves past the first `length` limbs. The value is big, and its sign the top bit. */
INLINE cell keep_big(limb **free, const limb *x, size_t n, size_t length, limb sign)
{
    limb *at = *free;
    UNROLL for (size_t j = 0; j < n; j++)
        ((volatile limb *)at)[j] = x[j]; /* keeps the stores scalar */
    *free += length;
    return (cell)((sign & CELL_SIGN) | length * ONE_LIMB | (uintptr_t)at | 1);
}
