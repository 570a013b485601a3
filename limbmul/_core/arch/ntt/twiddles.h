/* The twiddles T[j]. T[2^k] is a root of unity of order 2^(k+2), and T[i + j] = T[i] T[j] if i & j is 0. */
#include <string.h>

enum { TABLE_SIZE = NTT_MAX_SIDE / 2, FORWARD = 0, INVERSE = 1 };

typedef struct {
    limb *roots, *quotients;
} Table;

typedef struct {
    limb root, quotient;
} Constant;

typedef struct {
    Field field;
    limb tables[2][2][TABLE_SIZE + LANES]; /* T, then 1 / T */
    Constant powers[2][MAX_LEVELS - 1];    /* T[2^k] */
    Constant half;
    Constant scales[MAX_LEVELS + 1], garner[NTT_PRIMES - 1]; /* see digits.h */
} Prime;

/* The twiddles of a whole transform, or of the subtree under one of its rows. */
typedef struct {
    const Prime *prime;
    Table forward, inverse;
} Tree;

static Prime primes[NTT_PRIMES];

INLINE Twiddle twiddle_at(Table table, size_t j)
{
    return (Twiddle){broadcast(table.roots + j), broadcast(table.quotients + j)};
}

INLINE Twiddle twiddle_of(const Constant *c) { return (Twiddle){broadcast(&c->root), broadcast(&c->quotient)}; }
INLINE vec residue(const Field *f, limb x) { return from_digits(f, (Digits){0} + x); }

INLINE Table cached_table(Prime *prime, int direction)
{
    return (Table){prime->tables[direction][0], prime->tables[direction][1]};
}

INLINE Tree cached_tree(size_t i)
{
    return (Tree){&primes[i], cached_table(&primes[i], FORWARD), cached_table(&primes[i], INVERSE)};
}

INLINE void store_twiddles(Table table, size_t j, Twiddle w)
{
    memcpy(table.roots + j, &w.root, sizeof(vec));
    memcpy(table.quotients + j, &w.quotient, sizeof(vec));
}

/* table[count + j] = factor * roots[j] for j < count, in whole vectors. */
INLINE void fill_level(const Field *f, Table table, size_t count, const limb *roots, Twiddle factor)
{
    for (size_t j = 0; j < count; j += LANES) {
        vec x;
        memcpy(&x, roots + j, sizeof(vec));
        store_twiddles(table, count + j, make_twiddle(f, mul(f, x, factor)));
    }
}

/* The twiddles under `row`, renumbered so that it is node 1: node 2^k + j stands for row 2^k + j. */
static Tree subtree(size_t index, size_t row, size_t width, limb *work)
{
    Prime *prime = &primes[index];
    const Field f = prime->field;
    const int levels = __builtin_ctzll(width);
    const size_t room = width + LANES / 4;
    Table tables[2] = {{work, work + room}, {work + 2 * room, work + 3 * room}};
    Twiddle factors[MAX_LEVELS / 2][2];
    vec x[2] = {residue(&f, 1), residue(&f, 1)};

    for (size_t bits = row; bits; bits &= bits - 1)
        for (int d = FORWARD; d <= INVERSE; d++)
            x[d] = mul(&f, x[d], twiddle_of(&prime->powers[d][__builtin_ctzll(bits) + levels - 1]));
    for (int k = levels - 1; k >= 0; k--) {
        for (int d = FORWARD; d <= INVERSE; d++) {
            factors[k][d] = make_twiddle(&f, x[d]);
            x[d] = mul(&f, x[d], factors[k][d]); /* T[2j]^2 = T[j] */
        }
    }
    for (int d = FORWARD; d <= INVERSE; d++)
        for (int k = 0; k < levels; k++)
            fill_level(&f, tables[d], (size_t)1 << k, prime->tables[d][0], factors[k][d]);
    return (Tree){prime, tables[FORWARD], tables[INVERSE]};
}

static Constant constant(const Field *f, limb x)
{
    Twiddle w = make_twiddle(f, residue(f, x));
    Constant c;
    memcpy(&c.root, &w.root, sizeof(limb));
    memcpy(&c.quotient, &w.quotient, sizeof(limb));
    return c;
}

static void build_twiddles(Prime *prime, int direction, limb root, limb p)
{
    const Field *f = &prime->field;
    const Table table = cached_table(prime, direction);
    for (int k = MAX_LEVELS - 2; k >= 0; k--, root = mul_mod(root, root, p))
        prime->powers[direction][k] = constant(f, root);
    store_twiddles(table, 0, make_twiddle(f, residue(f, 1)));
    for (int k = 0; 1 << k < TABLE_SIZE; k++)
        fill_level(f, table, (size_t)1 << k, table.roots, twiddle_of(&prime->powers[direction][k]));
}

static void build_prime(Prime *prime, size_t index)
{
    const limb p = MODULI[index], half = (p + 1) / 2;
    const Field *f = &prime->field;
    prime->field = field_of(p);
    prime->half = constant(f, half);

    limb non_residue = 2;
    while (pow_mod(non_residue, p / 2, p) == 1)
        non_residue++;
    limb root = pow_mod(non_residue, p >> MAX_LEVELS, p);
    build_twiddles(prime, FORWARD, root, p);
    build_twiddles(prime, INVERSE, invert_mod(root, p), p);

    limb scale = 1;
    for (size_t lower = index; lower-- > 0;) {
        scale = mul_mod(scale, invert_mod(MODULI[lower], p), p);
        prime->garner[lower] = constant(f, scale);
    }
    scale = mul_mod(scale, pow_mod(2, LEAF_SHIFT, p), p);
    for (int levels = 0; levels <= MAX_LEVELS; levels++, scale = mul_mod(scale, half, p))
        prime->scales[levels] = constant(f, scale);
}

static void build_tables(void)
{
    static size_t built;
    for (; built < NTT_PRIMES; built++)
        build_prime(&primes[built], built);
}
