import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import assert_same, full, integers, naturals, object_arrays

import limbmul as lm

powers = np.frompyfunc(lambda *arguments: int(gmpy2.powmod(*arguments)), 3, 1)
moduli = naturals(700).map(lambda m: m + 1)


@given(integers(900), integers(900), naturals(300), moduli)
def test_ints(backend, a, b, e, m):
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


def test_results_that_are_multiples_of_the_modulus(backend):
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
