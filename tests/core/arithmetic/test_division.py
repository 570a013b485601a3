"""Division with remainder. Lengths straddle those of _core/arithmetic/crossovers.pxd."""

import itertools
import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import assert_same, full, integers, object_arrays, run_heavy

import limbmul as lm

B = 2**64
EXTREME_LIMBS = (0, 1, B // 2 - 1, B // 2, B - 2, B - 1)


def around(*lengths):
    return [length + step for length in lengths for step in (-1, 0, 1)]


def divisors(rng, n):
    """Odd, so that all n limbs take part. The last two make the top limbs the worst and the best guide."""
    return [full(rng, n) | 1, rng.getrandbits(64 * n - 7) | 1, B**n // 2 + B ** (n - 1 - n // 3) - 1, B**n - 1]


def answers(rng, d, length):
    """Quotients of up to this length, with remainders at both ends of their range and within it."""
    quotients = (B**length - 1, B**length - 2, full(rng, length), rng.getrandbits(64 * length))
    return [(q, r) for q in quotients for r in (0, d - 1, rng.randrange(d))]


def check_singly(rng, n, length):
    for d in divisors(rng, n):
        for q, r in answers(rng, d, length):
            assert lm.divmod(int(gmpy2.mpz(q) * d + r), d) == (q, r)


def check_rows(values, d):
    assert list(zip(*lm.divmod(values, d), strict=True)) == [gmpy2.f_divmod(a, d) for a in values]


@given(integers(3000), integers(1500).filter(bool))
def test_ints(backend, a, d):
    assert lm.divmod(a, d) == divmod(a, d)
    for near in (a * d - 1, a * d, a * d + 1):
        assert lm.divmod(near, d) == divmod(near, d)


@pytest.mark.parametrize("method", lm.methods("divmod"))
def test_each_method(backend, method):
    rng = random.Random(0)
    for n, length in [*itertools.product([1, 2, 3, 4, 5, 7, 8, 9, 17, 70], repeat=2), (700, 1500), (9, 5000), (900, 9)]:
        for d in divisors(rng, n):
            values = [rng.choice([-1, 1]) * (q * d + r) for q, r in answers(rng, d, length)]
            assert list(zip(*lm.divmod(values, d, method=method), strict=True)) == [divmod(a, d) for a in values]
        assert lm.divmod(values[0], -d, method=method) == divmod(values[0], -d)
    with pytest.raises(ZeroDivisionError):
        lm.divmod([B**9, 1], [B, 0], method=method)


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="schoolbook, recursive, newton"):
        lm.divmod(7, 2, method="ntt")


@given(st.data(), mutually_broadcastable_shapes(num_shapes=2, min_dims=1, min_side=0, max_side=4))
def test_arrays(data, shapes):
    x, y = (data.draw(object_arrays(shape)) for shape in shapes.input_shapes)
    y[y == 0] = 1
    a, d = lm.array(x), lm.array(y)
    for quotient, remainder in (divmod(a, d), (x // d, a % y), lm.divmod(x, y)):
        assert_same(quotient, x // y)
        assert_same(remainder, x % y)


def test_zero_divisors():
    for a, d in ((1, 0), (lm.array([1, 2]), [3, 0]), (lm.array([1, 2**70]), 0)):
        with pytest.raises(ZeroDivisionError):
            lm.divmod(a, d)


def test_signs():
    for a, d in itertools.product((0, 6, 7, -6, -7, B**3, -(B**3)), (1, -1, 3, -3, B + 1, -B - 1)):
        assert lm.divmod(a, d) == (a // d, a % d)


def test_short_operands(backend):
    rng = random.Random(1)
    for n, length in itertools.product([*range(1, 13), *around(16)], (1, 2, 3, 5, 9)):
        check_singly(rng, n, length)


def test_extreme_limbs(backend):
    """They reach the digit B - 1, both corrections of a 3-by-2 step and of its inverse, and adding back."""
    numbers = [sum(x * B**i for i, x in enumerate(row)) for row in itertools.product(EXTREME_LIMBS, repeat=4)]
    for d in numbers[1:216]:
        assert list(zip(*lm.divmod(numbers, d), strict=True)) == [(a // d, a % d) for a in numbers]


def test_schoolbook_corrections(backend):
    """Extreme limbs reach the digit B - 1, both lowerings of an estimate, and adding back."""
    numbers = [sum(x * B**i for i, x in enumerate(row)) for row in itertools.product(EXTREME_LIMBS, repeat=4)]
    x = np.array(numbers, object)[:, None]
    y = np.array(numbers[1:216], object)
    quotient, remainder = lm.divmod(x, y)
    assert np.array_equal(quotient, x // y)
    assert np.array_equal(remainder, x % y)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_exact_multiples(n):
    """An estimate from an inverse falls short most often on a multiple of a divisor just above a power of two."""
    rng = random.Random(n)
    for _ in range(100):
        d = B**n // 2 + rng.getrandbits(64 * n - 5)
        check_rows([d * (B - rng.getrandbits(60)) + r for _ in range(8) for r in (-1, 0, 1)], d)


@pytest.mark.parametrize("d", [1, 2, 3, 10**18, 2**60 + 1, 2**61 - 3, 2**61 - 1, 2**61 + 1, 2**62 - 1, 2**62, 7 * B])
def test_rows_by_one_limb(backend, d):
    """All ones make the fractions fall furthest short, and the remainders 0 and d - 1 leave the least room."""
    rng = random.Random(d)
    for m in (*range(1, 15), 100):
        tops = (B**m - 1, full(rng, m), run_heavy(rng, 64 * m))
        values = [top - top % d - step for top in tops for step in (0, 1, d - 1)] + [B**m - 1] * 8
        values += [-a for a in values]
        for divisor in (d, -d):
            assert (lm.array(values) % divisor).tolist() == [a % divisor for a in values]
            assert (lm.array(values) // divisor).tolist() == [a // divisor for a in values]
            check_rows(values, divisor)


@pytest.mark.parametrize("n", [2, 5, 9, 50])
def test_dividends_near_the_divisor(backend, n):
    for d in (*divisors(random.Random(n), n), B ** (n - 1) + 1):
        values = [max(times * d + step, 0) for times in range(4) for step in (-1, 0, 1)]
        assert [lm.divmod(a, d) for a in values] == [(a // d, a % d) for a in values]
        check_rows(values, d)
        check_rows([*values, d << 6400], d)


def test_powers_of_two_and_their_multiples(backend):
    rng = random.Random(2)
    for e, odd in itertools.product((0, 1, 63, 64, 65, 127, 128, 1300), (1, 3, B + 1, full(rng, 45) | 1)):
        d = odd << e
        values = [0, d - 1, d, *(run_heavy(rng, d.bit_length() + bits) for bits in (1, 64, 200, 1100, 3000))]
        assert [lm.divmod(a, d) for a in values] == [(a // d, a % d) for a in values]
        check_rows(values, d)


@pytest.mark.parametrize("n", [*around(28, 40), 57, 83, 130])
def test_divide_and_conquer(backend, n):
    rng = random.Random(n)
    for length in (1, 2, 3, 4, n // 2, n - 2, n - 1, n, 2 * n + 3):
        check_singly(rng, n, length)


@pytest.mark.parametrize("length", [4, 10, 45])
def test_the_top_of_a_divisor_overestimates_by_two(backend, length):
    low = B ** (60 - length)
    q, d = B**length - 3, B**60 // 2 + low - 1
    a = q * d + d - 1
    assert a // low // (d // low) == q + 2
    assert lm.divmod(a, d) == (q, d - 1)


@pytest.mark.parametrize(
    ("n", "length"),
    [
        *((n, 3 * n) for n in around(48, 200)),
        *((n, n) for n in around(240, 280, 800)),
        (800, 7199),
        *((1700, length - 1) for length in around(240, 280, 800)),
    ],
)
def test_reciprocals(backend, n, length):
    check_singly(random.Random(n + length), n, length)


@pytest.mark.parametrize(("n", "length"), [(1, 3000), (3, 1100), (45, 1100), (3000, 1), (3000, 5), (3000, 70)])
def test_unequal_lengths(backend, n, length):
    check_singly(random.Random(n), n, length)


@pytest.mark.parametrize("length", around(511))
def test_schoolbook_in_stretches(length):
    rng = random.Random(length)
    check_singly(rng, 2, length)
    check_rows([full(rng, length + 2) for _ in range(3)], full(rng, 2) | 1)


@pytest.mark.parametrize("n", [*range(1, 12), *around(28, 31, 40), 64, *around(48, 200), 330])
def test_rows(backend, n):
    rng = random.Random(n)
    for d, length in zip(divisors(rng, n) * 2, (n, n, n, n, 1, 8, 9, 3 * n + 1), strict=True):
        values = [q * d + r for q, r in answers(rng, d, length)]
        values += [run_heavy(rng, rng.randrange(64 * (n + length))) for _ in range(13)]
        for count in (2, 3, 7, 8, 17, 25) if n < 100 else (2, 3, 17):
            check_rows(rng.sample(values, count), d)


@pytest.mark.parametrize(("m", "n"), [(40_000, 20_000), (60_000, 500), (19_000, 16_000), (70_000, 1), (9000, 8999)])
def test_large(backend, m, n):
    rng = random.Random(m)
    a, d = -rng.getrandbits(64 * m), full(rng, n) | 1
    assert lm.divmod(a, d) == gmpy2.f_divmod(a, d)


@pytest.mark.parametrize(("m", "n"), [(40_000, 20_000), (30_000, 500), (9000, 8000), (50_000, 1), (9000, 8999)])
def test_large_run_heavy_operands(backend, m, n):
    rng = random.Random(m)
    a, d = -full(rng, m), full(rng, n)
    assert lm.divmod(a, d) == divmod(gmpy2.mpz(a), d)
