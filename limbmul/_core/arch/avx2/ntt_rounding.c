/* The same transform for AMD's cores, where vroundpd costs only as much as a sum. It needs no constant and no copy of a
 * register, which saves 8% of the time on Zen 3. Intel's cores take two operations of their multipliers for it. */
#define QUICK_ROUNDING
#include "ntt.c"
