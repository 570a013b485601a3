from limbmul._core.arch.kernels cimport Rows, limb
from limbmul._core.arithmetic.factors cimport Factor, Subtrahend
from limbmul._core.arithmetic.passes cimport carries, high_product, join, unlikely
from limbmul._core.arithmetic.workspace cimport Workspace


# A divisor with its top bit set.
cdef struct Normalized:
    const limb *limbs
    size_t n
    limb inverse  # of its top two limbs, or of its only one

# B^zeros times a significant part, which alone takes part in a division. Nothing changes it once it is prepared.
cdef struct Divisor:
    size_t n, zeros
    const limb *significant
    Normalized normalized  # the significant part times 2^shift
    int shift
    size_t block  # the limbs of quotient that the reciprocal yields at once; 0 if there is none
    Factor reciprocal  # of block + 2 limbs
    Subtrahend subtrahend  # the normalized limbs, if there is a block
    const limb *fractions  # of a short one-limb divisor, for remainders alone; null if there are none


# Prepares d[0, n), whose top limb is not 0, for about `uses` dividends of up to m limbs. What it takes from the
# workspace stays until the caller gives it back. Returns False if the job was cancelled.
cdef bint prepare_divisor(Workspace *w, Divisor *divisor, const limb *d, size_t n, size_t m, size_t uses) noexcept nogil

# q[0, m - n + 1) and r[0, n) for any m >= n; a may have leading zeros. q or r may be null, and r may be a.
cdef void divide(Workspace *w, const Divisor *d, limb *q, limb *r, const limb *a, size_t m) noexcept nogil

# q[0, m) and then r[0, n), for any lengths and any overlap. q or r may be null. If b is 0, or the job is cancelled,
# nothing is written.
cdef void divide_padded(Workspace *w, limb *q, limb *r, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil

# As `divide`, for `count` rows. q.first or r.first may be null, and neither overlaps a.
cdef void divide_rows(Workspace *w, const Divisor *d, Rows q, Rows r, Rows a, size_t m, size_t count) noexcept nogil


cdef inline limb inverse_of_limb(limb d) noexcept nogil:
    """floor((B^2 - 1) / d) - B, for d with its top bit set."""
    return <limb>(join(~d, ~<limb>0) // d)


cdef inline limb divide_step(limb *rest, limb low, limb d, limb inverse) noexcept nogil:
    """Divide rest B + low by d > rest, leaving the remainder in rest.

    After Möller and Granlund, "Improved Division by Invariant Integers": the estimate is at most one too
    large, and rarely one too small.
    """
    cdef limb fraction
    cdef limb q = high_product(inverse, rest[0]) + rest[0] + 1 + carries(inverse * rest[0], low, &fraction)
    cdef limb r = low - q * d, over = -<limb>(r > fraction)
    q, r = q + over, r + (over & d)
    if unlikely(r >= d):
        q, r = q + 1, r - d
    rest[0] = r
    return q
