/* Full transforms of `blocks` adjacent nodes of `size` vectors each, to and from their parts of `part` vectors.
 * An inverse leaves a factor size / part. */
#include "twiddles.h"

enum { BLOCK_VECTORS = 8192 / sizeof(vec) }; /* Two blocks and their twiddles fit the first-level cache. */

INLINE void forward_pair(const Field *f, vec *x, vec *y, Twiddle w)
{
    vec u = reduce(f, *x), t = mul(f, *y, w);
    *x = add(u, t);
    *y = sub(f, u, t, 2);
}

INLINE void inverse_pair(const Field *f, vec *x, vec *y, Twiddle w)
{
    vec u = *x, v = *y;
    *x = reduce(f, add(u, v));
    *y = mul(f, sub(f, u, v, 2), w);
}

/* Two levels. Only x[0] never passes through `mul`, so it alone needs reducing. */
INLINE void forward_quad(const Field *f, vec *x, size_t q, Twiddle w, Twiddle left, Twiddle right)
{
    vec x0 = reduce(f, x[0]), x1 = x[q], t2 = mul(f, x[2 * q], w), t3 = mul(f, x[3 * q], w);
    vec y0 = add(x0, t2), y2 = sub(f, x0, t2, 2);
    vec t1 = mul(f, add(x1, t3), left);
    t3 = mul(f, sub(f, x1, t3, 2), right);
    x[0] = add(y0, t1);
    x[q] = sub(f, y0, t1, 2);
    x[2 * q] = add(y2, t3);
    x[3 * q] = sub(f, y2, t3, 2);
}

INLINE void inverse_quad(const Field *f, vec *x, size_t q, Twiddle w, Twiddle left, Twiddle right)
{
    vec x0 = x[0], x1 = x[q], x2 = x[2 * q], x3 = x[3 * q];
    vec y0 = add(x0, x1), y1 = mul(f, sub(f, x0, x1, 2), left);
    vec y2 = add(x2, x3), y3 = mul(f, sub(f, x2, x3, 2), right);
    x[0] = reduce(f, add(y0, y2));
    x[q] = reduce(f, add(y1, y3));
    x[2 * q] = mul(f, sub(f, y0, y2, 4), w);
    x[3 * q] = mul(f, sub(f, y1, y3, 2), w);
}

INLINE void pair_pass(int direction, const Tree *tree, vec *x, size_t half, size_t node, size_t blocks)
{
    const Field f = tree->prime->field;
    const Table table = direction == FORWARD ? tree->forward : tree->inverse;
    for (size_t j = node; j < node + blocks; j++, x += 2 * half) {
        Twiddle w = twiddle_at(table, j);
        for (size_t i = 0; i < half; i++)
            (direction == FORWARD ? forward_pair : inverse_pair)(&f, x + i, x + half + i, w);
    }
}

INLINE void quad_pass(int direction, const Tree *tree, vec *x, size_t quarter, size_t node, size_t blocks)
{
    const Field f = tree->prime->field;
    const Table table = direction == FORWARD ? tree->forward : tree->inverse;
    for (size_t j = node; j < node + blocks; j++, x += 4 * quarter) {
        Twiddle w = twiddle_at(table, j), left = twiddle_at(table, 2 * j), right = twiddle_at(table, 2 * j + 1);
        for (size_t i = 0; i < quarter; i++)
            (direction == FORWARD ? forward_quad : inverse_quad)(&f, x + i, quarter, w, left, right);
    }
}

/* The shortest passes get loops of their own, with nothing to count. */
INLINE void any_quad_pass(int direction, const Tree *tree, vec *x, size_t quarter, size_t node, size_t blocks)
{
    if (quarter == 1)
        quad_pass(direction, tree, x, 1, node, blocks);
    else if (quarter == 4)
        quad_pass(direction, tree, x, 4, node, blocks);
    else
        quad_pass(direction, tree, x, quarter, node, blocks);
}

INLINE int odd_levels(size_t size, size_t part) { return (__builtin_ctzll(size) - __builtin_ctzll(part)) % 2; }

static void forward_blocks(const Tree *tree, vec *x, size_t size, size_t node, size_t blocks, size_t part)
{
    const size_t ways = odd_levels(size, part) ? 2 : 4, next = size / ways;
    if (size == part)
        return;
    if (ways == 2)
        pair_pass(FORWARD, tree, x, next, node, blocks);
    else
        any_quad_pass(FORWARD, tree, x, next, node, blocks);
    if (size <= 2 * BLOCK_VECTORS)
        forward_blocks(tree, x, next, ways * node, ways * blocks, part);
    else
        for (size_t i = 0; i < ways * blocks; i++)
            forward_blocks(tree, x + i * next, next, ways * node + i, 1, part);
}

static void inverse_blocks(const Tree *tree, vec *x, size_t size, size_t node, size_t blocks, size_t part)
{
    const size_t ways = odd_levels(size, part) ? 2 : 4, next = size / ways;
    if (size == part)
        return;
    if (size <= 2 * BLOCK_VECTORS)
        inverse_blocks(tree, x, next, ways * node, ways * blocks, part);
    else
        for (size_t i = 0; i < ways * blocks; i++)
            inverse_blocks(tree, x + i * next, next, ways * node + i, 1, part);
    if (ways == 2)
        pair_pass(INVERSE, tree, x, next, node, blocks);
    else
        any_quad_pass(INVERSE, tree, x, next, node, blocks);
}
