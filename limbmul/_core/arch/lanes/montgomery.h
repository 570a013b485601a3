/* Montgomery's product. Nothing is carried until a column is cancelled or the result is written, so a column must
 * hold both a b and q m. */

/* Column j of q m, for the digits q[first, last]. Its high halves are left in `high` for the next column. */
INLINE vec add_column(vec low, vec *high, const vec *q, const vec *m, size_t j, size_t first, size_t last, vec spare)
{
    vec upper = {0};
    low += *high << spare;
    m = read_afresh(m);
    UNROLL for (size_t s = first; s <= last; s++) {
        low = mul_low(low, q[s], m[j - s]);
        upper = mul_high(upper, q[s], m[j - s]);
    }
    *high = upper;
    return low;
}

/* Adds the multiple q m that clears the lowest `count` <= d columns. The digits of q stay in registers. */
INLINE void cancel_digits(vec *restrict columns, const vec *restrict m, vec inverse, size_t d, size_t radix,
                          size_t count)
{
    const vec spare = splat(MULTIPLIER_BITS - radix);
    vec q[CANCELLED_DIGITS], high = {0}, carry = {0};
    UNROLL for (size_t j = 0; j < count; j++) {
        vec low = j ? add_column(columns[j], &high, q, m, j, 0, j - 1, spare) + carry : columns[0];
        q[j] = mul_low(splat(0), low, inverse) & radix_mask(radix);
        carry = carry_of(mul_low(low, q[j], m[0]), radix);
        high = mul_high(high, q[j], m[0]);
    }
    columns[count] += carry;
    for (size_t j = count; j < d; j++)
        columns[j] = add_column(columns[j], &high, q, m, j, 0, count - 1, spare);
    UNROLL for (size_t j = 0; j < count; j++)
        columns[d + j] = add_column(columns[d + j], &high, q, m + d, j, j + 1, count - 1, spare);
}

static void montgomery(limb *r, const limb *a, const limb *b, const limb *modulus, const Tiling *tiling, limb *work)
{
    const size_t d = tiling->digits, radix = tiling->radix, size = vectors_in(tiling);
    const Tiler tiler = tiler_for(tiling, NULL);
    for (size_t slice = 0, at = 0; slice < SLICES; slice++, at += size) {
        const vec *m = (const vec *)modulus + at, inverse = ((const vec *)modulus)[SLICES * size + slice];
        vec *columns = (vec *)work, *low = columns;
        multiply_tiled(&tiler, tiling->levels, columns, (const vec *)a + at, b ? (const vec *)b + at : NULL,
                       columns + 2 * size);
        for (; low + CANCELLED_DIGITS <= columns + d; low += CANCELLED_DIGITS)
            cancel_digits(low, m, inverse, d, radix, CANCELLED_DIGITS);
        static_assert(CANCELLED_DIGITS <= 10, "every rest needs a case");
        switch (d % CANCELLED_DIGITS) {
#define CANCEL_REST(count) \
    case count: cancel_digits(low, m, inverse, d, radix, lesser(count, CANCELLED_DIGITS)); break;
            CANCEL_REST(1) CANCEL_REST(2) CANCEL_REST(3) CANCEL_REST(4) CANCEL_REST(5)
            CANCEL_REST(6) CANCEL_REST(7) CANCEL_REST(8) CANCEL_REST(9)
        }
        propagate((vec *)r + at, columns + d, d, radix);
        clear((vec *)r + at, d, size);
    }
}

static void write_reduced(Rows rows, size_t n, const limb *x, const limb *modulus, const Tiling *tiling, limb *work)
{
    for (size_t row = 0, at = 0; row < LANE_ROWS; row += LANES, at += vectors_in(tiling)) {
        reduce_once((vec *)work, (const vec *)x + at, (const vec *)modulus + at, tiling->digits, tiling->radix);
        write_lanes(rows_from(rows, row), n, (const vec *)work, tiling->radix);
    }
}

/* Multiplies a group by 2^e, for e <= radix, if that still fits its digits. */
INLINE void shift_group(limb *group, size_t e, const Tiling *tiling)
{
    for (size_t slice = 0; slice < SLICES; slice++) {
        vec *x = (vec *)group + slice * vectors_in(tiling), carry = {0};
        for (size_t i = 0; i < tiling->digits; i++) {
            const vec digit = x[i];
            x[i] = (digit << splat(e) & radix_mask(tiling->radix)) | carry;
            carry = digit >> splat(tiling->radix - e);
        }
    }
}

/* The lanes divide by 2^excess more than B^n, so a goes in that much higher. A square takes half of that twice. */
static void montgomery_rows(const Residues *residues, const Tiling *tiling, limb *scratch)
{
    const Residues p = *residues;
    const Rows no_signs = {NULL, 0};
    const size_t size = lane_form_limbs(*tiling), excess = lane_form_bits(*tiling) - 64 * p.n;
    const int is_square = p.a.first == p.b.first && p.a.stride == p.b.stride && excess % 2 == 0;
    limb *a = scratch, *b = a + size, *m = b + size, *work = m + 2 * size;
    read_groups(m, (Rows){(char *)p.m, 0}, no_signs, 1, p.n, tiling);
    for (size_t lane = 0; lane < LANE_ROWS; lane++)
        m[size + lane] = p.inverse;
    for (size_t row = 0; row < p.count; row += LANE_ROWS) {
        read_groups(a, rows_from(p.a, row), no_signs, 1, p.n, tiling);
        shift_group(a, is_square ? excess / 2 : excess, tiling);
        if (!is_square && (p.b.stride || !row))
            read_groups(b, rows_from(p.b, row), no_signs, 1, p.n, tiling);
        montgomery(a, a, is_square ? NULL : b, m, tiling, work);
        write_reduced(rows_from(p.r, row), p.n, a, m, tiling, work);
    }
}
