"""Every method of `matmul` on every back end, against int."""

import random
import tracemalloc

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from numpy.lib.stride_tricks import sliding_window_view
from support import assert_same, interrupt_midway, mixed, object_arrays, random_array, signed_values

import limbmul as lm

METHODS = lm.methods("matmul")
each_method = pytest.mark.parametrize("method", METHODS)


def assert_is_product(product, a, b):
    """Freivalds's check, which takes only quadratic time."""
    probe = np.array([random.Random(i).getrandbits(40) for i in range(b.shape[1])], object)
    assert (np.asarray(product) @ probe == np.asarray(a) @ (np.asarray(b) @ probe)).all()


def test_the_methods_are_named():
    assert {"auto", "classical", "multimodular", "transform"} <= set(METHODS)
    for wrong in ("strassen", None, 3):
        with pytest.raises(ValueError, match=", ".join(METHODS)):
            lm.matmul([[1]], [[2]], method=wrong)
    with pytest.raises(ValueError, match="unknown method"):
        lm.matmul(np.ones((0, 2, 2), int), np.ones((2, 2), int), method="")
    with pytest.raises(ValueError, match="mul, matmul, convolve"):
        lm.methods("cube")
    with pytest.raises(ValueError, match="workers"):
        lm.matmul([1], [2], workers=0)


@each_method
@given(st.data(), hnp.mutually_broadcastable_shapes(signature=np.matmul.signature, max_dims=2, min_side=0, max_side=4))
def test_every_shape(method, data, shapes):
    x, y = (data.draw(object_arrays(shape)) for shape in shapes.input_shapes)
    expected = np.matmul(x, y) if x.shape[-1] else np.matmul(x.astype(int), y.astype(int)).astype(object)
    assert_same(lm.matmul(x, y, method=method), expected)


@each_method
def test_widths_and_sides(backend, method):
    rng = random.Random(0)
    for _ in range(25):
        i, k, j = (rng.choice((1, 2, 3, 7, 8, 9, 17, 26)) for _ in range(3))
        a_bits, b_bits = (rng.choice((1, 8, 23, 31, 52, 62, 63, 64, 65, 128, 256, 513, 1000, 2500)) for _ in range(2))
        x, y = signed_values(rng, a_bits, i, k), signed_values(rng, b_bits, j, k)
        assert_same(lm.matmul(x, lm.array(y).T, method=method), x @ y.T)
        assert_same(lm.matmul(lm.array(y)[:, ::-1], x.T, method=method), y[:, ::-1] @ x.T)


@each_method
@pytest.mark.parametrize("terms", [1, 2, 3, 31, 32, 33, 127, 128, 129, 511, 512, 513, 1025])
def test_extreme_values_in_each_sign(backend, method, terms):
    """Every sum is as large as its bound allows. The widths cross each point where a digit or a prime is added."""
    signs = lm.array([[1], [-1]])
    widths = [(bits, bits + terms % 2) for bits in (*range(20, 28), 31, 32, 35, 40, 52, 62, 64, 96, 256)]
    for a_bits, b_bits in [
        *widths,
        *((1, bits) for bits in range(40, 54, 2)),
        (10, 1000),
        (30, 99),
        (99, 26),
        (700, 800),
    ]:
        x, y = 2**a_bits - 1, 2**b_bits - 1
        product = lm.matmul((signs * x).repeat(terms, 1), (signs * y).repeat(terms, 1).T, method=method)
        assert product.tolist() == [[terms * x * y * s * t for t in (1, -1)] for s in (1, -1)], (a_bits, b_bits)


@pytest.mark.parametrize(("lines", "terms", "limbs"), [(8, 128, 100), (19, 129, 63), (16, 33, 129), (9, 8, 1000)])
def test_extreme_values_in_every_lane_of_a_transform(backend, lines, terms, limbs):
    signs, x = lm.array([(-1) ** (i // 3) for i in range(lines)])[:, None], 2 ** (64 * limbs) - 1
    a = (signs * x).repeat(terms, 1)
    assert np.array_equal(lm.matmul(a, a.T, method="transform"), signs * signs.T * (terms * x * x))


@pytest.mark.parametrize("terms", [32, 128, 512])
def test_residues_as_large_as_they_can_be(backend, terms):
    """Half a prime times its cofactor is half that prime on the left, and half the prime is on the right."""
    primes = [int(gmpy2.prev_prime(2 ** ((55 - (terms - 1).bit_length()) // 2) - 8))]
    primes += [int(gmpy2.prev_prime(primes[0]))]
    half = primes[0] // 2
    for x in (half, half * primes[1] % primes[0], 3):
        assert lm.matmul([x] * terms, [-half] * terms, method="multimodular") == -terms * x * half


@each_method
@pytest.mark.parametrize(
    ("shape", "a_bits", "b_bits"),
    [((70, 140, 53), 40, 70), ((3, 1100, 200), 20, 20), ((1030, 3, 5), 64, 10), ((2, 3, 2), 40_000, 18_000)],
)
def test_blocks_passes_and_pieces(backend, method, shape, a_bits, b_bits):
    a, b = random_array(a_bits, *shape[:2]), random_array(b_bits, *shape[1:])
    assert_is_product(lm.matmul(a, b, method=method), a, b)


@each_method
def test_threads_give_the_same_result(method):
    for shape, bits in (((100, 60, 100), 300), ((3, 2, 2), 400_000), ((1, 1, 1), 2_000_000 if "m" in method else 9)):
        if bits < 1000 or method not in ("digits", "multimodular"):
            a, b = random_array(bits, *shape[:2]), random_array(bits + 1, *shape[1:])
            assert np.array_equal(lm.matmul(a, b, method=method, workers=2), lm.matmul(a, b, workers=1))
    a = random_array(100, 3000, 3, 3)
    assert_same(lm.matmul(a, a, method=method, workers=2), np.asarray(a) @ np.asarray(a))


@each_method
def test_outliers_are_not_padded_to(method):
    x, y = signed_values(random.Random(0), 20, 60, 60), mixed(random.Random(1), "tiny", 60, 60)
    x[3, 4], y[4, 5], y[9, 9] = 3**60_000, -(5**20_000), 2**300
    a, b = lm.array(x), lm.array(y)
    tracemalloc.start()
    product = lm.matmul(a, b, method=method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_same(product, x @ y)
    assert peak < 8 * product.nbytes


@each_method
@pytest.mark.parametrize(("shape", "bits"), [((150, 150, 150), 500), ((2, 40_000, 2), 100), ((12, 12, 12), 30_000)])
def test_scratch_follows_the_operands_and_the_result(method, shape, bits):
    if (method, bits) == ("digits", 30_000) or (method, bits) == ("waksman", 500):
        shape = (8, 8, 8) if method == "digits" else (60, 150, 60)
    a, b = random_array(bits, *shape[:2]), random_array(bits - 1, *shape[1:])
    tracemalloc.start()
    product = lm.matmul(a, b, method=method, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - product.nbytes < 4.2 * (a.nbytes + b.nbytes + product.nbytes) + 2**22


def test_sliding_windows_are_not_copied():
    x = mixed(random.Random(0), "two limbs", 20_000)
    windows, kernel = sliding_window_view(lm.array(x), 300), lm.array(x[:300])
    tracemalloc.start()
    product = windows @ kernel
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(product, np.correlate(lm.array(x), kernel))
    assert peak < 2 * product.nbytes


@each_method
def test_ctrl_c(method):
    a = np.broadcast_to(random_array(2000, 1, 20_000), (100, 20_000))
    interrupt_midway(lambda: lm.matmul(a, a.T, method=method))


def test_ctrl_c_in_sliding_windows():
    a = random_array(20, 300_000)
    interrupt_midway(lambda: sliding_window_view(a, 30_000) @ a[:30_000])


@each_method
def test_no_floating_point_warning_escapes(backend, method):
    a = random_array(200, 13, 13)
    with np.errstate(all="raise"):
        assert_is_product(lm.matmul(a, a, method=method), a, a)
        assert_is_product(np.matmul(a, a), a, a)
