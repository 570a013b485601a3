# How a product of polynomials is cut up, whatever its method.
#
# The result is made in chunks that do not depend on each other, which is the method of overlap and save. Coefficients
# [start, stop) need all of b, which is prepared once, and the window of a from start - len(b) + 1 up to stop.
from libc.stddef cimport ptrdiff_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.ntt cimport Domain
from limbmul._core.arch.kernels cimport RowWork, Signed, limb
from limbmul._core.arithmetic.dots cimport Dot
from limbmul._core.arithmetic.numbers cimport DensePolynomial, PolynomialProduct, Sums


cdef struct Window:
    size_t first, length  # of a
    size_t skipped, count  # the coefficients of its product with b that lie before the chunk, and those in it
    Sums sums

# For the transform, a coefficient is cut into digits, and zeros follow those up to `spacing`.
cdef struct Splitting:
    size_t primes, spacing
    unsigned digit_bits

cdef struct PolynomialPlan:
    const Context *context
    const PolynomialProduct *product
    void (*prepare)(PolynomialPlan *plan, limb *scratch) noexcept nogil  # null if the one chunk reads b itself
    void (*multiply)(const PolynomialPlan *plan, const Window *window, limb *scratch) noexcept nogil
    size_t chunk
    limb *prepared
    size_t prepared_limbs, scratch_limbs
    double nanoseconds
    # The classical method has these,
    Dot dot
    Signed reversed_b
    # Kronecker's this,
    size_t slot_bytes
    # and the transform these.
    Splitting splitting
    Domain domain
    RowWork kind


cdef inline Window window_for(const PolynomialProduct *p, size_t offset, size_t count) noexcept nogil:
    cdef size_t start = p.start + offset, first = max(start + 1, p.b.length) - p.b.length
    cdef Sums sums = Sums(p.sums.first + offset * p.sums.slot, p.sums.width, p.sums.slot)
    return Window(first, min(start + count, p.a.length) - first, start - first, count, sums)


cdef inline size_t longest_window(const PolynomialPlan *plan) noexcept nogil:
    return min(plan.chunk + plan.product.b.length - 1, plan.product.a.length)


cdef inline Signed read_coefficients(const DensePolynomial *x, size_t first, size_t count, limb *room) noexcept nogil:
    return x.numbers.read(&x.numbers, <ptrdiff_t>first * x.step, x.step, count, room)
