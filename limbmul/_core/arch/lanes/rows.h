/* Rows to and from lane form, a block of digits at a time. A block moves as 16 bytes: those of the even rows side by
 * side in one vector, and those of the odd rows in another. A row's last blocks go through its last 16 bytes, so
 * nothing outside it is touched. The lane form defines these:
 *
 *   BLOCK_DIGITS, Carry                         the digits of a block; what one block passes to the next
 *   split_block(digits, count, x, skew, radix)  the first `count` digits of a Block, which start `skew` < 8 bits up
 *   join_block(columns, &carry, skew, radix)    the reverse, which may leave garbage in the bytes above the block
 *
 * The back end defines these, which work on each 16 bytes of a vector:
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
INLINE RowBlocks load_ends(Rows rows, ptrdiff_t last)
{
    return last >= 0 ? load_blocks(rows, last) : (RowBlocks){load_single_limbs(rows, 0), load_single_limbs(rows, 1)};
}

INLINE void store_ends(Rows rows, ptrdiff_t last, RowBlocks x)
{
    if (last >= 0)
        store_blocks(rows, last, x);
    else
        UNROLL for (size_t row = 0; row < LANES; row++)
            *row_at(rows, row) = (row % 2 ? x.odd : x.even)[row | 1];
}

INLINE Block in_lanes(RowBlocks x) { return (Block){low_limbs(x.even, x.odd), high_limbs(x.even, x.odd)}; }
INLINE RowBlocks in_rows(Block x) { return (RowBlocks){low_limbs(x.low, x.high), high_limbs(x.low, x.high)}; }

/* It is the constant 0 if blocks are whole bytes. */
INLINE size_t skew_at(ptrdiff_t bit, ptrdiff_t step) { return step % 8 ? (size_t)bit % 8 : 0; }

/* The rows have `size` bytes, which is 8 or at least 16. */
INLINE void read_in_radix(vec *restrict digits, size_t count, Rows rows, size_t size, size_t radix)
{
    const ptrdiff_t step = (ptrdiff_t)(BLOCK_DIGITS * radix), last = (ptrdiff_t)size - 16;
    ptrdiff_t bit = 0;
    size_t i = 0;
    for (; bit >> 3 <= last && i + BLOCK_DIGITS <= count; bit += step, i += BLOCK_DIGITS)
        split_block(digits + i, BLOCK_DIGITS, in_lanes(load_blocks(rows, bit >> 3)), skew_at(bit, step), radix);
    for (ptrdiff_t byte; (byte = bit >> 3) < last + 16 && i < count; bit += step, i += BLOCK_DIGITS) {
        const RowBlocks x = byte <= last ? load_blocks(rows, byte) : moved_down(load_ends(rows, last), byte - last, 16);
        split_block(digits + i, count - i, in_lanes(x), skew_at(bit, step), radix);
    }
    clear(digits, i, count);
}

/* Returns the carry out of the last block. */
INLINE Carry write_in_radix(Rows rows, size_t size, const vec *restrict columns, Carry carry, size_t radix)
{
    const ptrdiff_t step = (ptrdiff_t)(BLOCK_DIGITS * radix), last = (ptrdiff_t)size - 16;
    ptrdiff_t bit = 0;
    for (; (bit + step) >> 3 <= last; bit += step, columns += BLOCK_DIGITS)
        store_blocks(rows, bit >> 3, in_rows(join_block(columns, &carry, skew_at(bit, step), radix)));

    RowBlocks ends = {{0}, {0}};
    for (ptrdiff_t byte; (byte = bit >> 3) < last + 16; bit += step, columns += BLOCK_DIGITS) {
        const RowBlocks x = in_rows(join_block(columns, &carry, skew_at(bit, step), radix));
        const RowBlocks part = moved_down(x, last - byte, ((bit + step) >> 3) - byte);
        if (byte < last)
            store_blocks(rows, byte, x);
        ends = (RowBlocks){ends.even | part.even, ends.odd | part.odd};
    }
    store_ends(rows, last, ends);
    return carry;
}
