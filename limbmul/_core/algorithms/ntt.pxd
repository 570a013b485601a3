# The number-theoretic transform in parts, for callers that use an operand many times or want a wrapped product.
#
# A spectrum is an operand after the forward transform. Spectra multiply each other only within one domain,
# which fixes the length of the transform and the size of its digits.
from limbmul._core.algorithms.context cimport Context, Step
from limbmul._core.arch.kernels cimport NTT_PRIMES, NTT_SPILL_LIMBS, Matrix, RowFactors, RowWork, Transform, limb


cdef enum:
    SHORTEST_PERIOD = 64  # fills a row of the matrix, and whole limbs
    ALIGNMENT_LIMBS = 8

# A polynomial of `count` coefficients below 2^64 in magnitude, with signs as in arch/ntt.h.
cdef struct Coefficients:
    const limb *magnitudes
    const char *signs
    size_t count

cdef struct Layout:
    Matrix matrix
    size_t lanes, primes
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
    RowFactors spectra  # the prepared factors, each with an area for every prime
    limb *work
    limb *r
    const limb *a
    const limb *b
    const char *a_signs  # null unless the digits are coefficients with signs
    const char *b_signs
    size_t m, n, prime
    size_t length  # of r, in limbs or in coefficients
    size_t width  # the limbs of a coefficient; 0 if they carry into each other
    limb spill[NTT_SPILL_LIMBS]  # what lies beyond r, if that fills the matrix
    RowWork kind


cdef bint is_transform(const Step *step) noexcept nogil

# The routines below need this first, unless a step of the transform has been made for the back end.
cdef void build_tables(const Transform *transform) noexcept
cdef size_t longest_transform(const Transform *transform) noexcept nogil  # in digits

# For sums of `terms` products of up to m by n limbs. A sum of several has m + n + 1 limbs. The step may be null.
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

# r[0, length) = the sum of x[i] y[i] for i < terms, where x and y are each spectra side by side in a whole domain.
cdef void sum_products(
    const Context *context, const Domain *domain, limb *r, size_t length, limb *x, limb *y, size_t terms, limb *room
) noexcept nogil

# For polynomials modulo the first few primes, whose product has up to `length` coefficients. If that is a power of two
# from SHORTEST_PERIOD on, a longer product wraps around. The results will take `result_limbs` in all.
cdef Domain coefficient_domain(const Context *context, size_t length, size_t primes, size_t result_limbs) noexcept nogil
cdef size_t coefficient_need(const Context *context, const Domain *domain, RowWork kind) noexcept nogil

# Leaves the spectrum of x at the start of the room.
cdef void transform_coefficients(
    const Context *context, const Domain *domain, Coefficients x, limb *room
) noexcept nogil

# The first `count` coefficients of a b, as `reconstruct` in arch/ntt.h writes them. `kind` says what b is: a square has
# none, and `spectra` stands for what is prepared.
cdef void convolve_coefficients(
    const Context *context, const Domain *domain, RowWork kind, limb *r, size_t width, size_t count,
    Coefficients a, Coefficients b, RowFactors spectra, limb *room,
) noexcept nogil
