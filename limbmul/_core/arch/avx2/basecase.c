/* Schoolbook products in doubles that hold 48-bit digits, eight columns at a time. columns.S has the inner loop.
 *
 * Doubles from 2^100 to 2^101 are 2^48 apart. So a fused multiply-add onto such a `high` sum takes a product rounded
 * to a multiple of 2^48, and the change in the sum is exact. A second one gives what was rounded off, an integer below
 * 2^48 in magnitude, which is exact too and joins the `low` sum. That holds for any direction of rounding, and nothing
 * is subnormal, so the thread's floating-point mode does not matter.
 *
 * A product is at most 2 (2^48 - 1)^2 < 2^97 - 2^48, since a square doubles one factor. After eight of them `high`,
 * from 2^100, is still below 2^101, and `low`, from 3 * 2^51, is still between 2^52 and 2^53. Their exponents have
 * not changed, so their bits count in steps of 2^48 and of 1, and are added up as integers from there on.
 *
 * Each digit of b adds less than 2^49 + 2^48 to a column, so a column and its carry are far inside a signed limb.
 */
#include <immintrin.h>
#include <string.h>

#include "../scalar.h"
#include "../exact_doubles.h"

enum {
    DIGIT_BYTES = 6,
    GROUP = 4,     /* digits in a vector, which are three limbs */
    BLOCK = 8,     /* columns that are summed together */
    OVERRUN = 2,   /* fma_finish_block takes three digits of b at a time */
    SEGMENT = 256, /* columns for which a is converted at once */
    MAX_DIGITS = (BASECASE_LIMBS + 2) / 3 * GROUP,
};
static_assert(4 * MAX_DIGITS < 1 << (63 - 48), "a column must fit a signed limb");

typedef limb Columns __attribute__((vector_size(8 * GROUP))); /* in two's complement */

typedef struct {
    Columns low[2], high[2]; /* the high parts belong one column further up */
} ColumnSums;

/* Adds a[l + i] b[-i] to each column l of the block, for i < count and up to OVERRUN more. Then moves the block to
 * `bytes`, with two bytes of junk after them, and leaves it zero. Returns the carry into the next block. */
int64_t fma_finish_block(char *bytes, const double *a, const double *b, ptrdiff_t count, int64_t carry, ColumnSums *block);

INLINE ptrdiff_t digits_in(size_t limbs) { return (8 * limbs + DIGIT_BYTES - 1) / DIGIT_BYTES; }
INLINE ptrdiff_t least(ptrdiff_t x, ptrdiff_t y) { return x < y ? x : y; }
INLINE ptrdiff_t most(ptrdiff_t x, ptrdiff_t y) { return x > y ? x : y; }

/* The digits of three limbs, given as limbs 0, 1, 1 and 2. */
INLINE __m256d digits_of(__m256i limbs)
{
    const Columns bytes = {0x8080050403020100, 0x80800b0a09080706, 0x8080090807060504, 0x80800f0e0d0c0b0a};
    const __m256d unit_ulp = _mm256_set1_pd(0x1p52);
    return (__m256d)(_mm256_shuffle_epi8(limbs, (__m256i)bytes) | (__m256i)unit_ulp) - unit_ulp;
}

/* Writes `scale` times the digits [from, to) of x, which are zero beyond either end of it, in whole groups. */
INLINE void read_digits(double *digits, const limb *x, ptrdiff_t limbs, ptrdiff_t from, ptrdiff_t to, double scale)
{
    for (ptrdiff_t i = from / GROUP * 3; from < to; from += GROUP, digits += GROUP, i += 3) {
        __m256d group = {0};
        if (i >= 0 && i + 3 <= limbs) {
            group = digits_of(_mm256_loadu2_m128i((const __m128i *)(x + i + 1), (const __m128i *)(x + i)));
        } else if (i >= 0 && i < limbs) {
            limb second = i + 1 < limbs ? x[i + 1] : 0;
            group = digits_of(_mm256_setr_epi64x(x[i], second, second, 0));
        }
        _mm256_store_pd(digits, scale * group);
    }
}

/* The last terms of a square's block, a[l - j] doubled[j]: whole below the diagonal, halved on it, and none above. */
INLINE void set_diagonal(ColumnSums *block, const double *a, const double *doubled)
{
    static const double weights[] = {0, 0, 0.5, 1, 1, 1, 1, 1, 1, 1};
    const __m256d empty_low = _mm256_set1_pd(0x3p51), empty_high = _mm256_set1_pd(0x1p100);
    UNROLL for (ptrdiff_t half = 0; half < 2; half++) {
        __m256d low = empty_low, high = empty_high;
        UNROLL for (ptrdiff_t j = 0; j < 2 + 2 * half; j++) {
            __m256d x = _mm256_loadu_pd(weights + 2 + GROUP * half - 2 * j) * _mm256_loadu_pd(a + GROUP * half - j);
            __m256d y = _mm256_set1_pd(doubled[j]), before = high;
            high = _mm256_fmadd_pd(x, y, before);
            low += _mm256_fmadd_pd(x, y, before - high);
        }
        block->low[half] = (Columns)low - (Columns)empty_low;
        block->high[half] = (Columns)high - (Columns)empty_high;
    }
}

/* As `mul_part`, for an a of any length. It skips whole products of digits, whose columns lie below B^start. For each
 * digit of b that is less than 2^48 B^start, and there are fewer than 2^16 of them. */
INLINE void multiply(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop, int square)
{
    _Alignas(32) double b_room[GROUP + MAX_DIGITS + GROUP], a_room[MAX_DIGITS + SEGMENT + GROUP];
    char bytes[DIGIT_BYTES * SEGMENT + 2];
    const double *b_digits = b_room + GROUP;
    const ptrdiff_t a_count = digits_in(m), b_count = digits_in(n), end = digits_in(stop);
    int64_t carry = 0;
    ColumnSums block;
    block.low[0] = block.low[1] = block.high[0] = block.high[1] = (Columns){0};

    read_digits(b_room, b, n, -GROUP, b_count + (square ? GROUP : 0), square ? 2 : 1);
    for (ptrdiff_t first = 8 * start / DIGIT_BYTES / GROUP * GROUP; first < end; first += SEGMENT) {
        /* The blocks from `first` to `next` read the digits of a from `lowest` to below `highest`. */
        const ptrdiff_t next = first + least((end - first + BLOCK - 1) & -BLOCK, SEGMENT);
        const ptrdiff_t lowest = most(first - b_count, -BLOCK) & -GROUP;
        const ptrdiff_t highest = least(next, a_count + BLOCK - 1) + OVERRUN;
        read_digits(a_room, a, m, lowest, highest, 1);

        for (ptrdiff_t c = first; c < next; c += BLOCK) {
            /* Column c + l takes a[c + l - j] b[j], for j from `top` down to `bottom`. */
            const ptrdiff_t top = (square ? c / 2 : least(c + BLOCK, b_count)) - 1, bottom = most(c + 1 - a_count, 0);
            const double *x = a_room + (c - top - lowest), *y = b_digits + top;
            if (square)
                set_diagonal(&block, x - 1, y + 1);
            carry = fma_finish_block(bytes + DIGIT_BYTES * (c - first), x, y, top + 1 - bottom, carry, &block);
        }
        _mm256_zeroupper();
        const ptrdiff_t from = most(DIGIT_BYTES * first, 8 * start), to = least(DIGIT_BYTES * next, 8 * stop);
        memcpy((char *)r + (from - 8 * start), bytes + (from - DIGIT_BYTES * first), to - from);
    }
}

static void vector_mul_part(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop)
{
    multiply(r, a, m, b, n, start, stop, 0);
}

static void vector_sqr(limb *r, const limb *a, size_t n) { multiply(r, a, n, a, n, 0, 2 * n, 1); }

/* Changing the radix and back pays only from about these sizes: m (n - 7) for a product, and n for a square. */
enum { LEAST_VECTOR_PRODUCT = 190, LEAST_VECTOR_SQUARE = 28 };

INLINE int suits_vectors(size_t m, size_t n) { return m * minus_or_zero(n, 7) >= LEAST_VECTOR_PRODUCT; }

static void mul(limb *r, const limb *a, size_t m, const limb *b, size_t n)
{
    if (suits_vectors(m, n))
        vector_mul_part(r, a, m, b, n, 0, m + n);
    else
        scalar_mul(r, a, m, b, n);
}

static void mul_part(limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop)
{
    (suits_vectors(m, n) ? vector_mul_part : scalar_mul_part)(r, a, m, b, n, start, stop);
}

static void sqr(limb *r, const limb *a, size_t n) { (n >= LEAST_VECTOR_SQUARE ? vector_sqr : scalar_sqr)(r, a, n); }

void install_avx2_basecase(Kernels *kernels)
{
    kernels->mul = mul;
    kernels->sqr = sqr;
    kernels->mul_part = mul_part;
}
