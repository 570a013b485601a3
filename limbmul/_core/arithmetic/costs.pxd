# What the cost models of matrices and polynomials have in common. The back end gives the prices, in nanoseconds.
#
# Those prices and the numbers in each method's model were fitted together, by least squares on the logarithms of the
# times of 12,000 random shapes, with the x86 back ends on AMD Zen 3 and Zen 5. The prices of avx2 are those of Zen 3.
from libc.math cimport log2, pow

from limbmul._core.arch.kernels cimport NTT_PRIMES, SMALL_LIMBS, Prices


cdef enum:
    KARATSUBA_LIMBS = 64  # From about here on, each doubling of both factors triples the time.


cdef inline double word_products(size_t m, size_t n) noexcept nogil:
    """For m >= n."""
    return <double>m * n * (pow(<double>KARATSUBA_LIMBS / n, 2 - log2(3)) if n > KARATSUBA_LIMBS else 1)


cdef inline double transform_price(const Prices *prices, double length, size_t primes) noexcept nogil:
    """As in algorithms/ntt.pyx, where packing, the leaves and recombination count as three more levels."""
    return (prices.transform * length * (log2(length) + 3) + 21 * prices.call) * primes / <double>NTT_PRIMES


cdef inline double product_price(const Prices *prices, size_t m, size_t n) noexcept nogil:
    """Of one product by `auto`: without a transform, in one, or in chunks of seven times the shorter factor."""
    m, n = max(m, n), min(m, n)
    cdef double price = prices.call + prices.edge * (m + n) + 1.1 * prices.word_product * word_products(m, n)
    if n <= KARATSUBA_LIMBS:
        return price
    cdef double chunked = (2.2 * m / (7 * n) + 1) * transform_price(prices, 8 * n, NTT_PRIMES)
    return min(price, 0.87 * min(3 * transform_price(prices, m + n, NTT_PRIMES), chunked))


cdef inline double term_price(const Prices *prices, size_t m, size_t n) noexcept nogil:
    """Of a product that a `Dot` adds to its sum."""
    m, n = max(m, n), min(m, n)
    if m == 1:
        return 1.4
    if n <= SMALL_LIMBS:
        return 2.9 + max(prices.word_product, 0.36) * m * n
    return product_price(prices, m, n) + prices.added_limb * (m + n)
