/* Tiles on digits that are held in doubles, and have up to 48 bits. They need rounding to nearest.
 *
 * A column is summed in two parts, as in basecase.c. `high` starts at 2^100, where doubles are 2^48 apart, and takes
 * each product rounded. `low` starts at 3 * 2^51, where they are 1 apart, and takes what was rounded off.
 *
 * A column has at most 16 products, each at most (2^48 - 1)^2 < 2^96 - 2^48; a square's doubled ones count twice. So
 * `high` stays below 2^101. Each rounding is at most 2^47, so `low` stays within [2^52, 2^53]. The bits of both
 * therefore count in equal steps, and are added up as integers.
 */
#include "../exact_doubles.h"
#include "../lanes/digits.h"
#include "../lanes/lookahead.h"

enum { MULTIPLIER_BITS = 48, MAX_TILE = 16 };
enum { MOST_CHAINS = 5 };     /* Four hide the latency of a multiply-add, and six would spill. */
enum { LOOKAHEAD_STEPS = 5 }; /* A tile of 11 digits then asks for the five cache lines of its 8-limb rows. */

#define EMPTY_LOW 0x3p51
#define EMPTY_HIGH 0x1p100

typedef __m256d reals;

INLINE reals every(double x) { return _mm256_set1_pd(x); }
INLINE vec add_digits(vec x, vec y) { return (vec)((reals)x + (reals)y); }

typedef struct {
    reals low, high;
} Chain;

/* The empty statement keeps the order as written. Left to itself, a compiler takes one chain after another. */
INLINE void extend(Chain *chain, reals x, reals y, int is_first)
{
    const reals before = is_first ? every(EMPTY_HIGH) : chain->high;
    chain->high = _mm256_fmadd_pd(x, y, before);
    if (is_first)
        chain->low = _mm256_fmadd_pd(x, y, every(EMPTY_HIGH + EMPTY_LOW) - chain->high);
    else
        chain->low += _mm256_fmadd_pd(x, y, before - chain->high);
    __asm__ volatile("" : "+x"(chain->low), "+x"(chain->high));
}

/* Column k takes a[k - j] b[j] for j from first_term(k) on. A square stops at the diagonal. */
INLINE size_t first_term(size_t k, size_t n) { return minus_or_zero(k + 1, n); }

INLINE size_t terms_of(size_t k, size_t n, TileKind kind)
{
    return (kind == SQUARE ? k / 2 + 1 : lesser(k + 1, n)) - first_term(k, n);
}

/* A column is its own low part and the high part of the one below, less the bits that they started with. */
typedef struct {
    vec *columns;
    size_t count;
    uint64_t begun; /* a bit for each column that has one of its parts; the compiler folds it away */
    vec empty;
} Parts;

INLINE void add_part(Parts *parts, size_t k, vec part)
{
    if (k < parts->count)
        parts->columns[k] = parts->begun >> k & 1 ? parts->columns[k] + part : part - parts->empty;
    parts->begun |= (uint64_t)1 << k;
}

/* As in ../lanes/tile.h. Each chain takes a short column and then a long one, so that all have about as many terms. */
INLINE void multiply_tile(vec *restrict columns, const vec *a, const vec *b, size_t n, vec spare, TileKind kind,
                          Lookahead *restrict ahead)
{
    const size_t chains = kind == LOW_HALF ? (n + 1) / 2 : n, rounds = (chains + MOST_CHAINS - 1) / MOST_CHAINS;
    const vec empty_low = (vec)every(EMPTY_LOW), empty_high = (vec)every(EMPTY_HIGH) << spare;
    Parts parts = {columns, kind == LOW_HALF ? n : 2 * n, 0, empty_low + empty_high};
    vec doubled[MAX_TILE];
    UNROLL for (size_t j = 0; kind == SQUARE && j < n; j++)
        doubled[j] = add_digits(a[j], a[j]);
    b = kind == SQUARE ? doubled : b;
    add_part(&parts, 0, empty_high);
    add_part(&parts, 2 * n - 1, empty_low);

    UNROLL for (size_t round = 0; round < rounds; round++) {
        Chain sums[MOST_CHAINS];
        const size_t first = round * chains / rounds, end = (round + 1) * chains / rounds;
        UNROLL for (size_t step = 0; step <= n; step++) {
            a = read_afresh(a), b = read_afresh(b);
            UNROLL for (size_t c = first; c < end; c++) {
                const size_t passed = step < terms_of(c, n, kind) ? 0 : terms_of(c, n, kind), term = step - passed;
                const size_t k = !passed ? c : kind == LOW_HALF ? n - 1 - c : n + c, j = first_term(k, n) + term;
                if ((passed && k == c) || term >= terms_of(k, n, kind))
                    continue;
                const vec y = kind == SQUARE && 2 * j == k ? a[j] : b[j];
                extend(&sums[c - first], (reals)a[k - j], (reals)y, term == 0);
                if (term + 1 == terms_of(k, n, kind)) {
                    add_part(&parts, k, (vec)sums[c - first].low);
                    add_part(&parts, k + 1, (vec)sums[c - first].high << spare);
                }
            }
            if (step % (kind == PRODUCT ? LOOKAHEAD_STEPS : LOOKAHEAD_STEPS / 2) == 1 && ahead)
                look_ahead(ahead);
        }
    }
}
