"""Products modulo a power of the radix, and the short products under them."""

import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import DTYPES, LAYOUTS, full, interrupt_midway, ints_of, limbs_of, mpz_of, random_limbs, run_heavy, seeded

import limbmul as lm
from limbmul._core.rows import probe

DEEP = lm.Ladder({"karatsuba": 2})  # cuts down to the smallest base cases


def low_product(a, b, width):
    product = np.array(ints_of(a), object) * np.array(ints_of(b), object)
    return limbs_of(product % 2 ** (8 * a.itemsize * width), width, a.dtype)


def check(a, b, width, **options):
    result = lm.mul(a, b, width=width, **options)
    assert result.dtype == a.dtype
    assert np.array_equal(result, low_product(a, b, width))


def heavy_rows(rng, rows, items, dtype):
    bits = 8 * np.dtype(dtype).itemsize
    values = [run_heavy(rng, bits * rng.choice((0, items // 2, *[items] * 10))) for _ in range(rows)]
    return limbs_of(values, items, dtype)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(), (11,)])
def test_every_small_shape_and_width(backend, dtype, shape):
    for m in range(12):
        for n in range(m + 1):
            a, b = random_limbs(*shape, m).astype(dtype), np.full((*shape, n), np.iinfo(dtype).max, dtype)
            padded = low_product(a, b, m + n + 3)
            squares = low_product(a, a, 2 * m + 3)
            for width in range(m + n + 4):
                assert np.array_equal(lm.mul(a, b, width=width), padded[..., :width])
                assert np.array_equal(lm.mul(b, a, width=width), padded[..., :width])
                assert np.array_equal(lm.sqr(a, width=width), squares[..., :width])


def test_halves_of_every_length(backend):
    for n in (*range(9, 70), *range(70, 480, 13), 208, 209, 240, 241):
        for a in (random_limbs(n), np.full((9, n), 2**64 - 1, np.uint64)):
            check(a, a, n)
            check(a, a.copy(), n)


@given(seeded, st.sampled_from(DTYPES), st.sampled_from((20, 120, 900)), st.sampled_from((1, 17)))
def test_any_shape_method_and_split(backend, rng, dtype, longest, rows):
    m, n = rng.randint(1, longest), rng.randint(1, longest)
    a, b = heavy_rows(rng, rows, m, dtype), heavy_rows(rng, rows, n, dtype)
    options = {"method": rng.choice((*lm.methods(), DEEP)), "split": rng.choice(lm.splits())}
    for width in (m, n, rng.randint(0, m + n + 9)):
        check(a, b, width)
        check(a, a, width)
        check(a[0], b[0], width)
        check(a[:3], b[:3], width, **options)
        check(a[0], a[0], width, **options)


@pytest.mark.parametrize(("m", "n"), [(5000, 1), (5000, 40), (3000, 700), (700, 700), (600, 170)])
def test_one_row_against_many(backend, m, n):
    a, b = random_limbs(70, m), random_limbs(n)
    whole = np.pad(lm.mul(a, b), ((0, 0), (0, 5)))
    assert ints_of(whole[-1]) == ints_of(a[-1]) * ints_of(b)
    for width in (n, m, m + n - 1, m + n + 5):
        assert np.array_equal(lm.mul(a, b, width=width), whole[:, :width])


@given(mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_side=5), st.integers(0, 12), st.sampled_from(DTYPES))
def test_broadcasting(shapes, width, dtype):
    a, b = (random_limbs(*shape, 4 + i).astype(dtype) for i, shape in enumerate(shapes.input_shapes))
    result = lm.mul(a, b, width=width)
    assert result.shape == (*shapes.result_shape, width)
    assert np.array_equal(result[..., :9], lm.mul(a, b)[..., :width])
    assert not result[..., 9:].any()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(5,), (301,), (19, 4), (3, 11, 21)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_odd_operands_and_outputs(layout, shape, dtype):
    a, b = (random_limbs(*shape, seed=seed).astype(dtype) for seed in (1, 2))
    for width in (3, shape[-1], 2 * shape[-1] + 1):
        expected = low_product(a, b, width)
        out = LAYOUTS[layout](np.ones_like(expected))
        assert lm.mul(LAYOUTS[layout](a), b, width=width, out=out) is out
        assert np.array_equal(out, expected)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(4,), (7,), (1001,), (30, 4), (30, 61)])
def test_in_place(shape, dtype):
    a, b, n = random_limbs(*shape).astype(dtype), random_limbs(*shape, seed=1).astype(dtype), shape[-1]
    expected = low_product(a, b, n)
    assert np.array_equal(lm.mul(a, b, width=n, out=a), expected)
    expected = low_product(b, b, n - 1)
    assert np.array_equal(lm.sqr(b, width=n - 1, out=b[..., 1:]), expected)


@pytest.mark.parametrize("shape", [(), (9,)])
def test_uint32_rows_at_any_offset_leave_their_neighbours_alone(shape):
    for n in (*range(1, 40), 301):
        for offset in (0, 1):
            memory = random_limbs(*shape, 4 * n + 6).astype(np.uint32)
            a, b, out = memory[..., offset : offset + n], memory[..., n + 1 : 2 * n + 1], slice(2 * n + 2 + offset, -3)
            expected = memory.copy()
            expected[..., out] = low_product(a, b, 2 * n + 1 - offset)
            lm.mul(a, b, width=2 * n + 1 - offset, out=memory[..., out])
            assert np.array_equal(memory, expected)


def test_an_int_beside_limbs_and_any_index_as_the_width():
    a = random_limbs(3, 4)
    expected = low_product(a, limbs_of(3**500, 13), 4)
    assert np.array_equal(lm.mul(a, 3**500, width=np.int8(4)), expected)
    assert np.array_equal(lm.mul(3**500, a, width=np.array(4)), expected)
    assert np.array_equal(lm.mul(a, a, width=None), lm.sqr(a))


@pytest.mark.parametrize("shape", [(60_000,), (20_000, 16), (9, 3000)])
def test_threads(shape):
    a, b, n = random_limbs(*shape), random_limbs(*shape, seed=1), shape[-1]
    assert np.array_equal(lm.mul(a, b, width=n, workers=2), lm.mul(a, b, workers=1)[..., :n])


def test_limbs_beyond_the_width_are_never_copied():
    huge = np.broadcast_to(np.uint32(2**32 - 1), (2, 2**40))
    tracemalloc.start()
    result = lm.mul(huge, huge[0], width=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.tolist(), peak < 100_000) == ([[1, 0, 0]] * 2, True)


def test_ctrl_c():
    a, b = random_limbs(2, 400_000)
    out = np.empty_like(a)
    interrupt_midway(lambda: lm.mul(a, b, width=len(a), out=out, method="schoolbook"))


@pytest.mark.parametrize("a", [random_limbs(2), random_limbs(3, 2)])
@pytest.mark.parametrize(
    ("width", "error", "message"),
    [
        (-1, ValueError, "must not be negative"),
        (-(2**70), ValueError, "must not be negative"),
        (2.0, TypeError, "width must be an int or None, not float"),
        ("2", TypeError, "width must be"),
        (2**70, MemoryError, "smaller width"),
        (3, ValueError, "out has shape"),
    ],
)
def test_refused_widths(a, width, error, message):
    out = np.full_like(a, 7)
    with pytest.raises(error, match=message):
        lm.sqr(a, width=width, out=out)
    assert (out == 7).all()
    with pytest.raises(MemoryError):
        lm.sqr(a, width=2**55)


@pytest.mark.parametrize("operands", [(2, 3), (np.uint64(2), True), (lm.array([2]), 3), (3, lm.array([2]))])
def test_only_limbs_have_a_width(operands):
    with pytest.raises(TypeError, match="width takes a product of limbs"):
        lm.mul(*operands, width=1)
    with pytest.raises(TypeError, match="width takes a product of limbs"):
        lm.sqr(operands[0], width=0)


@pytest.mark.parametrize("method", ["auto", "schoolbook", DEEP], ids=["auto", "schoolbook", "deep"])
def test_the_high_end_keeps_its_bound(backend, method):
    """All ones make every skipped term as large as it can be."""
    rng, compiled = random.Random(0), probe.compiled(method, "auto", 1, 1)
    for m, n in ((1, 1), (8, 5), (40, 40), (100, 100), (300, 7), (170, 130), (300, 300), (700, 300), (900, 900)):
        for x, y in ((2 ** (64 * m) - 1, 2 ** (64 * n) - 1), (full(rng, m), full(rng, n))):
            for width in {1, n // 2 + 1, n, m, m + n // 5, m + n}:
                for b in (limbs_of(y, n), None) if m == n else (limbs_of(y, n),):
                    r, scratch = random_limbs(width), probe.short_scratch_limbs(compiled, width, m, n, b is None)
                    probe.multiply_short_in(compiled, random_limbs(scratch), r, limbs_of(x, m), b, True)
                    assert 0 <= (x * (x if b is None else y) >> 64 * (m + n - width)) - ints_of(r) < (2 * n << 64) - 1


@pytest.mark.parametrize(("m", "n"), [(5, 9), (37, 37), (40, 90), (150, 150), (280, 280), (900, 800)])
def test_an_exact_high_half_on_either_side_of_a_carry(backend, m, n):
    """The dropped limbs are all zeros or all ones at their top, where the guard limbs cannot decide."""
    rng, compiled, dropped = random.Random(m), probe.compiled("auto", "auto", 1, 1), m + 3
    y = rng.getrandbits(64 * m) | 1 << 64 * m - 1
    edge = (rng.getrandbits(64 * (n - 3) - 2) << 64 * dropped) // y
    for x in (edge, edge + 1, rng.getrandbits(64 * n), 2 ** (64 * n) - 1, 0):
        r = random_limbs(m + n)
        probe.multiply_high_exactly(compiled, r, limbs_of(y, m), limbs_of(x, n), dropped)
        assert mpz_of(r[dropped:]) == x * y >> 64 * dropped
