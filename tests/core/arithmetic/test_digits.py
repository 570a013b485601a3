"""Decimal digits. Lengths straddle the pieces of _core/arithmetic/crossovers.pxd, and their doubles."""

import random

import gmpy2
import pytest
from hypothesis import given
from support import full, integers

from limbmul import from_decimal, to_decimal

B = 2**64


def check(x):
    text = gmpy2.mpz(x).digits()
    assert to_decimal(x) == text
    assert from_decimal(text) == x


@given(integers(200) | integers(120_000))
def test_round_trip(backend, x):
    assert to_decimal(x) == str(x)
    assert from_decimal(str(x)) == x


def test_around_every_power_of_ten():
    for digits in (*range(1700), 7999, 8000, 8001, 12_800, 25_600, 25_601):
        for x in (10**digits - 1, -(10**digits), 10**digits + 1):
            assert to_decimal(x) == str(x)
            assert from_decimal(str(x)) == x


def test_the_ends_of_every_leading_group_of_digits():
    """A chunk is spelled from a fraction, whose error is largest for the largest chunks."""
    values = [x * 10**k + end for x in range(1, 1000) for k in (1, 4, 7, 10, 13, 16) for end in (-1, 0)]
    values += [10**19 - x for x in range(5000)] + [2**k + end for k in range(130) for end in (-1, 0)]
    assert to_decimal(values).tolist() == list(map(str, values))


def test_every_short_length(backend):
    rng = random.Random(0)
    for digits in range(1000):
        for x in (10**digits - 1, 10**digits, -(10**digits) - 1, rng.randrange(10**digits)):
            assert to_decimal(x) == str(x)
            assert from_decimal(str(x)) == x


def test_every_group_of_four_digits():
    check(int("".join(f"{i:04}" * 5 for i in range(10_000))))


@pytest.mark.parametrize(
    "lengths",
    [range(1, 100), *(range(n - 4, n + 2) for n in (160, 192, 320, 381, 760, 1517))],
    ids=lambda lengths: str(lengths.stop),
)
def test_lengths_in_limbs(backend, lengths):
    rng = random.Random(lengths.stop)
    for n in lengths:
        for x in (B**n - 1, B ** (n - 1), full(rng, n), rng.getrandbits(64 * n)):
            check(x)


@pytest.mark.parametrize("chunks", [24, 25, 48, 49, 64, 65, 80, 81, 96, 97, 160, 161, 384, 385, 1280, 1281])
def test_powers_of_ten(backend, chunks):
    """Every division is exact, or leaves the greatest remainder."""
    for digits in range(19 * chunks - 1, 19 * chunks + 2):
        for step in (-1, 0, 1):
            check(10**digits + step)


def test_runs_of_zeros_and_nines(backend):
    rng = random.Random(1)
    for longest in (30, 400, 5000):
        for _ in range(10):
            text = "".join(rng.choice("00991") * rng.randint(1, longest) for _ in range(20))
            x = int(gmpy2.mpz(text))
            assert from_decimal(text) == x
            check(x)


@pytest.mark.parametrize("zeros", [1, 18, 19, 1000, 20_000])
def test_leading_zeros(zeros):
    for x in (0, 7, B, 7**3000):
        assert from_decimal("0" * zeros + str(x)) == x


def test_large(backend):
    check(random.Random(2).getrandbits(64 * 50_000))


@pytest.mark.native_only
def test_a_million_digits():
    x = random.Random(1).getrandbits(3_400_000)
    text = to_decimal(x)
    assert text == gmpy2.mpz(x).digits()
    assert from_decimal(f" +00{text[:9]}_{text[9:]}\n") == x
