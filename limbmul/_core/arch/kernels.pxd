# arch/kernels.h documents each of these.
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint64_t


cdef extern from "kernels.h" nogil:
    ctypedef uint64_t limb
    ctypedef unsigned long long double_limb  # 128 bits

    enum:
        NTT_PRIMES
        NTT_PRIME_BITS
        NTT_MAX_SIDE
        NTT_SPILL_LIMBS

    ctypedef struct Matrix:
        size_t rows, height, width, strip, stride
        unsigned digit_bits

    ctypedef enum RowWork:
        ROWS_PREPARE, ROWS_MULTIPLY, ROWS_REUSE, ROWS_SQUARE, ROWS_SUM

    ctypedef struct RowFactors:
        limb *x
        limb *y
        size_t terms, spacing

    ctypedef struct Transform:
        size_t lanes
        void (*build_tables)() noexcept nogil
        void (*forward_strip)(const Matrix *, size_t, limb *, const limb *, const char *, size_t, size_t) noexcept nogil
        void (*inverse_strip)(const Matrix *, size_t, limb *) noexcept nogil
        void (*scatter)(const Matrix *, limb *, const limb *, size_t) noexcept nogil
        void (*gather)(const Matrix *, limb *, const limb *, size_t) noexcept nogil
        void (*convolve_rows)(
            const Matrix *, size_t, RowWork, limb *, const RowFactors *, size_t, size_t, limb *
        ) noexcept nogil
        void (*recombine)(const Matrix *, limb **, limb *, size_t, limb *) noexcept nogil
        void (*reconstruct)(const Matrix *, limb **, size_t, limb *, size_t, size_t) noexcept nogil
        void (*multiply_points)(size_t, limb *, const RowFactors *, size_t) noexcept nogil

    enum:
        BASECASE_LIMBS
        SMALL_LIMBS
        LANE_ROWS
        LANE_LIMBS

    ctypedef struct Rows:
        char *first
        ptrdiff_t stride

    ctypedef struct Signed:
        Rows magnitudes
        const char *signs

    limb *row_at(Rows rows, size_t i) noexcept
    Rows rows_from(Rows rows, size_t i) noexcept
    void prefetch_ahead(const void *at, Rows rows, size_t n) noexcept

    ctypedef struct Products:
        Rows r, a, b
        size_t m, n, count
        bint square

    ctypedef struct Divisions:
        Rows q, r, a
        const limb *d
        const limb *reciprocal
        size_t m, n, bits, count

    ctypedef struct Residues:
        Rows r, a, b
        size_t count, n
        const limb *m
        limb inverse

    ctypedef struct Tiling:
        size_t tile, levels, radix, digits

    size_t lane_form_limbs(Tiling tiling) noexcept
    size_t lane_form_bits(Tiling tiling) noexcept
    size_t lane_work_limbs(Tiling tiling) noexcept

    ctypedef struct Lanes:
        Tiling (*tiling)(size_t bits) noexcept nogil
        void (*read)(limb *, Rows, Rows, size_t, size_t, const Tiling *) noexcept nogil
        void (*gather)(limb *, const limb **, const Tiling *) noexcept nogil
        void (*dot)(limb *, size_t, const limb *, const limb *, size_t, const Tiling *, limb *) noexcept nogil
        void (*montgomery)(limb *, const limb *, const limb *, const limb *, const Tiling *, limb *) noexcept nogil
        void (*write_reduced)(Rows, size_t, const limb *, const limb *, const Tiling *, limb *) noexcept nogil
        void (*montgomery_rows)(const Residues *, const Tiling *, limb *) noexcept nogil
        void (*divide)(const Divisions *, const Tiling *, limb *) noexcept nogil
        size_t (*divide_scratch)(size_t m, const Tiling *) noexcept nogil

    ctypedef struct Crossovers:
        size_t recursive, batch_reciprocal, shared_reciprocal, own_reciprocal, read_piece, folded, dispatched, half_gcd
        size_t lane_power, lane_divisor, lane_power_rows

    ctypedef struct Prices:
        double word_product, edge, call, linear_call, added_limb, scaled_limb, transform
        double lane_product, fused, converted, leaf

    ctypedef struct DigitKernel:
        size_t least_limbs[2]
        void (*run)(limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch) noexcept nogil
        size_t (*need)(size_t m, size_t n) noexcept nogil
        size_t (*fit)(size_t m, size_t n) noexcept nogil

    ctypedef struct Kernels:
        limb (*add)(limb *r, const limb *y, const limb *x, size_t n) noexcept nogil
        limb (*sub)(limb *r, const limb *y, const limb *x, size_t n) noexcept nogil
        limb (*mul_1)(limb *r, const limb *x, size_t n, limb c) noexcept nogil
        limb (*addmul_1)(limb *r, const limb *y, const limb *x, size_t n, limb c) noexcept nogil
        limb (*submul_1)(limb *r, const limb *y, const limb *x, size_t n, limb c) noexcept nogil
        limb (*shift)(limb *r, const limb *x, size_t n, int e) noexcept nogil
        limb (*shift_add)(limb *r, const limb *y, const limb *x, size_t n, int e) noexcept nogil
        limb (*shift_sub)(limb *r, const limb *y, const limb *x, size_t n, int e) noexcept nogil
        void (*shift_rsub)(limb *r, const limb *y, const limb *x, size_t n, int e) noexcept nogil
        void (*mul)(limb *r, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil
        void (*sqr)(limb *r, const limb *a, size_t n) noexcept nogil
        void (*mul_small)(const Products *products) noexcept nogil
        void (*mul_small_low)(const Products *products, size_t width) noexcept nogil
        limb (*addmul)(limb *r, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil
        void (*mul_part)(
            limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t start, size_t stop
        ) noexcept nogil
        const DigitKernel *karatsuba
        bint (*suits_lanes)(size_t m, size_t n) noexcept nogil
        void (*mul_lanes)(const Products *products, limb *scratch) noexcept nogil
        void (*mul_lanes_low)(const Products *products, size_t width, limb *scratch) noexcept nogil
        size_t (*lanes_scratch)(size_t m, size_t n) noexcept nogil
        const Lanes *lanes
        const Transform *transform
        Crossovers crossovers
        Prices prices


cdef extern from "<assert.h>" nogil:
    void check "assert" (bint condition) noexcept


cdef extern from * nogil:
    int leading_zeros "__builtin_clzll" (limb x) noexcept
    limb reverse_bytes "__builtin_bswap64" (limb x) noexcept
    void prefetch "__builtin_prefetch" (const void *address) noexcept
    int trailing_zeros "__builtin_ctzll" (limb x) noexcept
