import itertools
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import full, ints_of, limbs_of, random_limbs, seeded

import limbmul as lm
from limbmul import lab

IN_PLACE = lm.Ladder({"karatsuba_inplace": 2})
MAX = 2**64 - 1


@pytest.mark.parametrize("name", ["karatsuba", "karatsuba_additive", "karatsuba_addmul", "karatsuba_inplace"])
def test_1024_limbs_take_three_to_the_tenth_word_products(name):
    a, b = random_limbs(2, 1024)
    assert lab.trace(a, b, method=lm.Ladder({name: 2})).word_products == 59_049


def test_seven_half_length_additions_in_twice_the_length_of_scratch():
    a, b = random_limbs(2, 1000)
    assert lab.trace(a, b, method=lm.Ladder({"karatsuba": 1000})).ops == {"additions": 7}
    assert 1900 < lab.trace(a, b, method=lm.Ladder({"karatsuba": 2})).scratch_limbs < 2020


@pytest.mark.parametrize("name", ["karatsuba", "karatsuba_addmul", "karatsuba_inplace"])
@pytest.mark.parametrize(("start", "count"), [(1001, 1_000_000), (600, 750_000), (500, 562_500), (250, 421_875)])
def test_a_rung_stops_at_its_start(name, start, count):
    assert lab.trace(*random_limbs(2, 1000), method=lm.Ladder({name: start})).word_products == count


@pytest.mark.parametrize("square", [False, True])
def test_accumulating_takes_as_many_limbs_of_additions_as_storing(square):
    """At 8 limbs: the top step's passes are 4 limbs long, and all those of the three steps below it 2."""
    a, b = random_limbs(2, 8)
    stored, accumulated = (
        lab.trace(a, None if square else b, method=lm.Ladder({name: 4})).ops["additions"]
        for name in ("karatsuba", "karatsuba_addmul")
    )
    top = 7 - square
    assert 4 * top + 2 * (stored - top) == 4 * (top - 2) + 2 * (accumulated - (top - 2)) == 10 * top


def test_the_middle_product_is_accumulated_at_every_level(backend):
    """A name leaves the outer products to `auto`, so each of these steps is a middle product."""
    start = lab.tuning().products["karatsuba"]
    trace = lab.trace(*random_limbs(2, 8 * start), method="karatsuba_addmul")
    steps = re.findall(r"karatsuba_addmul (\d+) x \1 \((?:added|subtracted)\)", str(trace))
    assert list(map(int, steps)) == [4 * start, 2 * start, start]


@pytest.mark.parametrize(("b_low", "b_high", "remark"), [(5, 1, "subtracted"), (1, 5, "added")])
def test_the_sign_of_the_middle_product_picks_addmul_or_submul(b_low, b_high, remark):
    a, b = np.array([[1, 5, 1, 1], [1, b_low, 1, b_high]], np.uint64)
    assert f"2 x 2 ({remark})" in str(lab.trace(a, b, method=lm.Ladder({"karatsuba_addmul": 2})))


@pytest.mark.parametrize("name", ["karatsuba_addmul", "karatsuba_inplace"])
def test_every_pattern_of_extreme_limbs(backend, name):
    """These include Cheng's E = -X, and his odd case's carry of a whole limb."""
    ladder = lm.Ladder({name: 2})
    for n, limbs in ((4, (0, 1, MAX - 1, MAX)), (5, (0, 1, MAX))):
        rows = np.array([row for row in itertools.product(limbs, repeat=n) if row[-1]], np.uint64)
        assert np.array_equal(lm.mul(rows[:, None], rows, method=ladder), lm.mul(rows[:, None], rows))


# The middle sub-product has the halves of b as x and y, so b sets its E = (x1 - y1) - (x0 - y0).
@pytest.mark.parametrize(
    ("x0", "x1", "y0", "y1", "case"),
    [
        (1, 5, 1, 1, "case 1"),
        (5, 1, 1, 1, "case 1"),
        (0, MAX, 9, 1, "case 2"),
        (MAX, 0, 0, 1, "case 3"),
        (MAX, 0, 0, 9, "case 3"),
    ],
    ids=["E > 0", "-X < E < 0", "E >= X", "E = -X", "E < -X"],
)
def test_in_place_reaches_each_row_of_the_case_table(x0, x1, y0, y1, case):
    a, b = limbs_of(7 << 192 | 3, 4), np.array([x0, x1, y0, y1], np.uint64)
    lines = str(lab.trace(a, b, method=IN_PLACE)).splitlines()
    assert f"2 x 2 ({case})" in next(line for line in lines if "2 x 2" in line)
    assert ints_of(lm.mul(a, b, method=IN_PLACE)) == ints_of(a) * ints_of(b)


@pytest.mark.parametrize(("m", "n"), [(3000, 3000), (5001, 1234)])
def test_in_place_uses_no_scratch_and_no_heap(m, n):
    a, b, out = random_limbs(m), random_limbs(n, seed=1), np.empty(m + n, np.uint64)
    trace = lab.trace(a, b, method="karatsuba_inplace")
    assert (trace.scratch_limbs, set(trace.calls)) == (0, {"karatsuba_inplace", "schoolbook"})
    tracemalloc.start()
    lm.mul(a, b, out=out, method="karatsuba_inplace")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500
    assert ints_of(out) == ints_of(a) * ints_of(b)


@settings(max_examples=15)
@given(seeded, st.sampled_from([416, 417, 418, 834, 1000]))
def test_in_place_with_leaves_of_several_tiles(backend, rng, n):
    x, y, ladder = full(rng, n + rng.choice((0, 700))), full(rng, n), lm.Ladder({"karatsuba_inplace": n})
    assert lm.mul(x, y, method=ladder) == x * y
    assert lab.trace(x, y, method=ladder).scratch_limbs == 0


def test_two_squares_makes_two_squares():
    assert "schoolbook 20 squared, 2 times" in str(lab.trace(*random_limbs(2, 20), method="two_squares"))


@pytest.mark.parametrize(("m", "n", "count"), [(3, 2, 5), (5, 3, 12)])
def test_odd_even_word_products(m, n, count):
    assert lab.trace(random_limbs(m), random_limbs(n), method="karatsuba_odd_even").word_products == count


def test_only_auto_runs_karatsuba_on_digits(backend):
    a, b = random_limbs(2, 100)
    assert ("karatsuba_digits" in lab.trace(a, b).calls) == backend.endswith(("avx2", "ifma"))
    assert lab.trace(a, b, method=lm.Ladder({"karatsuba": 60})).calls == {"karatsuba": 1, "schoolbook": 3}


@given(seeded, st.integers(24, 360), st.sampled_from([1, 1.1, 1.5, 1.9, 2.1, 4, 9]))
def test_the_lengths_of_karatsuba_on_digits(backend, rng, n, ratio):
    """Equal halves, and halves that differ only at the bottom, take the longest search for the sign."""
    half = 416 * ((2 * n + 25) // 26)
    x, y = full(rng, int(n * ratio)), full(rng, n)
    twin = (y >> half << half) + (y >> half)
    for z in (y, twin, twin + 1, twin - 1):
        assert (lm.mul(x, z), lm.sqr(z)) == (x * z, z * z)
