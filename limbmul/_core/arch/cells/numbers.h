/* From cells to numbers side by side, and back. A mask is all ones in the lanes where it holds. */
#include <string.h>

typedef int64_t signed_vec __attribute__((vector_size(sizeof(vec))));

enum { LIMBS_AHEAD = 512 }; /* for prefetching. The limbs of neighbours usually follow each other. */

/* LANES numbers, with vector j holding limb j of each. */
typedef struct {
    vec negative;
    vec limbs[CELL_LANE_LIMBS + 1];
} Bundle;

INLINE size_t larger(size_t x, size_t y) { return x > y ? x : y; }
INLINE size_t lanes_from(size_t i, size_t count) { return lesser(count - i, LANES); }

INLINE vec every(limb x) { return (vec){0} + x; }
INLINE vec choose(vec mask, vec x, vec y) { return y ^ ((x ^ y) & mask); }
INLINE vec exceeds(vec x, vec y) { return (vec)((signed_vec)x > (signed_vec)y); }
INLINE vec greater_of(vec x, vec y) { return if_exceeds(x, y, x, y); }
INLINE vec is_negative(vec x) { return (vec)((signed_vec)x >> 63); }
INLINE vec negated_where(vec mask, vec x) { return (x ^ mask) - mask; }

INLINE vec lane_numbers(void)
{
    vec numbers = {0};
    UNROLL for (int lane = 0; lane < LANES; lane++)
        numbers[lane] = (limb)lane;
    return numbers;
}

INLINE vec first_lanes_of(vec x, size_t count) { return if_exceeds(every(count), lane_numbers(), x, every(0)); }
INLINE int any_exceeds(vec x, limb most) { return lanes_of(exceeds(x, every(most))) != 0; }

/* Runs a statement with a constant `n` that holds these lengths, which are at most CELL_LANE_LIMBS. */
#define WITH(length, ...) { const size_t n = length; __VA_ARGS__; }
#define FOR_LENGTHS(lengths, ...)                                                   \
    if (!any_exceeds(lengths, 4)) {                                                 \
        if (any_exceeds(lengths, 2)) WITH(4, __VA_ARGS__) else WITH(2, __VA_ARGS__) \
    } else if (!any_exceeds(lengths, 8)) {                                          \
        if (any_exceeds(lengths, 6)) WITH(8, __VA_ARGS__) else WITH(6, __VA_ARGS__) \
    } else if (any_exceeds(lengths, 12))                                            \
        WITH(CELL_LANE_LIMBS, __VA_ARGS__)                                          \
    else                                                                            \
        WITH(12, __VA_ARGS__)

INLINE vec is_big(vec cells) { return -(cells & 1); }
INLINE vec stored_lengths(vec cells) { return cells >> 48 & CELL_LONG & is_big(cells); }
INLINE vec small_magnitudes(vec cells) { return negated_where(is_negative(cells), cells) >> 1 & ~is_big(cells); }

static LengthStats length_stats(const cell *cells, size_t count)
{
    vec totals = {0}, widest = {0}, signs = {0};
    for (size_t i = 0; i < count; i += LANES) {
        const vec x = load_some(cells + i, lanes_from(i, count)), lengths = stored_lengths(x);
        totals += lengths, signs |= x, widest = greater_of(lengths, widest);
    }
    LengthStats stats = {prefix_sums(totals)[LANES - 1], 0, lanes_of(is_negative(signs)) != 0};
    UNROLL for (int lane = 0; lane < LANES; lane++)
        stats.widest = larger(stats.widest, widest[lane]);
    return stats;
}

typedef union {
    vec all; /* With memcpy instead, gcc would move 32 bytes in halves, and three times over. */
    limb *at[LANES];
} Addresses;

/* Through memory, which takes fewer instructions than extracting the lanes that the compiler would choose. */
INLINE Addresses addresses_in(vec v)
{
    Addresses addresses = {v};
    __asm__("" : "+m"(addresses));
    return addresses;
}

/* Two quads make a cache line, so the lanes take turns. */
INLINE void prefetch_quads(const Addresses *addresses, size_t j)
{
    UNROLL for (size_t lane = j / 4 % 2; lane < LANES; lane += 2)
        __builtin_prefetch((const void *)((uintptr_t)addresses->at[lane] + sizeof(limb) * (j + LIMBS_AHEAD)));
}

/* Fills n limbs, rounded up to a multiple of 4. Where a length is 0, the first is `low`. */
INLINE void read_limbs(Bundle *x, size_t n, vec starts, vec lengths, vec low)
{
    const Addresses addresses = addresses_in(starts);
    UNROLL for (size_t j = 0; j < n; j += 4) {
        load_quads(x->limbs + j, addresses.at, j);
        prefetch_quads(&addresses, j);
        UNROLL for (size_t k = j; k < j + 4; k++)
            x->limbs[k] = if_exceeds(lengths, every(k), x->limbs[k], k ? every(0) : low);
    }
}

INLINE void read_cells(Bundle *x, size_t n, vec cells)
{
    const vec starts = choose(is_big(cells), cells & CELL_ADDRESS, every((uintptr_t)NO_LIMBS));
    x->negative = is_negative(cells);
    read_limbs(x, n, starts, stored_lengths(cells), small_magnitudes(cells));
}

/* Magnitudes of `length` <= n limbs. The lanes past the last row read the first again. */
INLINE void read_rows(Bundle *x, size_t n, Rows rows, size_t length, size_t count)
{
    const vec offsets = first_lanes_of(lane_numbers() * (limb)rows.stride, count);
    read_limbs(x, n, (uintptr_t)rows.first + offsets, every(length), every(0));
}

/* Writes `count` cells of signed magnitudes of n limbs. Their limbs are packed at `*free`.
 *
 * Each store is of four limbs, whatever the length. What it writes past a value lands in later values, at places no
 * higher than its own, so going from the top limbs down, and through the lanes in order, overwrites it in time. */
INLINE void seal(cell *r, Bundle *x, size_t n, size_t count, limb **free)
{
    vec lengths = if_zero(x->limbs[0] >> CELL_SMALL_BITS, every(0), every(1));
    UNROLL for (size_t j = 1; j < n; j++)
        lengths = if_zero(x->limbs[j], lengths, every(j + 1));
    if (count < LANES)
        lengths = first_lanes_of(lengths, count);
    const vec ends = prefix_sums(lengths), starts = (uintptr_t)*free + sizeof(limb) * (ends - lengths);
    const vec big = (x->negative & CELL_SIGN) | lengths << 48 | starts | 1;
    store_some(r, count, if_zero(lengths, negated_where(x->negative, x->limbs[0]) << 1, big));
    *free += ends[LANES - 1];

    const Addresses addresses = addresses_in(starts);
    if (n % 4 == 1) {
        const Addresses tops = addresses_in(x->limbs[--n]);
        UNROLL for (int lane = 0; lane < LANES; lane++)
            addresses.at[lane][n] = (uintptr_t)tops.at[lane];
    }
    for (; n % 4; n++)
        x->limbs[n] = every(0);
    UNROLL for (size_t j = n; j; j -= 4) {
        store_quads(addresses.at, j - 4, x->limbs + j - 4);
        prefetch_quads(&addresses, j - 4);
    }
}

/* x + y + carry, where a carry is 0 or 1. If the top bits of x and y agree they are the next, and otherwise the sum's
 * top bit is its opposite. */
INLINE vec add_limbs(vec x, vec y, vec *carry)
{
    const vec sum = x + y + *carry;
    *carry = ((x & y) | ((x | y) & ~sum)) >> 63;
    return sum;
}

/* x = (x ^ flip) + carry, modulo B^n. Returns the carry out. */
INLINE vec flip_and_add(vec *x, size_t n, vec flip, vec carry)
{
    UNROLL for (size_t j = 0; j < n; j++) {
        const vec flipped = x[j] ^ flip;
        x[j] = flipped + carry;
        carry = (flipped & ~x[j]) >> 63;
    }
    return carry;
}

INLINE void negate(vec *x, size_t n, vec mask) { flip_and_add(x, n, mask, mask & 1); }

/* To rows, in the same loop for every length, so that a mixed array has no branch to mispredict. */
static void stage(limb *rows, size_t width, const cell *cells, size_t count)
{
    for (size_t i = 0; i < count; i++, rows += width) {
        const limb big = -((limb)cells[i] & 1), sign = (limb)(cells[i] >> 63), length = stored_length(cells[i]);
        const limb *x = (const limb *)(((limb)cells[i] & CELL_ADDRESS & big) | ((uintptr_t)NO_LIMBS & ~big));
        vec low = first_lanes_of(every((((limb)cells[i] ^ sign) - sign) >> 1 & ~big), 1), limbs;
        for (size_t j = 0; j < width; j += LANES, low = every(0)) {
            memcpy(&limbs, x + lesser(j, length), sizeof limbs);
            store_some((cell *)rows + j, lanes_from(j, width), if_exceeds(every(length - j), lane_numbers(), limbs, low));
        }
    }
}
