# The number-theoretic transform in parts, for callers that use an operand many times or want a wrapped product.
#
# A spectrum is an operand after the forward transform. Spectra multiply each other only within one domain,
# which fixes the length of the transform and the size of its digits.
from limbmul._core.algorithms.context cimport Context, Step
from limbmul._core.arch.kernels cimport NTT_FACTORS, NTT_PRIMES, NTT_SPILL_LIMBS, Matrix, RowWork, Transform, limb


cdef enum:
    SHORTEST_PERIOD = 64  # fills a row of the matrix, and whole limbs
    ALIGNMENT_LIMBS = 8

cdef struct Layout:
    Matrix matrix
    size_t lanes
    size_t chunk  # the limbs of a that one transform takes
    size_t residue_limbs  # of one operand modulo one prime
    size_t lent_rows  # of b's residues, which lie where the product will go
    size_t work_limbs  # for each thread, just after the last residues

cdef struct Domain:
    const Transform *transform
    Layout layout
    size_t spectrum_limbs  # a multiple of 8

# One product in progress. The tasks of a pass share it.
cdef struct Convolution:
    const Context *context
    const Transform *transform
    Layout layout
    size_t workers
    limb *residues[NTT_PRIMES]  # of a, and then of the product
    limb *factor  # those of b modulo the current prime, unless it is prepared
    limb *spectra[NTT_FACTORS]  # the prepared factors, each in three areas
    limb *work
    limb *r
    const limb *a
    const limb *b
    size_t m, n, prime
    size_t length  # of r
    limb spill[NTT_SPILL_LIMBS]  # what lies beyond r, if that fills the matrix
    RowWork kind


cdef bint is_transform(const Step *step) noexcept nogil

# For sums of `terms` products of up to m by n limbs. A sum of several has m + n + 1 limbs.
cdef Domain whole_domain(const Step *step, const Context *context, size_t m, size_t n, size_t terms) noexcept nogil

# For products modulo B^period - 1 in which one operand has at most `shorter` limbs, and neither more than `period`.
# `period_within` gives the longest period up to limbs >= SHORTEST_PERIOD. Twice a period is one too.
cdef size_t period_within(const Step *step, size_t shorter, size_t limbs) noexcept nogil
cdef Domain wrapped_domain(const Step *step, const Context *context, size_t shorter, size_t period) noexcept nogil

# The limbs of `room` for each routine below. It is aligned to 64 bytes, and no operand is empty.
cdef size_t domain_need(const Context *context, const Domain *domain) noexcept nogil

# Leaves the spectrum of x at the start of the room.
cdef void find_spectrum(
    const Context *context, const Domain *domain, const limb *x, size_t n, limb *room
) noexcept nogil

# r[0, length) = a b modulo B^length - 1, where 0 may come out as that modulus. `length` is the domain's period, or in a
# whole domain the length of the product.
cdef void multiply_by_spectrum(
    const Context *context, const Domain *domain, limb *r, size_t length, const limb *a, size_t m, limb *b, limb *room
) noexcept nogil

# r[0, length) = b[0] b[1] + b[2] b[3], of four spectra in a whole domain.
cdef void sum_products(
    const Context *context, const Domain *domain, limb *r, size_t length, limb **b, limb *room
) noexcept nogil
