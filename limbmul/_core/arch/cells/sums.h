/* Sums, bitwise operations and shifts. Each works in place on the first operand's bundle, and may add a limb. */

/* Where the signs differ the magnitudes are subtracted, and a borrow turns the sign of x round. */
INLINE void sum(Bundle *x, const Bundle *y, size_t n, vec subtracting)
{
    const vec differ = x->negative ^ y->negative ^ subtracting;
    vec carry = differ & 1;
    UNROLL for (size_t j = 0; j < n; j++)
        x->limbs[j] = add_limbs(x->limbs[j], y->limbs[j] ^ differ, &carry);
    x->limbs[n] = carry & ~differ;
    if (lanes_of(differ)) {
        negate(x->limbs, n, differ & (carry - 1));
        x->negative ^= differ & (carry - 1);
    }
}

/* In n + 1 limbs. A negative value is not zero, so nothing carries into the last. */
INLINE void to_twos_complement(Bundle *x, size_t n)
{
    x->limbs[n] = x->negative;
    if (lanes_of(x->negative))
        negate(x->limbs, n, x->negative);
}

INLINE void from_twos_complement(Bundle *x, size_t n)
{
    x->negative = is_negative(x->limbs[n]);
    negate(x->limbs, n + 1, x->negative);
}

INLINE vec bits_of(Combination how, vec x, vec y)
{
    return (x & y & -(limb)(how != CELLS_XOR)) | ((x ^ y) & -(limb)(how != CELLS_AND));
}

INLINE void combine_bits(Combination how, Bundle *x, Bundle *y, size_t n)
{
    to_twos_complement(x, n);
    to_twos_complement(y, n);
    UNROLL for (size_t j = 0; j <= n; j++)
        x->limbs[j] = bits_of(how, x->limbs[j], y->limbs[j]);
    from_twos_complement(x, n);
}

/* Rounding down never takes a magnitude past that of x. */
INLINE void shift_down(Bundle *x, size_t n, size_t shift)
{
    const size_t whole = lesser(shift / 64, n), e = shift % 64;
    vec extended[2 * CELL_LANE_LIMBS + 1];
    to_twos_complement(x, n);
    UNROLL for (size_t j = 0; j <= 2 * n; j++)
        extended[j] = x->limbs[lesser(j, n)];
    UNROLL for (size_t j = 0; j < n; j++)
        x->limbs[j] = extended[whole + j] >> e | extended[whole + j + 1] << 1 << (63 - e);
    negate(x->limbs, n, x->negative);
}

/* t is x - y, or y - |x| = ~|x| - ~y for a negative x. Without a borrow it is the result, and otherwise x is.
 * Returns the lanes in which that is not in [0, y). */
INLINE vec reduce(Bundle *x, const Bundle *y, size_t n)
{
    const vec negative = x->negative;
    vec t[CELL_LANE_LIMBS], reaches = every(1), still_reaches = every(1);
    UNROLL for (size_t j = 0; j < n; j++)
        t[j] = add_limbs(x->limbs[j] ^ negative, ~(y->limbs[j] ^ negative), &reaches);
    UNROLL for (size_t j = 0; j < n; j++) {
        x->limbs[j] = choose(-reaches, t[j], x->limbs[j]);
        add_limbs(x->limbs[j], ~y->limbs[j], &still_reaches);
    }
    x->negative = every(0);
    return (negative & (reaches - 1)) | -still_reaches | y->negative;
}

/* The operations of a family share their code. */
typedef enum { SUM, BITS, SHIFT_DOWN, REDUCE } Family;

/* Cells of small values add and combine as they are. Returns whether the results are small too. */
INLINE int combine_small(Family family, Combination how, cell *r, vec x, vec y, size_t count)
{
    y = negated_where(every(-(limb)(how == CELLS_SUBTRACT)), y);
    const vec result = family == SUM ? x + y : bits_of(how, x, y);
    store_some(r, count, result);
    return !lanes_of((family == SUM ? is_negative((result ^ x) & (result ^ y)) : every(0)) | (vec)(result == CELL_SIGN));
}

INLINE int combine_big(Family family, Combination how, cell *r, vec xs, vec ys, size_t n, size_t count, limb **free)
{
    Bundle x, y;
    read_cells(&x, n, xs);
    if (family != SHIFT_DOWN)
        read_cells(&y, n, ys);
    if (family == SUM)
        sum(&x, &y, n, every(-(limb)(how == CELLS_SUBTRACT)));
    else if (family == BITS)
        combine_bits(how, &x, &y, n);
    else if (family == SHIFT_DOWN)
        shift_down(&x, n, ys[0] / 2);
    else if (lanes_of(first_lanes_of(reduce(&x, &y, n), count)))
        return 0;
    seal(r, &x, family <= BITS ? n + 1 : n, count, free);
    return 1;
}

typedef struct {
    Combination how;
    cell *r;
    const cell *x, *y;
    limb **free;
} Combining;

INLINE size_t combine_all(Family family, Combining c, size_t i, size_t stop)
{
    limb *next = *c.free;
    for (size_t lanes; i < stop; i += lanes) {
        lanes = lanes_from(i, stop);
        const vec x = load_some(c.x + i, lanes), y = load_some(c.y + i, lanes);
        if (family <= BITS && !lanes_of(is_big(x | y)) && combine_small(family, c.how, c.r + i, x, y, lanes))
            continue;
        const vec lengths = greater_of(stored_lengths(x), stored_lengths(y));
        if (any_exceeds(lengths, CELL_LANE_LIMBS))
            break;
        FOR_LENGTHS(lengths, if (!combine_big(family, c.how, c.r + i, x, y, n, lanes, &next)) break)
    }
    *c.free = next;
    return i;
}

static size_t add_bundles(const void *c, size_t start, size_t stop)
{
    return combine_all(SUM, *(const Combining *)c, start, stop);
}

/* Goes on while operands and sums have at least n - 1 >= 2 limbs, and operands at most n. Where the signs differ, the
 * magnitudes are added as ones' complements: x + ~y is x - y - 1 if it carries, and otherwise ~(y - x). */
INLINE size_t add_nearly_full(Combining c, size_t i, size_t stop, size_t n, int signs_may_differ)
{
    limb *next = *c.free;
    for (; i < stop; i++) {
        const limb differ = (limb)((c.x[i] ^ c.y[i]) >> 63) ^ -(limb)(c.how == CELLS_SUBTRACT);
        const limb x_excess = excess_of(c.x[i], n - 1), y_excess = excess_of(c.y[i], n - 1);
        if (((x_excess | y_excess) & ~ONE_LIMB) || (differ && !signs_may_differ))
            break;
        const limb *x_limbs = limbs_of(c.x[i]), *y_limbs = limbs_of(c.y[i]);
        limb x[CELL_LANE_LIMBS + 1], y[CELL_LANE_LIMBS], sign = (limb)c.x[i];
        UNROLL for (size_t j = 0; j < n; j++)
            x[j] = x_limbs[j], y[j] = y_limbs[j];
        x[n - 1] *= x_excess / ONE_LIMB, y[n - 1] *= y_excess / ONE_LIMB;

        limb carry = add_flipped(x, x, y, n, signs_may_differ ? differ : 0, 0);
        if (signs_may_differ) {
            const limb borrowed = differ & ~carry;
            if (__builtin_add_overflow(x[0], differ & carry & 1, x))
                break;
            UNROLL for (size_t j = 0; j < n; j++)
                x[j] ^= borrowed;
            sign ^= borrowed, carry &= ~differ;
        }
        const limb high = carry | x[n - 1];
        if (!(high | x[n - 2]))
            break;
        x[n] = 1;
        c.r[i] = keep_big(&next, x, n + 1, n - !high - carry, sign);
    }
    *c.free = next;
    return i;
}

static size_t add_run(const void *combining, size_t start, size_t stop)
{
    const Combining c = *(const Combining *)combining;
    static_assert(CELL_LANE_LIMBS == 16, "every length has a case");
    switch (larger(stored_length(c.x[start]), stored_length(c.y[start]))) {
#define ADD_RUN(n) case n: return add_nearly_full(c, add_nearly_full(c, start, stop, n, 0), stop, n, 1);
    case 2:
        ADD_RUN(3) ADD_RUN(4) ADD_RUN(5) ADD_RUN(6) ADD_RUN(7) ADD_RUN(8) ADD_RUN(9)
        ADD_RUN(10) ADD_RUN(11) ADD_RUN(12) ADD_RUN(13) ADD_RUN(14) ADD_RUN(15) ADD_RUN(16)
    default:
        return start;
    }
}

static size_t combine(Combination how, cell *r, const cell *x, const cell *y, size_t count, limb **free)
{
    const Combining c = {how, r, x, y, free};
    switch (how) {
    case CELLS_ADD:
    case CELLS_SUBTRACT:
        return in_runs_or_bundles(add_run, add_bundles, &c, count);
    case CELLS_SHIFT_DOWN:
        return combine_all(SHIFT_DOWN, c, 0, count);
    case CELLS_REDUCE:
        return combine_all(REDUCE, c, 0, count);
    default:
        return combine_all(BITS, c, 0, count);
    }
}

/* One term at a time, on the total's magnitude. Its sign and its length seldom change, so they may be branches. */
INLINE void accumulate_all(cell *r, const cell *terms, size_t count, size_t n, limb **free)
{
    limb total[CELL_LANE_LIMBS + 1], x[CELL_LANE_LIMBS + 1], *next = *free, sign = (limb)(r[-1] >> 63);
    load_padded(total, r[-1], n + 1);
    for (size_t i = 0; i < count; i++) {
        const limb differ = (limb)(terms[i] >> 63) ^ sign;
        load_padded(x, terms[i], n);
        x[n] = 0;
        add_flipped(total, total, x, n + 1, differ, differ);
        if ((int64_t)total[n] < 0)
            add_flipped(total, NO_LIMBS, total, n + 1, ~(limb)0, ~(limb)0), sign = ~sign;
        if (total[n] | total[n - 1]) {
            r[i] = keep_big(&next, total, n + 1, n + (total[n] != 0), sign);
            continue;
        }
        size_t length = total[0] >> CELL_SMALL_BITS != 0;
        UNROLL for (size_t j = 1; j < n - 1; j++)
            length = total[j] ? j + 1 : length;
        r[i] = length ? keep_big(&next, total, n - 1, length, sign) : (cell)(((total[0] ^ sign) - sign) << 1);
    }
    *free = next;
}

static void accumulate(cell *r, const cell *terms, size_t count, size_t widest, limb **free)
{
    FOR_LENGTHS(every(widest), accumulate_all(r, terms, count, n, free))
}
