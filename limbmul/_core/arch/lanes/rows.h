/* Rows to and from the lane form of narrow.h. Four digits are a block of radix / 2 bytes, which moves as 16: those of
 * the even rows side by side in one vector, and those of the odd rows in another. A row's last blocks go through its
 * last 16 bytes, so nothing outside it is touched. A back end defines these, which work on each 16 bytes of a vector:
 *
 *   bytes, BYTE_NUMBERS                   a vector of signed bytes; 0 to 15
 *   pick_bytes(x, picks)                  byte picks[i] of x, or zero where that is negative
 *   low_limbs(x, y), high_limbs(x, y)     the lower or the upper limb of x, and then that of y
 *   load_alternate(rows, first, byte)     from that byte of every second row; store_alternate is the reverse
 *   load_single_limbs(rows, first)        zero, and then the only limb of every second row
 */

typedef struct {
    vec even, odd;
} RowBlocks;

/* Byte i becomes byte i + by if that is in [0, end), and otherwise zero. */
INLINE RowBlocks moved_down(RowBlocks x, ptrdiff_t by, ptrdiff_t end)
{
    const bytes from = BYTE_NUMBERS + (signed char)by, picks = from | (from >= (signed char)end);
    return (RowBlocks){pick_bytes(x.even, picks), pick_bytes(x.odd, picks)};
}

INLINE RowBlocks load_blocks(Rows rows, ptrdiff_t byte)
{
    return (RowBlocks){load_alternate(rows, 0, byte), load_alternate(rows, 1, byte)};
}

INLINE void store_blocks(Rows rows, ptrdiff_t byte, RowBlocks x)
{
    store_alternate(rows, 0, byte, x.even);
    store_alternate(rows, 1, byte, x.odd);
}

/* A row of one limb has only the upper half of its last 16 bytes. */
INLINE RowBlocks load_ends(Rows rows, size_t n)
{
    if (n > 1)
        return load_blocks(rows, 8 * (ptrdiff_t)n - 16);
    return (RowBlocks){load_single_limbs(rows, 0), load_single_limbs(rows, 1)};
}

INLINE void store_ends(Rows rows, size_t n, RowBlocks x)
{
    if (n > 1)
        store_blocks(rows, 8 * (ptrdiff_t)n - 16, x);
    else
        UNROLL for (size_t row = 0; row < LANES; row++)
            *row_at(rows, row) = (row % 2 ? x.odd : x.even)[row | 1];
}

/* Writes the first `count` of their four digits. */
INLINE void split_blocks(vec *digits, size_t count, RowBlocks x, size_t radix)
{
    const vec low = low_limbs(x.even, x.odd), high = high_limbs(x.even, x.odd);
    const vec four[4] = {low, low >> radix, low >> 2 * radix | high << (64 - 2 * radix), high >> (3 * radix - 64)};
    UNROLL for (size_t j = 0; j < 4; j++)
        if (j < count)
            digits[j] = four[j] & radix_mask(radix);
}

/* The bytes above each block are left as garbage. */
INLINE RowBlocks join_columns(const vec *columns, vec *carry, size_t radix)
{
    vec four[4];
    UNROLL for (size_t j = 0; j < 4; j++) {
        const vec sum = columns[j] + *carry;
        four[j] = j < 3 ? sum & radix_mask(radix) : sum;
        *carry = sum >> radix;
    }
    const vec low = four[0] | four[1] << radix | four[2] << 2 * radix;
    const vec high = four[2] >> (64 - 2 * radix) | four[3] << (3 * radix - 64);
    return (RowBlocks){low_limbs(low, high), high_limbs(low, high)};
}

INLINE void read_in_radix(vec *restrict digits, size_t count, Rows rows, size_t n, size_t radix)
{
    const ptrdiff_t step = (ptrdiff_t)radix / 2, last = 8 * (ptrdiff_t)n - 16;
    ptrdiff_t byte = 0;
    size_t i = 0;
    for (; byte <= last && i + 4 <= count; byte += step, i += 4)
        split_blocks(digits + i, 4, load_blocks(rows, byte), radix);
    for (; byte < last + 16 && i < count; byte += step, i += 4) {
        const RowBlocks x = byte <= last ? load_blocks(rows, byte) : moved_down(load_ends(rows, n), byte - last, 16);
        split_blocks(digits + i, count - i, x, radix);
    }
    clear(digits, i, count);
}

INLINE void write_in_radix(Rows rows, size_t n, const vec *restrict columns, size_t radix)
{
    const ptrdiff_t step = (ptrdiff_t)radix / 2, last = 8 * (ptrdiff_t)n - 16;
    ptrdiff_t byte = 0;
    vec carry = {0};
    for (; byte + step <= last; byte += step, columns += 4)
        store_blocks(rows, byte, join_columns(columns, &carry, radix));

    RowBlocks ends = {{0}, {0}};
    for (; byte < last + 16; byte += step, columns += 4) {
        const RowBlocks x = join_columns(columns, &carry, radix), part = moved_down(x, last - byte, step);
        if (byte < last)
            store_blocks(rows, byte, x);
        ends = (RowBlocks){ends.even | part.even, ends.odd | part.odd};
    }
    store_ends(rows, n, ends);
}

INLINE void read_short(vec *digits, Rows rows, size_t n)
{
    UNROLL for (size_t row = 0; row < LANES; row++)
        prefetch_ahead(row_at(rows, row), rows, n);
    read_in_radix(digits, digits_in(n, SHORT_RADIX), rows, n, SHORT_RADIX);
}

static void read_lanes(vec *digits, size_t count, Rows rows, size_t n, size_t radix)
{
    if (radix == SHORT_RADIX)
        read_in_radix(digits, count, rows, n, SHORT_RADIX);
    else
        read_in_radix(digits, count, rows, n, LEAST_RADIX);
}

static void write_lanes(Rows rows, size_t n, const vec *columns, size_t radix)
{
    if (radix == SHORT_RADIX)
        write_in_radix(rows, n, columns, SHORT_RADIX);
    else
        write_in_radix(rows, n, columns, LEAST_RADIX);
}
