# Products that save transforms: by a factor that is used many times, where the top of the result cancels, and by a
# matrix. Lengths that are too short for the transform take ordinary products.
#
# What `keep_factor` and `keep_subtrahend` take from the workspace stays until the caller gives it back. If they cannot
# have it, they keep nothing. The products are right for operands of any length m, and fast for those as long as the
# m that was given to them, or a little shorter.
from limbmul._core.algorithms.ntt cimport Domain
from limbmul._core.arch.kernels cimport Rows, limb
from limbmul._core.arithmetic.workspace cimport Workspace


cdef struct Spectrum:
    Domain domain
    size_t longest  # of the operands that it can multiply
    limb *residues

cdef struct Factor:
    const limb *limbs
    size_t n
    const Spectrum *spectrum  # or null

# A factor whose multiples leave differences below B^size / 2.
cdef struct Subtrahend:
    Factor factor  # With a period, its spectrum is modulo B^period - 1.
    size_t size, period
    Factor low  # its lowest size - period limbs


cdef void keep_factor(Workspace *w, Factor *b, size_t m, size_t uses) noexcept nogil

# r[0, m + n) = a b, for `count` rows.
cdef void multiply_by_factor(Workspace *w, Rows r, Rows a, size_t m, const Factor *b, size_t count) noexcept nogil

cdef void keep_subtrahend(Workspace *w, Subtrahend *b, size_t m, size_t uses) noexcept nogil

# u[0, size) = u - a b, for `count` rows. u has m + n >= size limbs, and loses the others.
cdef void subtract_multiples(Workspace *w, Rows u, Rows a, size_t m, const Subtrahend *b, size_t count) noexcept nogil

# r = a v, for a matrix a of `rows` by 2 and v of 2 by 2. Their entries go row by row, with m + n + 1, m and n limbs.
cdef void multiply_pairs(
    Workspace *w, limb *r, const limb **a, size_t m, size_t rows, const limb **v, size_t n
) noexcept nogil


cdef inline Factor factor_of(const limb *limbs, size_t n) noexcept nogil:
    cdef Factor b
    b.limbs = limbs
    b.n, b.spectrum = n, NULL
    return b


cdef inline Subtrahend subtrahend_of(const limb *limbs, size_t n, size_t size) noexcept nogil:
    cdef Subtrahend b
    b.factor = b.low = factor_of(limbs, n)
    b.size, b.period = size, 0
    return b


cdef inline bint suits(const Spectrum *spectrum, size_t m) noexcept nogil:
    """Whether it serves an operand of m limbs: two transforms of its length must not cost more than three of m's."""
    return spectrum and 2 * spectrum.longest <= 3 * m <= 3 * spectrum.longest


cdef inline Rows one_row(const limb *x) noexcept nogil:
    return Rows(<char *>x, 0)


cdef inline void subtract_product(
    Workspace *w, limb *u, size_t size, const limb *a, size_t m, const limb *b, size_t n
) noexcept nogil:
    """As `subtract_multiples`, once."""
    cdef Subtrahend subtrahend = subtrahend_of(b, n, size)
    subtract_multiples(w, one_row(u), one_row(a), m, &subtrahend, 1)
