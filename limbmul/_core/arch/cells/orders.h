/* Comparisons, which seldom need more than the top limbs. */

INLINE vec top_limbs(vec cells, vec lengths)
{
    const vec last = (cells & CELL_ADDRESS) + 8 * lengths - 8;
    const Addresses addresses = addresses_in(choose(is_big(cells), last, every((uintptr_t)NO_LIMBS)));
    vec tops = {0};
    prefetch_quads(&addresses, 0);
    UNROLL for (int lane = 0; lane < LANES; lane++)
        tops[lane] = *addresses.at[lane];
    return tops | small_magnitudes(cells);
}

/* Signs, then lengths, then top limbs decide. Only where all three agree are the other limbs read. */
INLINE vec in_order(vec x, vec y, int orders)
{
    vec less = exceeds(y, x), greater = exceeds(x, y);
    if (lanes_of(is_big(x | y))) {
        const vec m = stored_lengths(x), n = stored_lengths(y), p = top_limbs(x, m), q = top_limbs(y, n);
        const vec level = (vec)(m == n), differ = is_negative(x ^ y);
        vec shorter = exceeds(n, m) | (level & (vec)(p < q)), longer = exceeds(m, n) | (level & (vec)(p > q));
        for (unsigned tied = lanes_of(~(shorter | longer | differ | (vec)(x == y))); tied; tied &= tied - 1) {
            const int lane = __builtin_ctz(tied);
            const limb *u = (const limb *)(x[lane] & CELL_ADDRESS), *v = (const limb *)(y[lane] & CELL_ADDRESS);
            size_t j = m[lane] - 1;
            while (j && u[j] == v[j])
                j--;
            const vec here = (vec)(lane_numbers() == (limb)lane);
            shorter |= here & -(limb)(u[j] < v[j]), longer |= here & -(limb)(u[j] > v[j]);
        }
        less = choose(differ, is_negative(x), choose(is_negative(x), longer, shorter));
        greater = choose(differ, is_negative(y), choose(is_negative(x), shorter, longer));
    }
    const vec wanted = (less & CELLS_LESS) | (greater & CELLS_GREATER) | (~(less | greater) & CELLS_EQUAL);
    return (vec)((wanted & (limb)orders) != 0);
}

/* One of `flags` and `picks` is null. */
typedef struct {
    char *flags;
    cell *picks;
    const cell *x, *y;
    int orders;
} Ordering;

static size_t order_bundles(const void *ordering, size_t i, size_t stop)
{
    const Ordering o = *(const Ordering *)ordering;
    for (size_t lanes; i < stop; i += lanes) {
        lanes = lanes_from(i, stop);
        const vec x = load_some(o.x + i, lanes), y = load_some(o.y + i, lanes);
        if (lanes_of((vec)(stored_lengths(x) == CELL_LONG) | (vec)(stored_lengths(y) == CELL_LONG)))
            break;
        const vec holds = in_order(x, y, o.orders);
        if (o.picks) {
            store_some(o.picks + i, lanes, choose(holds, x, y));
            continue;
        }
        /* Byte k keeps bit k of the mask, and adding 127 moves it to the top of that byte. */
        const limb ones = 0x0101010101010101, bytes = ((lanes_of(holds) * ones & 0x8040201008040201) + 127 * ones) >> 7 & ones;
        if (lanes == LANES)
            memcpy(o.flags + i, &bytes, LANES);
        else
            for (size_t lane = 0; lane < lanes; lane++)
                o.flags[i + lane] = (char)(bytes >> 8 * lane);
    }
    return i;
}

/* Goes on while all have one length, and the top limbs differ. */
static size_t order_run(const void *ordering, size_t i, size_t stop)
{
    const Ordering o = *(const Ordering *)ordering;
    const size_t n = stored_length(o.x[i]);
    if (!n || n == CELL_LONG)
        return i;
    for (; i < stop && !(excess_of(o.x[i], n) | excess_of(o.y[i], n)); i++) {
        const cell x = o.x[i], y = o.y[i];
        const limb p = limbs_of(x)[n - 1], q = limbs_of(y)[n - 1];
        if (p == q)
            break;
        const limb less = ((limb)x ^ (-(limb)(p < q) & ~(limb)(x ^ y))) >> 63;
        const int holds = o.orders >> 2 * (less ^ 1) & 1;
        static_assert(CELLS_LESS == 1 && CELLS_GREATER == 1 << 2, "that shift picks one of these");
        if (o.picks)
            o.picks[i] = y ^ ((x ^ y) & -(cell)holds);
        else
            o.flags[i] = (char)holds;
    }
    return i;
}

static size_t compare(char *r, const cell *x, const cell *y, size_t count, int orders)
{
    return in_runs_or_bundles(order_run, order_bundles, &(Ordering){r, NULL, x, y, orders}, count);
}

static size_t pick(cell *r, const cell *x, const cell *y, size_t count, int orders)
{
    return in_runs_or_bundles(order_run, order_bundles, &(Ordering){NULL, r, x, y, orders}, count);
}
