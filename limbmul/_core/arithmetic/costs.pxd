# What the cost models of matrices and polynomials have in common. The back end gives the prices, in nanoseconds.
from libc.math cimport log2, pow

from limbmul._core.arch.kernels cimport NTT_PRIMES, SMALL_LIMBS, Prices


cdef enum:
    KARATSUBA_LIMBS = 64  # From about here on, each doubling of both factors triples the time.


cdef inline double word_products(size_t m, size_t n) noexcept nogil:
    """For m >= n."""
    return <double>m * n * (pow(<double>KARATSUBA_LIMBS / n, 2 - log2(3)) if n > KARATSUBA_LIMBS else 1)


cdef inline double transform_price(const Prices *prices, double length, size_t primes) noexcept nogil:
    """As in algorithms/ntt.pyx, where packing, the leaves and recombination count as three more levels."""
    return (prices.transform * length * (log2(length) + 3) + 10 * prices.call) * primes / <double>NTT_PRIMES


cdef inline double product_price(const Prices *prices, size_t m, size_t n) noexcept nogil:
    """Of one product by `auto`: without a transform, in one, or in chunks of seven times the shorter factor."""
    m, n = max(m, n), min(m, n)
    cdef double price = prices.call + prices.edge * (m + n) + prices.word_product * word_products(m, n)
    if n <= KARATSUBA_LIMBS:
        return price
    cdef double chunked = (2.2 * m / (7 * n) + 1) * transform_price(prices, 8 * n, NTT_PRIMES)
    return min(price, 3 * transform_price(prices, m + n, NTT_PRIMES), chunked)


cdef inline double term_price(const Prices *prices, size_t m, size_t n) noexcept nogil:
    """Of a product that `dot` adds to its sum."""
    if min(m, n) <= SMALL_LIMBS:
        return prices.linear_call + max(prices.word_product, 0.35) * m * n if m + n > 2 else 0.9
    return product_price(prices, m, n) + prices.linear_call + prices.added_limb * (m + n)
