"""Reductions, matrix products, convolution and the numpy functions, against object arrays."""

import math
import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from support import assert_same, full, integers, object_arrays, random_limbs

import limbmul as lm
from limbmul._values.numpy_api import matrices

shapes = hnp.array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=5)


def signed_matrix(rng, shape, limbs):
    values = [full(rng, limbs) * rng.choice((1, -1)) for _ in range(math.prod(shape))]
    return np.array(values, object).reshape(shape)


@given(st.data(), shapes, st.sampled_from([np.sum, np.prod, np.min, np.max]), st.booleans())
def test_reductions(backend, data, shape, function, keepdims):
    x = data.draw(object_arrays(shape))
    axis = data.draw(st.none() | st.integers(-len(shape), len(shape) - 1) | hnp.valid_tuple_axes(len(shape)))
    try:
        expected = function(x, axis, keepdims=keepdims)
    except ValueError:
        with pytest.raises(ValueError, match="empty"):
            function(lm.array(x), axis)
        return
    assert_same(function(lm.array(x), axis, keepdims=keepdims), expected)
    assert_same(getattr(lm.array(x), function.__name__)(axis, keepdims=keepdims), expected)


@given(st.data(), shapes)
def test_sorting_selecting_and_joining(data, shape):
    x, y = data.draw(object_arrays(shape)), data.draw(object_arrays(shape))
    a, b, axis = lm.array(x), lm.array(y), data.draw(st.integers(-len(shape), len(shape) - 1))
    for along in (axis, None):
        assert_same(np.sort(a, along), np.sort(x, along))
        assert np.array_equal(np.argsort(a, along), np.argsort(x, along, kind="stable"))
        assert_same(np.concatenate([a, y, b], along), np.concatenate([x, y, y], along))
    assert_same(np.stack([a, b], axis), np.stack([x, y], axis))
    assert_same(np.where(a < b, a, 7), np.where(x < y, x, 7))
    assert_same(np.add.reduce(a), np.add.reduce(x))
    assert np.array_equal(np.where(a), np.where(x))
    assert (np.array_equal(a, x), np.array_equal(a, b)) == (True, np.array_equal(x, y))
    a.sort(axis)
    assert_same(a, np.sort(x, axis))


@given(st.data(), hnp.mutually_broadcastable_shapes(signature=np.matmul.signature, max_dims=2, max_side=4))
def test_matmul_shapes(backend, data, shapes):
    x, y = (data.draw(object_arrays(shape)) for shape in shapes.input_shapes)
    assert_same(lm.array(x) @ lm.array(y), x @ y)
    assert_same(x @ lm.array(y), x @ y)
    assert_same(np.dot(lm.array(x), y), np.dot(x, y))


def test_stable_sorts_and_stacks_one_layer_at_a_time(monkeypatch):
    monkeypatch.setattr(matrices, "_MOST_COPIED", 0)
    x = np.random.default_rng(0).integers(-5, 5, (3, 2, 21)).astype(object) << 70
    for axis in (0, 1, 2, None):
        assert np.array_equal(np.argsort(lm.array(x), axis), np.argsort(x, axis, kind="stable"))
    assert_same(lm.array(x[:, None]) @ x.transpose(0, 2, 1), x[:, None] @ x.transpose(0, 2, 1))


def test_empty_and_misaligned_matrices():
    for i, k, j in ((0, 2, 3), (2, 0, 3), (2, 3, 0)):
        x, y = np.ones((i, k), object), np.ones((k, j), object)
        assert_same(lm.array(x) @ lm.array(y), np.full((i, j), k, object))
    with pytest.raises(ValueError, match="not aligned"):
        lm.array([1, 2]) @ lm.array([1, 2, 3])


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 1), (4, 4), (3, 4), (9, 1), (5, 8), (17, 16), (40, 33), (250, 241)])
def test_matmul_across_tiles_and_runs(backend, m, n):
    rng = random.Random(m)
    for i, k, j in ((34, 9, 33), (2, 300, 1)) if m < 100 else ((2, 9, 2),):
        x, y = signed_matrix(rng, (i, k), m), signed_matrix(rng, (j, k), n)
        assert_same(lm.array(x) @ lm.array(y).T, x @ y.T)
        assert_same(lm.array(y)[:, ::-1] @ lm.array(x).T, y[:, ::-1] @ x.T)


@pytest.mark.parametrize("limbs", [1, 4, 13, 16, 31, 62, 122, 240])
def test_a_long_dot_of_all_ones_does_not_overflow_the_lanes(backend, limbs):
    x = 2 ** (64 * limbs) - 1
    assert lm.array([x] * 3001) @ lm.array([-x] * 3001) == -3001 * x * x


def test_differences_from_a_long_first_value():
    x = np.array([3**5000, *range(-40, 60), 2**64, -(2**200)], object)
    for starts in ([0], [0, 1, 2, 50, 102], [7, 0]):
        assert_same(np.subtract.reduceat(lm.array(x), starts), np.subtract.reduceat(x, starts))
    assert_same(np.subtract.reduce(lm.array(x), initial=5), np.subtract.reduce(x, initial=5))


def test_dot_makes_no_array_of_the_products():
    a = lm.BigIntArray.from_limbs(random_limbs(200_000, 4))
    tracemalloc.start()
    a @ a
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000


@given(st.lists(integers(40) | integers(3000), max_size=70))
def test_prod(values):
    assert lm.prod(iter(values)) == lm.prod(lm.array(values)) == math.prod(values)


def test_prod_does_not_pad_ints_of_very_different_sizes():
    values = [*range(1, 5000), 3**1_000_000]
    lm.prod([2, 3])
    tracemalloc.start()
    product = lm.prod(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert product == math.factorial(4999) * 3**1_000_000
    assert peak < 5_000_000
    assert lm.prod(np.arange(1, 5000)) == math.factorial(4999)


@given(st.data(), st.integers(1, 30), st.integers(1, 30))
def test_convolve(backend, data, m, n):
    x, y = data.draw(object_arrays((m,))), data.draw(object_arrays((n,)))
    a = lm.array(x)
    assert_same(lm.convolve(a[::-1], y), np.convolve(x[::-1], y))
    assert_same(lm.convolve(a, a), np.convolve(x, x))


def test_convolve_fills_its_slots():
    for bits in range(1, 70):
        for count in (1, 3, 4):
            for sign in (1, -1):
                x = np.array([2**bits - 1] * count, object)
                assert_same(lm.convolve(x, sign * x), np.convolve(x, sign * x))


def test_convolve_of_int64_and_the_example_of_brent_and_zimmermann():
    assert lm.convolve([6, 6, 4, 9, 1, 3], [7, 1, 2, 1, 7]).tolist() == [
        42,
        48,
        46,
        85,
        72,
        86,
        42,
        70,
        10,
        21,
    ]
    x = np.array([-(2**63), 2**63 - 1, -1])
    assert_same(lm.convolve(x, x), np.convolve(x.astype(object), x.astype(object)))
    with pytest.raises(ValueError, match="at least one"):
        lm.convolve([], [1])


@pytest.mark.parametrize(("function", "name"), [(np.min, "minimum"), (np.max, "maximum")])
def test_the_extreme_of_nothing_asks_for_an_initial_value(function, name):
    for a, options in [([], {}), ([[], []], {"axis": 1}), ([], {"keepdims": True}), ([1], {"where": False})]:
        with pytest.raises(ValueError, match=f"no {name}; pass initial=$"):
            function(lm.array(a), **options)
    with pytest.raises(ValueError, match=r"no minimum$"):
        lm.array([]).argmin()
