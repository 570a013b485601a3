/* The transform, written once. A back end defines the arithmetic below and then includes this file.
 *
 *   LANES, vec             residues modulo one prime p, side by side
 *   Digits                 as many limbs, in a vector of the compiler's
 *   Field, field_of(p)     the constants of p
 *   Twiddle                {root, quotient}: a factor made ready by make_twiddle(f, x)
 *   broadcast(at)          the stored residue at an address, in every lane
 *   add(x, y)
 *   sub(f, x, y, k)        x - y, for y <= x + kp; it may add kp
 *   mul(f, x, twiddle)     from below 8p to below 2p
 *   mul_signed(f, x, w)    likewise to within p of 0
 *   reduce(f, x)           from below 8p to below 1.001p
 *   recentre(f, x)         likewise to 3p more, if residues are unsigned
 *   canonical(f, x)        from below 8p to [0, p)
 *   from_digits(f, d)      from any limbs to below 2p
 *   integer_at(&x, lane)   the integer that a canonical residue in memory stands for
 *   leaf(f, a, wa, &b)     a b / 2^LEAF_SHIFT modulo x^LANES - w, given wa = w a; from forward's bound to below 2p
 *   stream(at, x)          a store that may bypass the cache; other threads see it after end_streams()
 *   Carry, carry_digits    see digits.h
 *
 * These bounds are for unsigned residues; a back end with signed ones derives its own. Forward values lie between p and
 * 6.001p: each is 3p plus or minus a digit, or a recentred value plus or minus up to two signed products. So a butterfly can
 * subtract such a product as it stands, and multiplies nothing above 7.001p. Inverse values stay below 2p, as their
 * butterflies end in `mul` or `reduce`, which are given at most four times that.
 *
 * Node j of the transform's tree holds a polynomial modulo x^2k - T[j]^2, and splits it into nodes 2j and
 * 2j + 1, modulo x^k - T[j] and x^k + T[j]. The splitting stops at single vectors, which `leaf` multiplies
 * directly. So every butterfly is between whole vectors under one twiddle, and nothing is ever reordered.
 */
#include "butterflies.h"
#include "truncated.h"
#include "digits.h"
#include "coefficients.h"

enum { STREAMED_BYTES = 3 << 20 }; /* of one operand modulo one prime */

/* The rows of a strip are far apart, so the hardware does not prefetch them. This asks for the row that is
 * about 4 KB of the strip further on. It may lie past the end, which is harmless. */
INLINE void prefetch_run(const void *start, size_t bytes, size_t row_bytes)
{
    const uintptr_t ahead = (uintptr_t)start + (row_bytes << (12 - (63 - __builtin_clzll(bytes))));
    for (size_t i = 0; i < bytes; i += 64)
        __builtin_prefetch((const void *)(ahead + i));
}

INLINE void copy_strip(const Matrix *matrix, vec *to, const vec *from, size_t rows, int gathering)
{
    const Matrix m = *matrix;
    for (size_t row = 0; row < rows; row++) {
        prefetch_run(gathering ? from : to, m.strip * sizeof(vec), m.stride * sizeof(vec));
        for (size_t i = 0; i < m.strip; i++)
            to[i] = from[i];
        to += gathering ? m.strip : m.stride;
        from += gathering ? m.stride : m.strip;
    }
}

/* A matrix that outgrows the last cache is streamed, which saves reading each line before it is overwritten. */
static void scatter(const Matrix *matrix, limb *strip, const limb *column, size_t rows)
{
    const Matrix m = *matrix;
    vec *to = (vec *)strip;
    const vec *from = (const vec *)column;
    if (m.rows * m.stride * sizeof(vec) < STREAMED_BYTES) {
        copy_strip(&m, to, from, rows, 0);
        return;
    }
    for (size_t row = 0; row < rows; row++, to += m.stride, from += m.strip)
        for (size_t i = 0; i < m.strip; i++)
            stream(to + i, from[i]);
    end_streams();
}

static void gather(const Matrix *m, limb *column, const limb *strip, size_t rows)
{
    copy_strip(m, (vec *)column, (const vec *)strip, rows, 1);
}

static void forward_strip(const Matrix *m, size_t prime, limb *residues, const limb *x, const char *signs, size_t n,
                          size_t strip)
{
    const Tree tree = cached_tree(prime);
    const size_t row_bytes = m->width * vector_bytes(m->digit_bits), run = m->strip * vector_bytes(m->digit_bits);
    const size_t filled = (8 * n + row_bytes - 1) / row_bytes;
    vec *column = (vec *)residues;
    if (m->strip == m->width) {
        read_digits(prime, column, filled * m->width, x, signs, n, 0, m->digit_bits);
    } else {
        for (size_t row = 0; row < filled; row++) {
            size_t byte = row * row_bytes + strip * run;
            if (byte < 8 * n)
                prefetch_run((const char *)x + byte, run, row_bytes);
            read_digits(prime, column + row * m->strip, m->strip, x, signs, n, byte, m->digit_bits);
        }
    }
    forward_truncated(&tree, column, m->height * m->strip, 0, m->strip, filled * m->strip, m->rows * m->strip);
}

static void inverse_strip(const Matrix *m, size_t prime, limb *column)
{
    const Tree tree = cached_tree(prime);
    inverse_truncated(&tree, (vec *)column, m->height * m->strip, 0, m->strip, m->rows * m->strip, 1);
}

/* Leaves 2j and 2j + 1 are modulo x^LANES - T[j] and x^LANES + T[j]. Like quads, each begins ahead of its turn: with
 * its product by that root. The last pair looks ahead at itself. */
INLINE void leaf_pass(const Tree *tree, vec *r, const vec *a, const vec *b, size_t node, size_t pairs, int adding,
                      size_t next_term)
{
    const Field f = tree->prime->field;
    const Table table = tree->forward;
    const vec zero = {0};
    Twiddle w = twiddle_at(table, node);
    vec wa[2] = {mul(&f, a[0], w), sub(&f, zero, mul(&f, a[1], w), 2)};
    for (size_t j = 0; j < pairs; j++) {
        const size_t next = j + 1 < pairs ? j + 1 : j;
        w = twiddle_at(table, node + next);
        UNROLL for (size_t odd = 0; odd < 2; odd++) {
            const size_t i = 2 * j + odd;
            const vec ahead = mul(&f, a[2 * next + odd], w), product = leaf(&f, a[i], wa[odd], &b[i]);
            if (adding)
                __builtin_prefetch((const void *)((uintptr_t)(b + i) + sizeof(limb) * next_term));
            r[i] = adding ? reduce(&f, add(r[i], product)) : product;
            wa[odd] = odd ? sub(&f, zero, ahead, 2) : ahead;
        }
    }
}

static void multiply_leaves(const Tree *tree, vec *r, const vec *a, const vec *b, size_t node, size_t pairs)
{
    leaf_pass(tree, r, a, b, node, pairs, 0, 0);
}

static void sum_leaf_products(const Tree *tree, vec *r, const RowFactors *b, size_t at, size_t node, size_t pairs)
{
    multiply_leaves(tree, r, (vec *)b->x + at, (vec *)b->y + at, node, pairs);
    for (size_t offset = b->spacing; offset < b->terms * b->spacing; offset += b->spacing)
        leaf_pass(tree, r, (vec *)(b->x + offset) + at, (vec *)(b->y + offset) + at, node, pairs, 1, b->spacing);
}

/* Depth first, so that a block goes forward, is multiplied and comes back while it is in the nearest cache.
 * It starts `at` vectors into a and the factors. */
static void convolve(const Tree *tree, RowWork kind, limb *a, const RowFactors *b, size_t at, size_t size,
                     size_t node, size_t blocks)
{
    const int recursing = size > BLOCK_VECTORS;
    const size_t part = recursing ? size / 4 : 1, first = node * size / 2, pairs = blocks * size / 2;
    vec *x = (vec *)a + at;
    if (kind != ROWS_SUM)
        forward_blocks(tree, x, size, node, blocks, part);
    if (kind == ROWS_MULTIPLY)
        forward_blocks(tree, (vec *)b->x + at, size, node, blocks, part);
    if (recursing) {
        for (size_t i = 0; i < 4 * blocks; i++)
            convolve(tree, kind, a, b, at + i * part, part, 4 * node + i, 1);
    } else if (kind == ROWS_SUM) {
        sum_leaf_products(tree, x, b, at, first, pairs);
    } else if (kind != ROWS_PREPARE) {
        multiply_leaves(tree, x, x, (vec *)b->x + at, first, pairs);
    }
    if (kind != ROWS_PREPARE)
        inverse_blocks(tree, x, size, node, blocks, part);
}

static void convolve_rows(const Matrix *m, size_t prime, RowWork kind, limb *a, const RowFactors *b, size_t first,
                          size_t count, limb *work)
{
    const size_t together = m->stride == m->width && m->width < BLOCK_VECTORS ? BLOCK_VECTORS / m->width : 1;
    for (size_t row = first, end = first + count; row < end; row += together) {
        size_t blocks = end - row < together ? end - row : together;
        int cached = (row + blocks) * m->width <= 2 * TABLE_SIZE;
        Tree tree = cached ? cached_tree(prime) : subtree(prime, row, m->width, work);
        convolve(&tree, kind, a, b, (row - first) * m->stride, m->width, cached ? row : 1, blocks);
    }
}

/* A reduced sum takes three products before it must be reduced again: 1.001p + 3 (2p) < 8p, or p / 2 + 3 (3p / 4) < 4p
 * in doubles. The terms lie too far apart for the hardware to prefetch them. */
static void multiply_points(size_t prime, limb *r, const RowFactors *factors, size_t vectors)
{
    const Field f = primes[prime].field;
    const size_t terms = factors->terms, spacing = factors->spacing;
    for (size_t at = 0; at < vectors * LANES; at += LANES) {
        const limb *x = factors->x + at, *y = factors->y + at;
        vec sums[LANES] = {0};
        for (size_t term = 0; term < terms;) {
            for (const size_t stop = lesser(term + 3, terms); term < stop; term++) {
                const Twiddle w = make_twiddle(&f, *(const vec *)(y + term * spacing));
                __builtin_prefetch(x + term * spacing + 8);
                __builtin_prefetch(y + term * spacing + 8);
                UNROLL for (size_t i = 0; i < LANES; i++)
                    sums[i] = add(sums[i], mul(&f, broadcast(x + term * spacing + i), w));
            }
            UNROLL for (size_t i = 0; i < LANES; i++)
                sums[i] = reduce(&f, sums[i]);
        }
        UNROLL for (size_t i = 0; i < LANES; i++)
            *(vec *)(r + i * spacing + at) = sums[i];
    }
}

const Transform TRANSFORM = {LANES, build_tables, forward_strip, inverse_strip, scatter, gather, convolve_rows,
                             recombine, reconstruct, multiply_points};
