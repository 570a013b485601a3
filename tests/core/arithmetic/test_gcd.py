"""Greatest common divisors and modular inverses, which share Euclid's algorithm."""

import math
import random

import gmpy2
import pytest
from hypothesis import given
from support import full, naturals, run_heavy

from limbmul import gcd, invmod

B = 2**64
# A half-gcd takes 32 or 64 limbs, by the back end: a third of a gcd's, and half of an inverse's or of its own.
LENGTHS = [*range(1, 10), *(edge + d for edge in (64, 96, 124, 128, 144, 186, 192, 252, 378) for d in (-1, 0, 1)), 800]


def check(a, b):
    """The gcd in both orders, and each inverse or its refusal."""
    expected = int(gmpy2.gcd(a, b))
    assert gcd(a, b) == gcd(b, a) == expected
    for x, m in ((a, b), (b, a)):
        if m and expected == 1:
            assert invmod(x, m) == (int(gmpy2.invert(x, m)) if m > 1 else 0)
        elif m:
            with pytest.raises(ValueError, match="inverse"):
                invmod(x, m)


def with_quotients(quotients):
    """The coprime pair on which Euclid's algorithm finds these."""
    a, b = gmpy2.mpz(1), gmpy2.mpz(0)
    for q in reversed(quotients):
        a, b = q * a + b, a
    return int(a), int(b)


@given(naturals(600), naturals(600), naturals(200))
def test_ints(backend, a, b, factor):
    assert gcd(a * factor, b * factor) == math.gcd(a, b) * factor
    check(a, b)


def test_every_pair_of_edges():
    edges = [0, 1, 2, 3, 6, *(2**k + d for k in (32, 33, 63, 64, 65, 127, 128, 129, 192) for d in (-2, -1, 0, 1))]
    for a in edges:
        for b in edges:
            check(a, b)


def test_many_short_run_heavy_pairs():
    """Low limbs of all ones or zeros are the worst that Lehmer's steps can leave unseen."""
    rng = random.Random(0)
    for _ in range(4000):
        bits = rng.randrange(1, 400)
        check(run_heavy(rng, bits), run_heavy(rng, bits))
        check(rng.getrandbits(128) << bits, (rng.getrandbits(128) + 1 << bits) - 1)


@pytest.mark.parametrize("n", LENGTHS)
def test_every_length(backend, n):
    rng = random.Random(n)
    for _ in range(3):
        check(full(rng, n), full(rng, n))
    a, low = rng.getrandbits(64 * n) | B**n // 2, B ** (n - n // 3)
    for b in (rng.getrandbits(64 * n), a, a - 1, a - B ** (n // 2) + 1, B**n - 1):
        check(a, b)
    check(a // low * low, rng.getrandbits(64 * n) | low - 1)


@pytest.mark.parametrize("n", LENGTHS)
def test_consecutive_fibonacci_numbers(backend, n):
    """Every quotient is 1, so the steps are the most there can be."""
    check(*map(int, gmpy2.fib2(int(64 * n / math.log2((1 + 5**0.5) / 2)))))


@pytest.mark.parametrize("bits", [15, 30, 31, 32, 33, 62, 63, 64, 65, 128, 1000])
def test_quotients_of_one_size(backend, bits):
    rng = random.Random(bits)
    count = 26_000 // bits
    check(*with_quotients([2**bits - 1] * count))
    check(*with_quotients([rng.choice((1, 2**bits, run_heavy(rng, bits) + 1)) for _ in range(count)]))


@pytest.mark.parametrize("limbs", [1, 2, 15, 33, 100, 400])
def test_huge_quotients_in_the_middle(backend, limbs):
    rng = random.Random(limbs)
    for _ in range(4):
        quotients = [rng.randint(1, 9) for _ in range(8000)]
        for _ in range(rng.randint(1, 4)):
            quotients[rng.randrange(8000)] = full(rng, limbs)
        check(*with_quotients(quotients))


@pytest.mark.parametrize(("common", "rest"), [(1, 300), (2, 2), (3, 300), (200, 200), (600, 1), (600, 40), (900, 500)])
def test_a_huge_common_factor(backend, common, rest):
    rng = random.Random(common)
    for factor in (full(rng, common), B**common - 1, B**common):
        check(factor * rng.getrandbits(64 * rest), factor * rng.getrandbits(64 * rest))
        check(factor * full(rng, rest), factor)


@pytest.mark.parametrize("n", [1, 2, 3, 50, 400])
def test_very_unequal_lengths(backend, n):
    rng = random.Random(n)
    for m in (n + 1, n + 2, 2 * n, 1500):
        a, b = full(rng, m), full(rng, n)
        check(a, b)
        check(a * b + 1, b)


def test_huge_operands(backend):
    rng = random.Random(1)
    a, b = rng.getrandbits(64 * 5000), rng.getrandbits(64 * 5000)
    common = int(gmpy2.gcd(a, b))
    check(a // common, b // common)
    assert gcd(2**300_000 - 1, 2**190_000 - 1) == 2**10_000 - 1


@pytest.mark.parametrize("n", [1, 2, 4, 9, 33])
def test_many_inverses_under_one_modulus(backend, n):
    rng = random.Random(n)
    for m in (B**n - 1, full(rng, n) + 2, B**n // 2):
        units = [1, m - 1, *(x for _ in range(900) if gmpy2.gcd(x := run_heavy(rng, 64 * n) % m, m) == 1)]
        inverses = [int(gmpy2.invert(x, m)) for x in units]
        for count in (1, 2, 3, 7, 8, 9, 17, 127, 128, 129, 191, 192, 193):
            assert list(invmod(units[:count], m)) == inverses[:count]


def test_inverses_modulo_one_and_of_nothing():
    assert list(invmod([0, 5, B], 1)) == [0, 0, 0]
    assert list(invmod([], 7)) == []


@pytest.mark.parametrize("bad", [(0,), (299,), (70, 129), (65, 128, 200)])
@pytest.mark.parametrize("value", [0, 6])
def test_the_first_value_with_no_inverse_is_named(bad, value):
    with pytest.raises(ValueError, match=rf"\b{bad[0]}\b"):
        invmod([value if i in bad else 3 * i + 1 for i in range(300)], 3**100)
