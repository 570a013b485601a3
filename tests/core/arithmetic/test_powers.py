"""Modular products and powers on each of their paths, which the modulus and the count of rows choose."""

import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import assert_same, full, integers, interrupt_midway, naturals, object_arrays, run_heavy

import limbmul as lm

B = 2**64
# Each side of where the reduction changes: unrolled, strips, folding, dispatched products, and the end of the lanes.
LENGTHS = [*range(1, 26), 29, 30, 31, 32, 33, 64, 79, 80, 81, 127, 128, 129, 238, 239, 240, 241]

powers = np.frompyfunc(lambda *arguments: int(gmpy2.powmod(*arguments)), 3, 1)
moduli = naturals(700).map(lambda m: m + 1)


def check(a, e, m):
    """Any operand may be a list, and the others are then shared."""
    count = max(len(x) if isinstance(x, list) else 0 for x in (a, e, m))
    rows = zip(*(x if isinstance(x, list) else [x] * max(count, 1) for x in (a, e, m)), strict=True)
    result = lm.powmod(a, e, m)
    assert (list(result) if count else [result]) == [int(gmpy2.powmod(*row)) for row in rows]


def odd_moduli(rng, n):
    return B**n - 1, B**n - 2 * rng.getrandbits(32) - 1, B ** (n - 1) | 1, full(rng, n) | 1


@given(naturals(700), naturals(300), naturals(700))
def test_ints(backend, a, e, m):
    assert lm.powmod(a, e, m + 1) == pow(a, e, m + 1)


@given(integers(900), integers(900), naturals(300), moduli)
def test_signed_ints(backend, a, b, e, m):
    assert lm.mulmod(a, b, m) == a * b % m
    assert lm.powmod(a, e, m) == pow(a, e, m)


def test_pow_takes_an_array_in_any_place():
    a = lm.array([3, 2**70 + 1])
    assert pow(a, 5, 101).tolist() == [pow(x, 5, 101) for x in a]
    assert pow(5, a, 101).tolist() == [pow(5, x, 101) for x in a]
    assert pow(5, 101, a).tolist() == [pow(5, 101, x) for x in a]


@given(st.data(), mutually_broadcastable_shapes(num_shapes=3, max_dims=2, min_side=0, max_side=5), st.booleans())
def test_broadcasting(backend, data, shapes, odd):
    a, b = (data.draw(object_arrays(shape)) for shape in shapes.input_shapes[:2])
    m = data.draw(object_arrays(shapes.input_shapes[2], moduli.map(lambda m: m | odd)))
    assert_same(lm.mulmod(a, b, m), np.array(a * b, object) % m)
    e = np.array(abs(b), object)
    assert_same(lm.powmod(a, e, m), powers(a, e, m))


@pytest.mark.parametrize("n", LENGTHS)
def test_every_reduction(backend, n):
    rng = random.Random(n)
    for m in odd_moduli(rng, n):
        bases = [0, 1, m - 1, m, B**n - 1, B**n - 2, *(full(rng, n) for _ in range(3))]
        check(bases, 11, m)
        for a in bases:
            check(a, rng.getrandbits(70 if n < 40 else 5), m)


@pytest.mark.parametrize("n", [20, 32, 80])
def test_a_fold_that_needs_both_subtractions(backend, n):
    """Its result nears R + 2m when the modulus, the fold and both factors all near R, with n even."""
    rng = random.Random(n)
    for _ in range(6):
        check(full(rng, n), rng.getrandbits(150), B**n - 1 - 2 * rng.getrandbits(64 * n - 8))


@pytest.mark.parametrize("n", [1, 2, 3, 9, 23, 24])
def test_every_count_of_rows_and_shared_operand(backend, n):
    rng = random.Random(n)
    for count in (*range(1, 18), 64, 70):
        a, e = [full(rng, n) for _ in range(count)], [run_heavy(rng, rng.randrange(40)) for _ in range(count)]
        m = [full(rng, n) | 1 for _ in range(count)]
        for operands in ((a, e, m), (a, e[0], m), (a, e, m[0]), (a[0], e, m), (a, e[:1] * count, m[0])):
            check(*operands)


@pytest.mark.parametrize("edge", [1, 4, 6, 24, 64, 80, 96, 128, 240, 320, 672, 960, 1792, 2688, 4608])
def test_every_width_of_window(backend, edge):
    rng = random.Random(edge)
    for bits in (edge, edge + 1):
        top = 2 ** (bits - 1)
        e = [0, 1, top, top + 1, 2 * top - 1, *(top | run_heavy(rng, bits) for _ in range(3))]
        for m in (full(rng, 1) | 1, full(rng, 3) | 1):
            check(full(rng, 1), e, m)
            for exponent in e:
                check(full(rng, 1), exponent, m)
            check([full(rng, 1) for _ in range(8)], e[-1], m)


@pytest.mark.parametrize("twos", [1, 2, 3, 63, 64, 65, 127, 128, 129, 192, 577, 2048])
def test_even_moduli(backend, twos):
    rng = random.Random(twos)
    exponents = [0, 1, twos - 1, twos, twos + 1, B - 1, B, B + 1, 3 * B, 2**twos, 2**twos - 1, full(rng, 35)]
    for odd in (1, 3, B - 1, B**3 - 1, full(rng, 10) | 1):
        m = odd << twos
        for a in (0, 2, 3, m - 1, run_heavy(rng, m.bit_length()) | 1, run_heavy(rng, m.bit_length()) & -2):
            check(a, exponents, m)


@pytest.mark.parametrize("n", [1, 2, 5, 12, 33])
def test_odd_and_even_moduli_in_one_batch(backend, n):
    rng = random.Random(n)
    for least in (0, 32 * n):
        shifts = [least, *(rng.choice((least, least + 1, rng.randrange(least, 64 * n))) for _ in range(18))]
        m = [(run_heavy(rng, 64 * n - twos) | 1) << twos | 2 ** (64 * n - 1) for twos in shifts]
        check([full(rng, n) for _ in m], [run_heavy(rng, 150) for _ in m], m)


@pytest.mark.parametrize("power", [5, 100, 500, 2000, 8000])
def test_results_that_are_multiples_of_the_modulus(backend, power):
    root = 3 ** (power // 2 + 1)
    check([root, 2 * root, 0] * 3, 2, 3**power)
    check(root, 3, 3**power)


def test_the_modulus_one(backend):
    check([0, 5] * 5, [0, 0, 1, 1, B] * 2, 1)
    assert (lm.powmod(0, 0, 1), lm.powmod(0, 0, 7), lm.powmod(0, 0, 8)) == (0, 1, 1)


@pytest.mark.parametrize(("n", "bits"), [(300, 100), (700, 30), (3000, 8)])
def test_long_moduli(backend, n, bits):
    rng = random.Random(n)
    for m in (B**n - 1, full(rng, n) | 1, (full(rng, n // 2) | 1) << 32 * n + 5):
        check(full(rng, n), rng.getrandbits(bits) | 1 << bits, m)


def test_a_long_series_modulo_a_power_of_two():
    rng = random.Random(0)
    check(full(rng, 130) | 3, full(rng, 131), B**130)


@pytest.mark.parametrize("n", [*range(1, 19), 24, 31, 32, 33, 48, 63, 64, 65, 122, 123, 239, 240])
def test_every_width_under_one_modulus(backend, n):
    rng, top = random.Random(n), 2 ** (64 * n)
    for m in (top - 1, full(rng, n) | 1, top // 2**64 + 1 | 1, full(rng, n) & -2):
        a = np.array([0, 1, m - 1, m, top - 1, -1, *(full(rng, n) for _ in range(13))], object)
        assert_same(lm.mulmod(a, a[::-1], m), a * a[::-1] % m)
        assert_same(lm.mulmod(top - 1, abs(a), m), (top - 1) * abs(a) % m)
        assert_same(lm.powmod(abs(a), 19, m), powers(abs(a), 19, m))


@pytest.mark.parametrize("bits", [1, 4, 5, 25, 97, 321, 961, 2700])
def test_every_window_with_an_exponent_for_each_row(backend, bits):
    rng = random.Random(bits)
    m, e = (
        full(rng, 3) | 1,
        np.array([0, 2**bits - 1, 2 ** (bits - 1), *(rng.getrandbits(bits) for _ in range(8))], object),
    )
    assert_same(lm.powmod(-7, e, m), powers(-7, e, m))


def test_short_results_that_are_zero_or_one(backend):
    assert lm.powmod([3, 6, 0] * 6, 200, 3**100).tolist() == [0] * 18
    assert lm.mulmod([3**50] * 18, -(3**50), 3**100).tolist() == [0] * 18
    assert lm.powmod([0, 5] * 9, 0, 1).tolist() == lm.mulmod([2, 5] * 9, 3, 1).tolist() == [0] * 18
    assert lm.powmod(0, 0, 7) == 1


def test_workers_change_nothing():
    rng = random.Random(5)
    a, m = np.array([full(rng, 8) for _ in range(301)], object), full(rng, 8) | 1
    assert_same(lm.powmod(a, m - 2, m, workers=3), powers(a, m - 2, m))


@pytest.mark.parametrize(
    ("function", "arguments", "error", "message"),
    [
        (lm.mulmod, (2, 3, 0), ValueError, "at least 1"),
        (lm.mulmod, (2, 3, [5, 0]), ValueError, "at least 1"),
        (lm.powmod, (2, 3, 0), ValueError, "at least 1"),
        (lm.powmod, (2, [1, -1], 6), ValueError, "index 1 has no inverse"),
        (lm.powmod, ([1, 2], [1, 2, 3], 5), ValueError, "broadcast"),
        (lm.powmod, (2.0, 3, 5), TypeError, "float"),
    ],
)
def test_refusals(function, arguments, error, message):
    with pytest.raises(error, match=message):
        function(*arguments)


HUGE = random.Random(0).getrandbits(64 * 10**6) | 1
SLOW_CALLS = {
    "one limb": lambda: lm.powmod([3] * 64, HUGE, B - 1),
    "unrolled": lambda: lm.powmod(3, HUGE, B**8 - 1),
    "fixed windows": lambda: lm.powmod(3, [HUGE % B**50_000 + i for i in range(8)], B**32 - 1),
    "long modulus": lambda: lm.powmod(3, HUGE, HUGE % B**20_000),
    "power of two": lambda: lm.powmod(3, HUGE, B**20_000),
    "gcd": lambda: lm.gcd(HUGE, 2 ** (64 * 10**6) - 1),
    "inverse": lambda: lm.invmod(HUGE, 2 ** (64 * 10**6)),
}


@pytest.mark.parametrize("name", SLOW_CALLS)
def test_a_signal_cuts_a_long_call_short(name):
    interrupt_midway(SLOW_CALLS[name])
