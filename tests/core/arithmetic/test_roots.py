"""Integer square roots."""

import ctypes
import ctypes.util
import itertools
import math
import platform
import random

import gmpy2
import pytest
from support import full

from limbmul import isqrt

B = 2**64
ROUNDING_MODES = {"x86_64": (0x400, 0x800, 0xC00), "aarch64": (0x400000, 0x800000, 0xC00000)}


def check_around_square(s):
    """The least and the greatest operand with this root, and their neighbours."""
    square = int(gmpy2.mpz(s) ** 2)
    operands = (square - 1, square, square + 1, square + 2 * s, square + 2 * s + 1)
    assert [isqrt(a) for a in operands] == [s - 1, s, s, s, s + 1]


def check_short_roots():
    rng = random.Random(0)
    for bits in range(1, 200):
        for s in (2**bits - 1, 2**bits, *(rng.getrandbits(bits) + 1 for _ in range(10))):
            check_around_square(s)


def test_short_roots(backend):
    assert [isqrt(a) for a in range(1000)] == [math.isqrt(a) for a in range(1000)]
    check_short_roots()


@pytest.mark.parametrize("mode", ROUNDING_MODES.get(platform.machine(), ()))
def test_the_rounding_mode_does_not_matter(mode):
    libm = ctypes.CDLL(ctypes.util.find_library("m"))
    original = libm.fegetround()
    assert libm.fesetround(mode) == 0
    try:
        check_short_roots()
    finally:
        libm.fesetround(original)


def test_extreme_limbs(backend):
    for row in itertools.product((0, 1, B // 4, B // 2, B - 2, B - 1), repeat=5):
        a = sum(x * B**i for i, x in enumerate(row))
        assert (isqrt(a), isqrt(a * B)) == (math.isqrt(a), math.isqrt(a * B))


@pytest.mark.parametrize("lengths", [range(1, 70), (111, 112, 160, 161), (2400, 3201)], ids=["short", "split", "long"])
def test_lengths_in_limbs(backend, lengths):
    rng = random.Random(lengths[0])
    for m in lengths:
        for a in (B**m - 1, B ** (m - 1), B**m // 4, rng.getrandbits(64 * m), *(full(rng, m) for _ in range(4))):
            s = int(gmpy2.isqrt(a))
            assert isqrt(a) == s
            check_around_square(s)


@pytest.mark.parametrize("n", [2, 3, 8, 15, 16, 17, 45])
def test_a_top_half_just_below_a_square(backend, n):
    """Its remainder is the greatest, so the next quotient overflows its limbs."""
    rng = random.Random(n)
    for low in range(1, n):
        s = rng.getrandbits(64 * (n - low)) | B ** (n - low) // 2
        for rest in (0, rng.getrandbits(128 * low), B ** (2 * low) - 1):
            a = (s * s + 2 * s) * B ** (2 * low) + rest
            assert isqrt(a) == math.isqrt(a)


def test_large(backend):
    a = random.Random(1).getrandbits(64 * 60_001)
    s = int(gmpy2.isqrt(a))
    assert isqrt(a) == s
    assert isqrt(int(gmpy2.mpz(s) ** 2) - 1) == s - 1
