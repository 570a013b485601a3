# The entries of a matrix or the coefficients of a polynomial, as their products read and write them. Whatever an array
# stores, it hands over a run of its numbers at a time, so that no product needs a padded copy of a whole operand.
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.string cimport memset

from limbmul._core.arch.kernels cimport Rows, Signed, double_limb, leading_zeros, limb
from limbmul._core.arch.limbs cimport ceil_div, copy, round_up


cdef extern from * nogil:
    ctypedef long long signed_double_limb "__int128"


cdef enum:
    COLUMN_LIMBS = 3  # hold a sum of products of digits, in two's complement

cdef struct Numbers:
    # The numbers at first, first + step and so on, as rows of limbs_for(bits). Rows of one limb are adjacent. They may
    # lie in `room`, which has run_limbs(bits, count).
    Signed (*read)(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *room) noexcept nogil
    # The same numbers as words in two's complement. It is called only if bits <= 62.
    void (*read_words)(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *words) noexcept nogil
    const void *data
    size_t bits  # at least 1, and enough for every magnitude

# Results in two's complement. Each has `width` limbs at the start of its slot.
cdef struct Sums:
    limb *first
    size_t width, slot

# A stack of matrices. The lines of a left factor are its rows, and those of a right one its columns.
cdef struct Matrices:
    Numbers numbers
    ptrdiff_t layer_step, line_step, term_step
    size_t lines

# No extent is 0. The sums go by layer, row and column, and are wide enough for `sum_bits`.
cdef struct MatrixProduct:
    Matrices factors[2]
    size_t layers, terms
    Sums sums
    double stored_limbs  # of the factors and the result together, which bound the scratch

cdef struct DensePolynomial:
    Numbers numbers
    ptrdiff_t step
    size_t length  # at least 1

# `count` >= 1 coefficients of a b from `start` on, where a is at least as long as b. The sums are wide enough for
# `sum_bits` of as many terms as b has.
cdef struct PolynomialProduct:
    DensePolynomial a, b
    bint square
    size_t start, count
    Sums sums


cdef inline size_t limbs_for(size_t bits) noexcept nogil:
    return (bits + 63) // 64


cdef inline size_t bits_for(size_t count) noexcept nogil:
    return 64 - leading_zeros(count | 1)


cdef inline size_t sum_bits(size_t a_bits, size_t b_bits, size_t terms) noexcept nogil:
    """What holds a sum of so many products, and its sign. Up to 2^e terms add e bits."""
    return a_bits + b_bits + (bits_for(terms - 1) if terms > 1 else 0) + 1


cdef inline size_t sign_limbs(size_t count) noexcept nogil:
    return round_up(count // 8 + 2, 8)


cdef inline size_t run_limbs(size_t bits, size_t count) noexcept nogil:
    return sign_limbs(count) + round_up(count * limbs_for(bits), 8)


cdef inline Rows rows_of_sums(Sums sums, size_t first) noexcept nogil:
    return Rows(<char *>(sums.first + first * sums.slot), sums.slot * sizeof(limb))


cdef inline Signed signed_from(Signed x, size_t first) noexcept nogil:
    x.magnitudes.first += <ptrdiff_t>first * x.magnitudes.stride
    x.signs += first
    return x


cdef inline void copy_signed(limb *r, size_t width, const limb *x, size_t n) noexcept nogil:
    """A number in two's complement, from n >= 1 limbs to `width`."""
    copy(r, x, min(width, n))
    if width > n:
        memset(r + n, <int64_t>x[n - 1] >> 63, (width - n) * sizeof(limb))


cdef inline void join_columns(
    limb *r, size_t width, const limb *columns, size_t step, size_t count, unsigned bits
) noexcept nogil:
    """r = the sum of column i times 2^(i bits). What is still to carry is low + B high, and stays below 2^148."""
    cdef signed_double_limb high = 0
    cdef double_limb total, pending = 0
    cdef size_t filled = 0, i = 0
    cdef limb low = 0
    while width:
        if i < count:
            total = <double_limb>low + columns[0]
            high += <signed_double_limb>(<double_limb>columns[2] << 64 | columns[1]) + <limb>(total >> 64)
            low, columns, i = <limb>total, columns + step, i + 1
        pending |= <double_limb>(low & ~<limb>0 >> (64 - bits)) << (filled if bits < 64 else 0)
        low = <limb>((<double_limb>high << 64 | low) >> bits)
        high >>= bits
        filled += bits
        if bits == 64 or filled >= 64:
            r[0] = <limb>pending
            pending >>= 64
            r, width, filled = r + 1, width - 1, filled - 64


cdef inline bint digits_fit(size_t a_bits, size_t b_bits, size_t terms, size_t size, size_t room) noexcept nogil:
    """Whether, with both factors cut into digits of `size` bits, each column of the sum is below (1 - 2^-15) 2^room.

    A column has N products, as many for each term as the shorter factor has digits. Each is below 2^(room - e), and
    N + floor(N / 2^14) < 2^e gives N (1 + 2^-14) < 2^e.
    """
    cdef size_t product_bits = min(a_bits, size) + min(b_bits, size)
    cdef size_t products = terms * ceil_div(min(a_bits, b_bits), size)
    return product_bits + bits_for(products + (products >> 14)) <= room


cdef inline unsigned widest_digit(size_t a_bits, size_t b_bits, size_t terms, size_t room, size_t most) noexcept nogil:
    """The largest size up to `most` for which the digits fit, or 0 if there is none."""
    cdef size_t left = room - min(bits_for(terms), room), shorter = min(a_bits, b_bits)
    cdef size_t size = min(left - shorter if 2 * shorter <= left else left // 2, max(a_bits, b_bits), most)
    while size and not digits_fit(a_bits, b_bits, terms, size, room):
        size -= 1
    return size
