"""Operands that push the kernels' sums towards the bounds that their comments derive.

A build with assertions also checks those bounds on the way.
"""

import itertools
import random

import numpy as np
import pytest
from support import full, ints_of, limbs_of, run_heavy

import limbmul as lm
from limbmul._core.algorithms import karatsuba_digits
from limbmul._core.algorithms.dispatch import Method
from limbmul._core.rows import probe

PRIMES = [2**49 - k * 2**26 + 1 for k in (10, 16, 19)]
# A radix of the lanes and its most limbs: with IFMA, with the 32-bit multipliers of AVX2 and NEON, and in doubles.
LONGEST_TILINGS = [(52, 16), (51, 31), (50, 62), (49, 122), (48, 240), (47, 470), (28, 55), (26, 470)]
DOUBLE_TILINGS = [(48, 12), (47, 23), (44, 44), (44, 88), (44, 176), (43, 344), (42, 470)]


def repeated(digits, radix, limbs):
    places = range(0, 64 * limbs, radix)
    return sum(digit << place for place, digit in zip(places, itertools.cycle(digits))) % 2 ** (64 * limbs)


def heavy(radix, limbs):
    """All ones make the largest high halves but tiny low ones. Against small digits they fill the low ones."""
    top = 2**radix - 1
    patterns = ([top], [1], [2 ** (52 - radix)], [top - 1], [top, 0], [top] * 20 + [0] * 20, [0] * 20 + [1] * 20)
    return [repeated(digits, radix, limbs) for digits in patterns] + [2 ** (64 * limbs - 1) + 1]


@pytest.mark.parametrize(("radix", "limbs"), LONGEST_TILINGS)
def test_columns_of_the_longest_tilings(backend, radix, limbs):
    for m in (limbs, min(2 * limbs, 470)):
        xs, ys = heavy(radix, m), heavy(radix, limbs)
        a, b = limbs_of(xs, m), limbs_of(ys, limbs)
        assert ints_of(lm.mul(a[:, None], b)) == [[x * y for y in ys] for x in xs]
        assert ints_of(lm.sqr(a)) == [x * x for x in xs]


def badly_rounded(radix, limbs):
    """After each number of Karatsuba's sums, one of these times 1 is as far as can be from a multiple of 2**48."""
    halves = [2 ** (47 - 2 * levels) + side for levels in range(7) for side in (-1, 1)]
    return [repeated([digit], radix, limbs) for digit in (1, 2**radix - 1, *halves) if digit < 2**radix]


@pytest.mark.parametrize(("radix", "limbs"), DOUBLE_TILINGS)
def test_columns_of_tilings_in_doubles(backend, radix, limbs):
    xs = badly_rounded(radix, limbs) + heavy(radix, limbs)
    a = limbs_of(xs, limbs)
    assert ints_of(lm.mul(a[:2, None], a)) == [[x * y for y in xs] for x in xs[:2]]
    assert ints_of(lm.mul(a, a[0], width=limbs)) == [x * xs[0] % 2 ** (64 * limbs) for x in xs]
    assert ints_of(lm.sqr(a)) == [x * x for x in xs]


@pytest.mark.parametrize("limbs", [88, 176, 352])
def test_columns_of_one_product_across_the_lanes(backend, limbs):
    """The sparse ones leave a quarter's columns negative, so that its borrow runs through the next."""
    xs = badly_rounded(44, limbs) + heavy(44, limbs)
    xs += [2 ** (64 * limbs - 1) + (2**44 - 1 << 16 * limbs * i - 44) for i in (1, 2, 3)]
    for x, y in itertools.product(xs, repeat=2):
        assert lm.mul(x, y) == x * y


@pytest.mark.parametrize(("radix", "limbs"), LONGEST_TILINGS)
def test_sums_of_such_columns(backend, radix, limbs):
    values = heavy(radix, limbs)
    top = values[0]
    for x, sign in itertools.product(values, (1, -1)):
        terms = 1100 if limbs <= 122 else 150
        assert lm.array([top] * terms) @ lm.array([sign * x] * terms) == terms * sign * top * x


@pytest.mark.parametrize(("radix", "limbs"), LONGEST_TILINGS)
def test_columns_of_montgomery_products(backend, radix, limbs):
    """A modulus takes two bits more than its limbs."""
    values = heavy(radix, min(limbs, 239))
    for modulus in (values[0], values[3] | 1, values[-1]):
        assert lm.powmod(values, 5, modulus).tolist() == [pow(x, 5, modulus) for x in values]
        assert lm.mulmod(values, values[::-1], modulus).tolist() == [
            x * y % modulus for x, y in zip(values, values[::-1], strict=True)
        ]


@pytest.mark.parametrize("n", [*range(2, 14), 16, 17, 31, 32, 55, 56, 235])
def test_estimates_of_a_division_in_the_lanes(backend, n):
    """An estimate is worst under a divisor just above a power of two, for a full dividend with a small remainder.

    The lengths of the divisor in bits put the end of lane form, and of the first block, at each distance.
    """
    rng = random.Random(n)
    for bits in range(64 * n - 63, 64 * n + 1) if n < 6 else (64 * n - 63, 64 * n - rng.randrange(1, 63), 64 * n):
        for d in (2 ** (bits - 1) + 1, 2**bits - 1, rng.getrandbits(bits) | 2 ** (bits - 1) | 1):
            for m in (2 * n - n // 4, 2 * n, 2 * n + 1, 3 * n, 5 * n + 9) if n < 60 else (2 * n,):
                top = 2 ** (64 * m) - 1
                multiples = [x // d * d for x in (top - d, top - top // 3, top - rng.getrandbits(64 * m - 1))]
                xs = [top, top // 2 + 1, *(x + r for x in multiples for r in (-1, 0, 1, d - 1, d // 2))]
                quotients, remainders = divmod(lm.array(xs), d)
                assert list(zip(quotients.tolist(), remainders.tolist(), strict=True)) == [divmod(x, d) for x in xs]


@pytest.mark.parametrize(("m", "n"), [(4, 2), (8, 4), (64, 32), (300, 3), (1880, 2), (1890, 2), (585, 235)])
def test_either_result_of_a_division_in_the_lanes(backend, m, n):
    rng = random.Random(m)
    xs = [rng.choice((-1, 1)) * (run_heavy(rng, 64 * m) | 1 << 64 * m - 64) for _ in range(27)]
    for d in (full(rng, n), -full(rng, n) << 128):
        assert (lm.array(xs) // d).tolist() == [x // d for x in xs]
        assert (lm.array(xs) % d).tolist() == [x % d for x in xs]


def heaviest(radix, limbs):
    """With a digit whose square nearly fills both of its halves."""
    return [*heavy(radix, limbs), repeated([2**radix - 2 ** (radix // 2) + 1], radix, limbs)]


def test_columns_of_the_longest_base_case(backend):
    for x, y in itertools.product(heaviest(52, 208) + heaviest(48, 208), repeat=2):
        assert lm.mul(x, y, method="schoolbook") == x * y


@pytest.mark.parametrize("groups", [14, 28, 36, 56, 112, 144])
def test_columns_of_karatsuba_on_digits(backend, groups):
    """The longest tiles under one to four levels. Tiles of zeros make the differences as heavy as the factors."""
    if not backend.endswith("ifma"):
        pytest.skip("these are the tiles of IFMA")
    rungs = [(0, 0, karatsuba_digits.DigitKaratsuba())]
    method, limbs, tile = Method.ladder(rungs, rungs), 13 * groups // 2, 56 if groups % 7 == 0 else 72
    values = heaviest(52, limbs)
    for digit, parity in itertools.product((1, 2**52 - 1, 2**26 - 1), (0, 1)):
        values.append(repeated([digit * ((i // tile).bit_count() % 2 == parity) for i in range(8 * groups)], 52, limbs))
    product, scratch = (np.empty(n, np.uint64) for n in (2 * limbs, probe.scratch_limbs(method, limbs, limbs, False)))
    for x, y in itertools.product(values, repeat=2):
        probe.multiply_in(method, scratch, product, limbs_of(x, limbs), None if x is y else limbs_of(y, limbs))
        assert ints_of(product) == x * y


@pytest.mark.parametrize("prime", PRIMES)
def test_residues_at_the_ends_of_their_range(backend, prime):
    """Half the prime is the extreme of a signed residue, and one less than it that of an unsigned one."""
    half = prime // 2
    for digits in ([half], [half + 1], [half, half + 1], [prime - 1], [prime], [2**64 // prime * prime - 1]):
        for limbs in (256, 1500):
            x = repeated(digits, 64, limbs)
            assert lm.sqr(x, method="ntt") == x * x
            assert lm.mul(x, 2 ** (64 * limbs) - 1, method="ntt") == (x << 64 * limbs) - x


def test_a_carry_that_ripples_through_every_digit(backend):
    """The products lie on either side of a power of two, so their upper digits are all ones or all zeros."""
    for n in (512, 1000):
        y = 3 ** (40 * n)
        x = 2 ** (128 * n) // y
        assert [lm.mul(x + i, y, method="ntt") for i in (0, 1)] == [x * y, x * y + y]
