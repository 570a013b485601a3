"""Wrapped products, kept transforms and products of matrices: alone, and in the divisions that use them."""

import itertools
import random

import gmpy2
import numpy as np
import pytest
from support import full, limbs_of, mpz_of, random_limbs

import limbmul as lm
from limbmul._core.algorithms import ntt
from limbmul._core.algorithms.dispatch import Method
from limbmul._core.algorithms.schoolbook import Schoolbook
from limbmul._core.rows import probe

B = gmpy2.mpz(2**64)
ONES = 2**64 - 1


def transform(bits=64):
    rungs = [(0, 0, ntt.NumberTheoreticTransform(widest=bits)), (0, 0, Schoolbook())]
    return Method.ladder(rungs, rungs)


def check_difference(method, x, size, a, m, b, n, workers=1):
    if a * b + x >= B ** (m + n):
        a -= x // b + 1
    u = limbs_of(int(a * b + x), m + n)
    probe.difference(method, u, size, limbs_of(int(a), m), limbs_of(int(b), n), workers)
    assert mpz_of(u[:size]) == x


@pytest.mark.parametrize("bits", [64, 62, 58])
@pytest.mark.parametrize("beyond", [-20, -1, 0, 1, 2, 70])
def test_differences_at_the_ends_of_their_range(backend, bits, beyond):
    """Multiples of the modulus, as an operand or as the difference, wrap to 0 or to the modulus itself."""
    rng, method, period = random.Random(beyond), transform(bits), 256 * bits // 64
    size, modulus = period + beyond, B**period - 1
    most = B**size // 2 - 1
    near_multiples = (times * modulus + step for times in (0, 1, most // modulus) for step in (-1, 0, 1))
    differences = {most, rng.randrange(most), *(x for x in near_multiples if 0 <= x <= most)}
    for m, n in ((size - 1, size - 1), (period * 2 // 3, size), (3 * period + 5, size + 1)):
        for x in differences:
            check_difference(method, x, size, 0, m, B**n - 1, n)
            check_difference(method, x, size, B**m - 1, m, B**n - 1, n)
            check_difference(method, x, size, full(rng, m), m, min(modulus, B**n - 1), n)
            check_difference(method, x, size, full(rng, m), m, full(rng, n), n)


@pytest.mark.native_only
@pytest.mark.parametrize("bits", [64, 60])
def test_a_wrapped_product_in_strips(backend, bits):
    """Two workers make strips of it. All ones send the carries of every piece around the end."""
    rng, n = random.Random(bits), 2**17 * bits // 64
    for a, b in (
        (B**n - 1, B**n - 2),
        (B**n - 2, B**n - 2),
        (B**n - 2, B ** (n - 1) + 1),
        (full(rng, n), full(rng, n)),
    ):
        check_difference(transform(bits), full(rng, n - 1), n, gmpy2.mpz(a), n, b, n, workers=2)


@pytest.mark.native_only
def test_a_wrapped_product_at_the_limit_of_64_bit_digits():
    """Every coefficient is then the greatest there can be."""
    for n in (ntt.exact_digits(64), ntt.exact_digits(64) + 1):
        check_difference(transform(), 5, n, B**n - 1, n, B**n - 1, n)


def check_matrices(method, a, v, workers=1):
    r = np.empty((2, 2, a.shape[2] + v.shape[2] + 1), np.uint64)
    probe.matrix_product(method, r, a, v, workers)
    for i, j in itertools.product(range(2), repeat=2):
        assert mpz_of(r[i, j]) == sum(mpz_of(a[i, k]) * mpz_of(v[k, j]) for k in range(2))


@pytest.mark.parametrize("bits", [64, 62, 58])
def test_products_of_matrices(backend, bits):
    for m, n in ((1, 1), (31, 40), (32, 32), (128, 127), (128, 128), (100, 600), (700, 100), (5000, 4000)):
        a, v = random_limbs(2, 2, m), random_limbs(2, 2, n, seed=1)
        a[0, 1], v[1, 0, n // 2 :] = 0, 0
        check_matrices(transform(bits), a, v)
        check_matrices(transform(bits), np.full_like(a, ONES), np.full_like(v, ONES))


def test_a_product_of_matrices_in_strips(backend):
    check_matrices(transform(), random_limbs(2, 2, 60_000), random_limbs(2, 2, 40_000, seed=1), workers=2)


@pytest.mark.native_only
@pytest.mark.parametrize("n", [ntt.exact_digits(64) // 2 - 1, 2**18])
def test_a_sum_of_products_at_the_limit_of_64_bit_digits(n):
    """The second length would exceed the primes' product, though one product of it does not."""
    ones, r = np.full((2, 2, n), ONES, np.uint64), np.empty((2, 2, 2 * n + 1), np.uint64)
    probe.matrix_product(transform(), r, ones, ones)
    assert (r == limbs_of(int(2 * (B**n - 1) ** 2), 2 * n + 1)).all()


@pytest.mark.parametrize("n", [511, 512, 513, 1023, 1024, 1300, 1900])
def test_a_divisor_keeps_its_transforms_for_quotients_of_any_length(backend, n):
    """The longest dividend sets the block, and the shorter ones fall on both sides of what its transforms suit."""
    rng = random.Random(n)
    for d in (full(rng, n) | 1, B**n - 1, B**n // 2 + 1):
        lengths = (3 * n, 2 * n + 9, n + 9, n, n * 3 // 4, n * 2 // 3, n // 2, 250)
        answers = [(q, r) for k in lengths for q in (B**k - 1, full(rng, k)) for r in (0, d - 1)]
        quotients, remainders = lm.divmod([int(gmpy2.mpz(q) * d + r) for q, r in answers], int(d))
        assert list(zip(quotients, remainders, strict=True)) == answers
