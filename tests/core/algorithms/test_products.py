"""Every method, split, dtype and back end against int. A new method joins by being in lm.methods()."""

import pickle
import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DTYPES, full, interrupt_midway, ints_of, limbs_of, run_heavy, seeded

import limbmul as lm
from limbmul import lab
from limbmul._core.rows import probe

ALGORITHMS = [name for name in lm.methods() if name != "auto"]
GUARD = 0xDEAD_BEEF_DEAD_BEEF

lengths = st.integers(0, 12) | st.integers(0, 90) | st.integers(0, 700)


def guarded(length):
    whole = np.full(length + 32, GUARD, np.uint64)
    return whole, whole[16 : 16 + length]


def check_in_guarded_memory(x, m, y, n, method, split="auto"):
    """y is None for a square. The scratch is dirty, and exactly as long as the method says."""
    compiled = probe.compiled(method, split, m, n)
    around_scratch, scratch = guarded(probe.scratch_limbs(compiled, m, n, y is None))
    around_product, product = guarded(m + n)
    a, b = limbs_of(x, m), None if y is None else limbs_of(y, n)
    probe.multiply_in(compiled, scratch, product, a, b)
    assert ints_of(product) == x * (x if y is None else y)
    assert ints_of(a) == x
    for whole in (around_scratch, around_product):
        assert set(whole[:16]) | set(whole[-16:]) == {GUARD}


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("method", lm.methods())
@settings(max_examples=25)
@given(seeded, lengths, lengths)
def test_products_and_squares(backend, method, dtype, rng, m, n):
    bits = 8 * np.dtype(dtype).itemsize
    x, y = run_heavy(rng, bits * m), run_heavy(rng, bits * n)
    a, b = limbs_of(x, m, dtype), limbs_of(y, n, dtype)
    product, square = lm.mul(a, b, method=method), lm.sqr(a, method=method)
    assert (product.dtype, product.shape, ints_of(product)) == (dtype, (m + n,), x * y)
    assert (square.dtype, square.shape, ints_of(square)) == (dtype, (2 * m,), x * x)


@pytest.mark.parametrize("method", lm.methods())
def test_every_small_shape_stays_in_its_memory(backend, method):
    rng = random.Random(method)
    shapes = [(m, n) for m in range(1, 20) for n in range(1, m + 1)]
    shapes += [(39, 21), (81, 81), (161, 161), (321, 161), (641, 641), (641, 321), (1500, 209), (3000, 7)]
    for m, n in shapes:
        check_in_guarded_memory(run_heavy(rng, 64 * m), m, run_heavy(rng, 64 * n), n, method)
        if m == n:
            check_in_guarded_memory(run_heavy(rng, 64 * m), m, None, m, method)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=20)
@given(seeded, st.integers(1, 60), st.integers(1, 60), st.integers(0, 6))
def test_ladders_that_recurse_to_the_bottom(backend, algorithm, rng, m, n, start):
    ladder, m, n = lm.Ladder({algorithm: start}), max(m, n), min(m, n)
    check_in_guarded_memory(run_heavy(rng, 64 * m), m, run_heavy(rng, 64 * n), n, ladder)
    check_in_guarded_memory(run_heavy(rng, 64 * m), m, None, m, ladder)


@given(
    seeded,
    st.lists(st.sampled_from(ALGORITHMS), min_size=2, max_size=4, unique=True),
    st.sampled_from(lm.splits()),
)
def test_mixed_ladders(backend, rng, algorithms, split):
    ladder = lm.Ladder(dict(zip(algorithms, rng.sample(range(2, 50), 4), strict=False)))
    n, m = sorted((rng.randint(1, 150), rng.randint(1, 150)))
    check_in_guarded_memory(run_heavy(rng, 64 * m), m, run_heavy(rng, 64 * n), n, ladder, split)
    check_in_guarded_memory(run_heavy(rng, 64 * m), m, None, m, ladder)


@pytest.mark.parametrize("split", lm.splits())
@given(seeded, lengths.filter(bool), lengths.filter(bool), st.sampled_from(lm.methods()))
def test_splits(backend, split, rng, m, n, method):
    m, n = max(m, n), min(m, n)
    for top in ("auto", method):
        check_in_guarded_memory(run_heavy(rng, 64 * m), m, run_heavy(rng, 64 * n), n, top, split)


@pytest.mark.parametrize("method", lm.methods())
def test_structured_operands(backend, method):
    half, ones = 2 ** (64 * 30), 2 ** (64 * 60) - 1
    h = full(random.Random(1), 30) | 1
    values = [ones, ones - 1, 2 ** (64 * 60 - 1), h * half, h * half + h, h * half + h + 1, h * half + h - 1]
    values += [ones - (half - 1 << 64 * 15), half * half // 2 + 1, 0, 1]
    for x in values:
        for y in values:
            assert lm.mul(x, y, method=method) == x * y
    assert lm.sqr(2**100_000, method=method) == 2**200_000
    x = 3
    for _ in range(15):
        x = lm.sqr(x, method=method)
    assert x == 3**2**15


def test_each_threshold_of_auto(backend):
    rng, tuning = random.Random(2), lab.tuning()
    for start in (8, 208, *tuning.products.values(), *tuning.squares.values(), tuning.lopsided_ntt):
        for n in (start - 1, start, start + 1):
            check_in_guarded_memory(full(rng, n), n, None, n, "auto")
            for m in (n, 2 * n - 1, 2 * n, 2 * n + 1, 40 * n):
                check_in_guarded_memory(full(rng, m), m, full(rng, n), n, "auto")


def test_every_basecase_length_with_all_ones(backend):
    for n in range(1, 211):
        x = 2 ** (64 * n) - 1
        assert lm.sqr(x, method="schoolbook") == x * x
        assert lm.mul(x, x << 64 | x, method="schoolbook") == x * (x << 64 | x)


def test_a_very_long_operand_by_a_short_one(backend):
    x, y = 2 ** (64 * 140_000) - 1, 2 ** (64 * 3) - 1
    assert lm.mul(x, y) == x * y


class Wrapped(int):
    def __mul__(self, other):
        raise AssertionError("limbmul must do its own arithmetic")


@pytest.mark.parametrize("kind", [int, np.int8, np.int64, gmpy2.mpz, Wrapped, np.array])
def test_anything_with_an_index_is_an_int(kind):
    for x, y in ((kind(-7), 2**200), (-(2**200), kind(-7)), (kind(0), -5), (kind(-128), True)):
        product = lm.mul(x, y)
        assert type(product) is int
        assert product == int(x) * int(y)
    assert lm.sqr(kind(-7)) == 49


def test_ladder_is_an_immutable_ordered_mapping():
    ladder = lm.Ladder({"toom3": 100, "karatsuba": np.int64(24)})
    assert list(ladder.items()) == [("karatsuba", 24), ("toom3", 100)]
    assert repr(ladder) == "Ladder({'karatsuba': 24, 'toom3': 100})"
    assert {ladder: 1}[pickle.loads(pickle.dumps(ladder))] == 1
    with pytest.raises(TypeError):
        ladder["toom4"] = 300


def test_ladder_fixes_every_level_and_a_name_only_the_top():
    x, y = 2 ** (64 * 120) - 1, 2 ** (64 * 120) - 3
    assert lab.trace(x, y, method=lm.Ladder({"karatsuba": 24, "toom3": 100})).calls == {
        "toom3": 1,
        "karatsuba": 5,
        "schoolbook": 15,
    }
    assert lab.trace(x, y, method="toom3").calls["toom3"] == 1
    assert lab.trace(x, y, method="schoolbook").calls == {"schoolbook": 1}
    assert lab.trace(x, method="schoolbook").word_products == 120 * 121 // 2


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize(("m", "n"), [(12, 12), (60, 25), (500, 12)])
def test_a_named_method_really_runs_on_any_shape(method, m, n):
    assert lab.trace(2 ** (64 * m - 1), 3 * 2 ** (64 * n - 2), method=method).calls[method] >= 1


@pytest.mark.parametrize(
    "rungs", [{"karatsuba_addmul": 40}, {"toom3_odd_even": 40}, {"toom3_odd_even": 10**5}, {"karatsuba_inplace": 10**6}]
)
def test_a_signal_reaches_the_steps_that_recurse_by_themselves(rungs):
    n = 300_000 if "toom3_odd_even" in rungs else 1_000_000
    a, out = np.full(n, 2**64 - 1, np.uint64), np.zeros(2 * n, np.uint64)
    interrupt_midway(lambda: lm.mul(a, a[...], out=out, method=lm.Ladder(rungs)))
    assert not (out[n + 1 :] == 2**64 - 1).all()  # The upper half of (B^n - 1)^2 is B^n - 2.
