"""Every method of `convolve` on every back end, against int."""

import random
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_same, interrupt_midway, object_arrays, random_array, signed_values

import limbmul as lm
from limbmul._core.rows.convolution import convolve_part

METHODS = lm.methods("convolve")
each_method = pytest.mark.parametrize("method", METHODS)


def value_at(coefficients, x=3**20, modulus=2**61 - 1):
    value = 0
    for coefficient in (coefficients % modulus).tolist():
        value = (value * x + coefficient) % modulus
    return value


def assert_is_product(product, a, b):
    assert len(product) == len(a) + len(b) - 1
    assert value_at(product) == value_at(a) * value_at(b) % (2**61 - 1)


def test_the_methods_are_named():
    assert METHODS == ("auto", "classical", "kronecker", "ntt")
    with pytest.raises(ValueError, match="auto, classical, kronecker, ntt"):
        lm.convolve([1], [2], method="karatsuba")


@each_method
@given(st.data(), st.integers(1, 12), st.integers(1, 12))
def test_short_polynomials(method, data, m, n):
    x, y = data.draw(object_arrays((m,))), data.draw(object_arrays((n,)))
    assert_same(lm.convolve(x, y, method=method), np.convolve(x, y))
    assert_same(lm.convolve(x, x, method=method), np.convolve(x, x))


@each_method
def test_widths_lengths_and_parts(backend, method):
    rng = random.Random(0)
    for _ in range(60):
        m, n = (rng.choice((1, 2, 5, 16, 33, 70, 150)) for _ in range(2))
        a_bits, b_bits = (rng.choice((1, 8, 21, 31, 45, 62, 63, 64, 65, 128, 200, 600, 1500)) for _ in range(2))
        x, y = signed_values(rng, a_bits, m), signed_values(rng, b_bits, n)
        start, dropped = (rng.choice((0, rng.randrange(min(m, n)))) for _ in range(2))
        part = convolve_part(lm.array(x)[::-1], lm.array(y), start, dropped, method, None, False)
        assert_same(part, np.convolve(x[::-1], y)[start : m + n - 1 - dropped])


@each_method
@pytest.mark.parametrize("length", [1, 2, 3, 31, 32, 33, 255, 256, 257])
def test_extreme_values_in_each_sign(backend, method, length):
    """The middle coefficient is as large as its bound allows. The widths cross each point where a prime is added."""
    terms = np.minimum(np.arange(1, 2 * length), np.arange(2 * length - 1, 0, -1))
    spent = length.bit_length()
    for total in (*(room - spent + i for room in (48, 63, 97) for i in (-1, 0, 1, 2)), 128, 129, 146 - spent, 520):
        x, y = 2 ** (total // 2) - 1, 2 ** (total - total // 2) - 1
        for sign in (1, -1):
            product = lm.convolve([x] * length, [sign * y] * length, method=method)
            assert np.array_equal(product, lm.array(terms) * (sign * x * y)), total


@pytest.mark.parametrize(("length", "bits"), [(2**16 - 1, 16), (2**16, 16), (2**18 - 17, 64), (2**18, 64)])
def test_extreme_values_at_the_reach_of_the_primes(backend, length, bits):
    x = 2**bits - 1
    a, terms = np.broadcast_to(lm.array(x), length), np.r_[1:length, length:0:-1]
    assert np.array_equal(lm.convolve(a, a, method="ntt"), lm.array(terms) * x**2)
    assert np.array_equal(lm.convolve(a, -a, method="ntt"), lm.array(terms) * -(x**2))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("m", "n", "bits"), [(30_000, 3, 20), (30_000, 90, 10), (20_000, 50, 64), (9000, 40, 150), (70_000, 60_000, 30)]
)
def test_chunks_and_strips(backend, m, n, bits, workers):
    a, b = random_array(bits, m), random_array(bits, n)
    products = [lm.convolve(a, b, method=name, workers=workers) for name in METHODS if n < 99 or name != "classical"]
    assert_is_product(products[0], a, b)
    assert all(np.array_equal(product, products[0]) for product in products)


@pytest.mark.parametrize("method", ["auto", "kronecker", "ntt"])
@pytest.mark.parametrize(("length", "bits"), [(300_000, 10), (100_000, 64), (20_000, 256), (50, 100_000)])
def test_scratch_follows_the_operands_and_the_result(method, length, bits):
    a, b = random_array(bits, length), random_array(bits, length - 1)
    tracemalloc.start()
    product = lm.convolve(a, b, method=method, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - product.nbytes < (6 if method == "ntt" else 4.6) * (a.nbytes + b.nbytes + product.nbytes)


def test_a_small_call_runs_no_python():
    a, calls = lm.array([1, 2**70, 3]), []
    convolve = lm.convolve
    sys.setprofile(lambda frame, event, _: calls.append(frame.f_code.co_name) if event == "call" else None)
    products = convolve(a, a), a @ a
    sys.setprofile(None)
    assert (calls, products[1]) == ([], 10 + 2**140)


@each_method
def test_ctrl_c(method):
    a = random_array(4000, 30_000 if method == "classical" else 100_000)
    interrupt_midway(lambda: lm.convolve(a, a[1:], method=method))


def test_leading_zeros_do_not_raise_the_point():
    assert np.polyval(lm.array([0] * 100_000 + [2, 1]), 3**400_000) == 2 * 3**400_000 + 1
    assert np.polyval(lm.array([0] * 20), lm.array([5, 6])).tolist() == [0, 0]
