# The parameters of a number-theoretic transform: its digits, its matrix and its chunks.

from limbmul._core.arch.kernels cimport (
    NTT_MAX_SIDE, NTT_PRIMES, NTT_PRIME_BITS, SMALL_LIMBS, Matrix, check, leading_zeros
)
from limbmul._core.arch.limbs cimport ceil_div


cdef enum:
    SHORTEST_DIGIT = 58
    SHORTEST_STRIP = 32  # digits of each row. They fill whole limbs.

# Sizes are those of one operand's residues modulo one prime.
cdef enum:
    IN_PLACE_LIMBS = 7 << 16  # While they stay in cache, copying strips out and back costs more than it saves.
    THREADED_IN_PLACE_LIMBS = 3 << 15  # Only strips can be shared among threads.
    FEWEST_ROWS = 64  # of the padded matrix, so that one more row adds at most 1/32
    ROW_LIMBS = 1 << 14  # Two rows and their twiddles fit the second-level cache,
    COLUMN_LIMBS = 1 << 15  # and so do the strips of three primes.
    STRIP_LIMBS = 128  # of each row


cdef inline bint in_strips(const Layout *layout) noexcept nogil:
    return layout.matrix.strip < layout.matrix.width


cdef inline size_t row_limbs(const Layout *layout) noexcept nogil:
    return layout.matrix.stride * layout.lanes


cdef inline size_t strip_limbs(const Layout *layout) noexcept nogil:
    """Of one row."""
    return layout.matrix.strip * layout.lanes


cdef size_t most_digits(unsigned bits) noexcept nogil:
    """The longest short operand for which the transform is exact.

    A coefficient of the product sums at most that many products of two digits, each below 2^(2 bits). The
    residues determine it if it is below p0 p1 p2, and that exceeds (2^49 - 2^33)^3 > 2^147 (1 - 2^-14).
    """
    cdef size_t bound = <size_t>1 << (NTT_PRIMES * NTT_PRIME_BITS - 2 * bits)
    return bound - (bound >> 14)


cdef inline size_t digits_in(size_t limbs, unsigned bits) noexcept nogil:
    return limbs if bits == 64 else ceil_div(64 * limbs, bits)


cdef unsigned digit_bits_for(size_t n, unsigned widest) noexcept nogil:
    cdef unsigned bits = widest
    while digits_in(n, bits) > most_digits(bits):
        bits -= 2
    check(bits >= SHORTEST_DIGIT)
    return bits


cdef inline size_t levels_for(size_t count) noexcept nogil:
    return 64 - leading_zeros(count - 1) if count > 1 else 0


cdef size_t overhang(size_t m, size_t n, unsigned bits) noexcept nogil:
    """The few limbs, if any, by which a product exceeds a power of two.

    The first row beyond one costs the truncated transform a fifth more, and schoolbook does them for less.
    """
    cdef size_t excess = m + n - (<size_t>1 << levels_for(m + n) >> 1)
    return excess if bits == 64 and excess <= SMALL_LIMBS and n >= 4 * SMALL_LIMBS else 0


cdef Layout layout_of(size_t lanes, size_t digits, size_t limbs, unsigned bits, bint threaded) noexcept nogil:
    """For a result of so many digits and limbs. A row is a small part of it, so little is wasted."""
    cdef Layout layout
    cdef Matrix *matrix = &layout.matrix
    cdef size_t vectors = ceil_div(digits, lanes)
    cdef size_t padded = <size_t>1 << levels_for(vectors)
    cdef size_t lendable = limbs - min(limbs, <size_t>ALIGNMENT_LIMBS)
    matrix.digit_bits = bits
    matrix.width = max(min(padded // FEWEST_ROWS, ROW_LIMBS // lanes), <size_t>4)
    while matrix.width < NTT_MAX_SIDE and padded > matrix.width * COLUMN_LIMBS // STRIP_LIMBS:
        matrix.width *= 2
    matrix.rows = ceil_div(vectors, matrix.width)
    matrix.height = <size_t>1 << levels_for(matrix.rows)
    check(matrix.height <= NTT_MAX_SIDE)

    cdef size_t twiddle_limbs = 4 * matrix.width + 8 if matrix.rows * matrix.width > NTT_MAX_SIDE else 0
    if vectors * lanes <= <size_t>(THREADED_IN_PLACE_LIMBS if threaded else IN_PLACE_LIMBS):
        matrix.strip = matrix.stride = matrix.width
        layout.work_limbs = max((matrix.height - matrix.rows) * matrix.width * lanes, twiddle_limbs)
        layout.lent_rows = 0
    else:
        matrix.strip = max(min(<size_t>STRIP_LIMBS, COLUMN_LIMBS // matrix.height), <size_t>SHORTEST_STRIP) // lanes
        matrix.stride = matrix.width + matrix.strip  # A power of two would crowd a strip into few cache sets.
        layout.work_limbs = max(NTT_PRIMES * matrix.height * matrix.strip * lanes, twiddle_limbs)
        layout.lent_rows = min(lendable // (matrix.stride * lanes), matrix.rows)
    layout.primes = NTT_PRIMES
    layout.lanes, layout.chunk, layout.residue_limbs = lanes, limbs, matrix.rows * matrix.stride * lanes
    return layout


cdef Layout layout_for(size_t lanes, size_t m, size_t n, unsigned bits, bint threaded) noexcept nogil:
    """For one transform of the whole product."""
    cdef Layout layout = layout_of(lanes, digits_in(m, bits) + digits_in(n, bits), m + n, bits, threaded)
    layout.chunk = m
    return layout


cdef inline size_t transform_cost(size_t digits) noexcept nogil:
    """Packing, the leaves and recombination cost as much as a few more levels."""
    return digits * (levels_for(digits) + 3)


cdef Layout cheapest_layout(size_t lanes, size_t m, size_t n, unsigned bits, bint threaded) noexcept nogil:
    """One product takes three transforms. In chunks it takes one for b, and two short ones for each chunk.

    Costs are in tenths, as joining a chunk adds a tenth to its transforms.
    """
    cdef size_t short = digits_in(n, bits), total = digits_in(m, bits) + short, best = 1, chunks
    cdef size_t length = <size_t>2 << levels_for(max(short, <size_t>128))
    cdef size_t least = 30 * transform_cost(total), cost
    # Chunks keep six residues where one product keeps up to four, so they must be shorter by as much.
    while 3 * length <= 2 * total:
        chunks = ceil_div(m, (length - short) * bits // 64)
        cost = (10 + 22 * chunks) * transform_cost(digits_in(ceil_div(m, chunks), bits) + short)
        if cost < least:
            least, best = cost, chunks
        length *= 2
    return layout_for(lanes, ceil_div(m, best), n, bits, threaded and best < 4)
