"""Batches, broadcasting, `out=`, and arrays as they really arrive."""

import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import DTYPES, LAYOUTS, full, ints_of, limbs_of, random_limbs, run_heavy, seeded

import limbmul as lm


def products(xs, ys):
    return np.array(np.array(xs, object) * np.array(ys, object), object).tolist()


@pytest.mark.parametrize("rows", [0, 1, 7, 8, 9, 41])
def test_every_balanced_width(backend, rows):
    rng = random.Random(rows)
    for n in (*range(1, 36), 47, 48, 64, 65, 127, 128, 240, 241, 313, 470, 471):
        xs, ys = ([full(rng, n) for _ in range(rows)] for _ in range(2))
        a, b = limbs_of(xs, n), limbs_of(ys, n)
        assert lm.mul(a, b).shape == (rows, 2 * n)
        assert ints_of(lm.mul(a, b)) == products(xs, ys)
        assert ints_of(lm.sqr(a)) == products(xs, xs)


def test_all_ones_fill_the_lane_columns_at_every_shape(backend):
    for m in (*range(1, 243), *range(243, 473, 19), 470):
        for n in {m, max(m - 1, 1), m // 2 + 1, m // 3 + 1, min(m, 4), min(m, 10)}:
            x, y = 2 ** (64 * m) - 1, 2 ** (64 * n) - 1
            assert ints_of(lm.mul(limbs_of([x] * 8, m), limbs_of([y] * 8, n))) == [x * y] * 8


@given(
    seeded,
    st.integers(1, 400),
    st.integers(1, 400),
    st.sampled_from(lm.methods()),
    st.sampled_from(lm.splits()),
)
def test_rows_of_very_different_lengths(backend, rng, m, n, method, split):
    xs, ys = ([run_heavy(rng, 64 * rng.choice((0, 1, k // 9, k // 2, k, k))) for _ in range(19)] for k in (m, n))
    a, b = limbs_of(xs, m), limbs_of(ys, n)
    assert ints_of(lm.mul(a, b)) == ints_of(lm.mul(a, b, method=method, split=split)) == products(xs, ys)
    assert ints_of(lm.sqr(a)) == products(xs, xs)


@pytest.mark.parametrize(("m", "n"), [(3, 3), (20, 5), (5, 20), (100, 60), (600, 600), (500, 900), (4000, 300)])
def test_one_row_against_many(backend, m, n):
    rng = random.Random(m)
    xs, y = [full(rng, m) for _ in range(10)], full(rng, n)
    a, b = limbs_of(xs, m), limbs_of(y, n)
    assert ints_of(lm.mul(a, b)) == ints_of(lm.mul(b, a)) == ints_of(lm.mul(a, y)) == products(xs, y)


@given(
    mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_side=5),
    st.integers(0, 11),
    st.sampled_from(DTYPES),
)
def test_broadcasting(shapes, width, dtype):
    a, b = (random_limbs(*shape, width + i).astype(dtype) for i, shape in enumerate(shapes.input_shapes))
    product = lm.mul(a, b)
    assert product.shape == (*shapes.result_shape, 2 * width + 1)
    assert np.array_equal(lm.from_limbs(product), np.multiply(lm.from_limbs(a), lm.from_limbs(b), dtype=object))


def read_only(a):
    return np.frombuffer(a.tobytes(), a.dtype).reshape(a.shape)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(5,), (301,), (19, 4), (3, 11, 21), (5000, 3)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_odd_arrays_give_the_same_result(layout, shape, dtype):
    a, b = (random_limbs(*shape, seed=seed).astype(dtype) for seed in (1, 2))
    expected, rearrange = limbs_of(products(ints_of(a), ints_of(b)), 2 * shape[-1], dtype), LAYOUTS[layout]
    product = lm.mul(rearrange(a), read_only(b))
    assert product.dtype == dtype
    assert np.array_equal(product, expected)
    out = rearrange(np.zeros_like(expected))
    assert lm.mul(a, rearrange(b), out=out) is out
    assert np.array_equal(out, expected)
    assert np.array_equal(lm.from_limbs(rearrange(a)), lm.from_limbs(a))
    assert np.array_equal(lm.primitives.add(rearrange(a), b)[0], lm.primitives.add(a, b)[0])


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_odd_arrays_with_no_limbs(layout, dtype):
    for shape in ((4,), (2, 4), (2, 3)):
        a = random_limbs(*shape).astype(dtype)
        none = LAYOUTS[layout](a)[..., :0]
        assert lm.mul(a, none).tolist() == lm.mul(none, a, method="toom3").tolist() == np.zeros_like(a).tolist()
        assert np.array_equal(lm.primitives.add(none, a)[0], a)
        assert not np.any(lm.addmul(a.copy(), a, none))


def test_broadcast_limbs_and_memory_maps(tmp_path):
    ones = np.broadcast_to(np.uint64(2**64 - 1), (9, 12))
    assert ints_of(lm.sqr(ones)) == [(2**768 - 1) ** 2] * 9
    np.save(tmp_path / "a.npy", random_limbs(9, 12))
    a = np.load(tmp_path / "a.npy", mmap_mode="r")
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", np.uint64, (9, 24))
    assert ints_of(lm.mul(a, ones, out=out)) == products(ints_of(a), 2**768 - 1)


@pytest.mark.parametrize("shape", [(8,), (400,), (30, 8), (30, 60)])
def test_out_may_overlap_the_operands(shape):
    out, half = random_limbs(*shape), shape[-1] // 2
    expected = products(ints_of(out[..., :half]), ints_of(out[..., half:]))
    assert ints_of(lm.mul(out[..., :half], out[..., half:], out=out)) == expected
    expected = products(*[ints_of(out[::-1][..., 1 : half + 1])] * 2)
    assert ints_of(lm.sqr(out[::-1][..., 1 : half + 1], out=out)) == expected


@pytest.mark.native_only
def test_strides_past_two_to_the_31_limbs(tmp_path):
    sparse = np.memmap(tmp_path / "sparse", np.uint64, "w+", shape=(2, 2**31 + 5))
    sparse[:, :3] = random_limbs(2, 3)
    a = sparse[:, :3]
    assert ints_of(lm.sqr(a, out=sparse[:, -6:])) == products(ints_of(a), ints_of(a))


@pytest.mark.parametrize("layout", ["strided rows", "big-endian", "fortran"])
def test_a_batch_needs_only_its_output_and_one_scratch_area(layout):
    a, b = LAYOUTS[layout](random_limbs(40_000, 20)), random_limbs(40_000, 20)
    lm.mul(a[:9], b[:9])
    tracemalloc.start()
    size = lm.mul(a, b, workers=1).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size + 200_000


def test_values_on_both_sides_of_the_longest_lanes(backend):
    rng = random.Random(0)
    xs = [full(rng, n) for n in (230, 240, 241, 256, 300, 449, 470, 471) for _ in range(9)]
    for ys in (xs[::-1], xs, [full(rng, 250)] * len(xs), [full(rng, 12)] * len(xs)):
        assert (lm.array(xs) * lm.array(ys)).tolist() == products(xs, ys)
