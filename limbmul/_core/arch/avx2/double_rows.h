/* Rows to and from lane form in doubles, by ../lanes/rows.h. */

enum { BLOCK_DIGITS = 2 };

/* A shift by a vector from this table is one instruction, and by a count from a general register two. */
#define SPLAT(e) {e, e, e, e}
#define FOUR_COUNTS(e) SPLAT(e), SPLAT(e + 1), SPLAT(e + 2), SPLAT(e + 3)
#define SIXTEEN_COUNTS(e) FOUR_COUNTS(e), FOUR_COUNTS(e + 4), FOUR_COUNTS(e + 8), FOUR_COUNTS(e + 12)
static const vec COUNTS[64] = {SIXTEEN_COUNTS(0), SIXTEEN_COUNTS(16), SIXTEEN_COUNTS(32), SIXTEEN_COUNTS(48)};

INLINE void split_block(vec *digits, size_t count, Block x, size_t skew, size_t radix)
{
    const vec two[2] = {x.low >> COUNTS[skew], x.low >> COUNTS[skew + radix] | x.high << COUNTS[64 - skew - radix]};
    UNROLL for (size_t j = 0; j < 2; j++)
        if (j < count)
            digits[j] = (vec)((reals)((two[j] & radix_mask(radix)) | (vec)every(0x1p52)) - every(0x1p52));
}

/* AVX2 cannot shift with a sign. So each column borrows 2^COLUMN_BITS from the next, and every excess holds a loan. */
typedef struct {
    vec excess;     /* of the last column over its digit */
    vec last_digit; /* whose top bits share a byte with the next block */
} Carry;

INLINE limb loan(size_t radix) { return (limb)1 << (COLUMN_BITS - radix); }
INLINE Carry first_carry(size_t radix) { return (Carry){splat(loan(radix)), {0}}; }

INLINE Block join_block(const vec *columns, Carry *carry, size_t skew, size_t radix)
{
    const vec shared = radix % 4 ? carry->last_digit >> COUNTS[radix - skew] : splat(0);
    vec two[2];
    UNROLL for (size_t j = 0; j < 2; j++) {
        vec column = columns[j] + (((limb)1 << COLUMN_BITS) - loan(radix));
        __asm__("" : "+x"(column)); /* This keeps that addition out of the chain of carries. */
        column += carry->excess;
        carry->excess = column >> radix;
        two[j] = j && radix % 4 == 0 ? column : column & radix_mask(radix); /* The next block covers whole bytes. */
    }
    carry->last_digit = two[1];
    return (Block){shared | two[0] << COUNTS[skew] | two[1] << COUNTS[skew + radix],
                   two[1] >> COUNTS[64 - skew - radix]};
}

#include "../lanes/rows.h"

#define EACH_RADIX(X) X(42) X(43) X(44) X(47) X(48)
static_assert(LEAST_RADIX == 42 && MULTIPLIER_BITS == 48, "EACH_RADIX lists those of radix_for");

static void read_lanes(vec *digits, size_t count, Rows rows, size_t n, size_t radix)
{
#define READ_IN(radix) case radix: read_in_radix(digits, count, rows, 8 * n, radix); break;
    switch (radix) { EACH_RADIX(READ_IN) }
}

static void write_lanes(Rows rows, size_t n, const vec *columns, size_t radix)
{
#define WRITE_IN(radix) case radix: write_in_radix(rows, 8 * n, columns, first_carry(radix), radix); break;
    switch (radix) { EACH_RADIX(WRITE_IN) }
}
