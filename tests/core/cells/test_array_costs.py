"""Time and memory follow what a call touches: not a view's repeats, a value's users, or a bound on the result."""

import operator
import random
import sys

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view as windows
from support import assert_same, described, interrupt_midway, traced

import limbmul as lm
from limbmul._core.cells import hashing

VIEWS = {
    "windows": lambda x: windows(x[:150], 20),
    "backwards": lambda x: windows(x[::-3], 30)[::2, ::-1],
    "squares": lambda x: windows(x.reshape(20, 30)[:, 2:22:2], (3, 4)),
    "rows": lambda x: np.broadcast_to(x[:50], (30, 50)),
    "columns": lambda x: np.broadcast_to(x[:90:3, None], (30, 50)),
    "one value": lambda x: np.broadcast_to(x[7:8], (2, 1100)),
    "broadcast windows": lambda x: np.broadcast_to(windows(x[:40], 10)[:, None], (31, 5, 10)),
}


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
@pytest.mark.parametrize("bits", [10, 200, 1200])
def test_views_that_repeat_cells_give_what_objects_do(view, bits):
    objects = np.array([(-3) ** (7 * i % bits * 5 // 8) + i for i in range(600)], object)
    a, x = view(lm.array(objects)), view(objects)

    def assigned(v):
        target = np.zeros_like(v, shape=(2, *v.shape))
        target[1] = v
        return target

    for call in (
        lambda v: v + v[..., :1],
        lambda v: v[::-1] < v,
        lambda v: np.maximum(v, 5),
        lambda v: (v.sum(), v.sum(0), v.sum(-1), v.min(), v.max(-1), v.min(0)),
        lambda v: (v.argmax(), v.argmin(-1), v.argmax(0)),
        lambda v: (np.bitwise_xor.reduce(v, -1), np.gcd.reduce(v, -1), np.subtract.reduce(v, -1), v.prod(0)),
        lambda v: (np.cumsum(v, -1), np.minimum.accumulate(v, 0), np.add.reduceat(v, [0, 3], -1)),
        assigned,
    ):
        assert described(call(a)) == described(call(x))
    assert a.nbytes == a.copy().nbytes
    assert (hashing.hashes(a) == hashing.hashes(lm.array(x))).all()


def test_a_tree_over_a_long_view_goes_in_parts():
    values = [3**50 + i * i for i in range(700)]
    view = windows(lm.array(values), 301)
    rows = np.bitwise_xor.reduce(windows(np.array(values, object), 301), 1)
    assert np.bitwise_xor.reduce(view, 1).tolist() == rows.tolist()
    assert np.broadcast_to(lm.array([3, -1, 2]), (50_001, 3)).prod() == (-6) ** 50_001
    with pytest.raises(MemoryError, match="the product"):
        np.broadcast_to(lm.array(3), (10**14,)).prod()


@pytest.mark.parametrize(
    "call",
    [
        lambda w: w.sum(1),
        lambda w: w.sum(),
        lambda w: w.max(1),
        lambda w: w.min(0),
        lambda w: np.argmax(w, 1),
        lambda w: np.argmin(w),
        lambda w: np.bitwise_or.reduce(w, 1),
        lambda w: np.gcd.reduce(w, 1),
        lambda w: w.nbytes,
    ],
)
@pytest.mark.parametrize("view", [lambda a: windows(a, 200), lambda a: np.broadcast_to(a[:200], (10_000, 200))])
def test_a_reduction_does_not_copy_a_view_that_repeats_cells(call, view):
    w = view(lm.array(range(10_000)))
    assert traced(lambda: call(w))[2] < 4_000_000  # A copy would take 16 MB.


def test_an_elementwise_result_is_all_that_such_a_view_costs():
    w = windows(lm.array(range(10_000)), 200)
    assert traced(lambda: w < 5)[2] < 1.2 * w.size
    assert traced(lambda: np.maximum.accumulate(w, 1))[2] < 9 * w.size
    assert np.broadcast_to(lm.array([1, 2**100]), (10**15, 2)).nbytes == 32 * 10**15


LONG = 1 << 80_000


def filled(key, values):
    a = lm.array([0] * 60_000)
    a[key] = values
    return a


@pytest.mark.parametrize(
    "make",
    [
        lambda: filled(slice(None), LONG),
        lambda: filled(slice(1, None), np.broadcast_to(lm.array(LONG), 59_999).copy()),
        lambda: filled(np.arange(60_000) % 600 == 0, LONG),
        lambda: np.tile(lm.array([LONG, -LONG - 1, 2**300]), 20_000),
        lambda: np.tile(lm.array([2**200 + i for i in range(100)])[::-1], 600),
        lambda: lm.array([LONG] * 60_000),
    ],
)
def test_a_shared_value_counts_once(make):
    a, sizes = make(), []
    before = a[:1000].tolist()
    for i in range(400):
        a[1] = LONG + i
        sizes.append(sys.getsizeof(a))
    assert max(sizes) < 16 * a.size + 150_000
    assert a[:1000].tolist() == [before[0], LONG + 399, *before[2:]]


def test_a_selection_copies_a_shared_value_once():
    a = lm.array([LONG + i for i in range(500)])
    picked = np.negative(a[[3, 1] * 50])
    assert picked.tolist() == [-LONG - 3, -LONG - 1] * 50
    assert sys.getsizeof(picked) < 30_000


HUGE = 3**40_000
STEPS = np.arange(20_000) % 200


@pytest.mark.parametrize(
    ("function", "operands"),
    [
        (operator.rshift, lambda: (HUGE, HUGE.bit_length() - 100 + STEPS)),
        (operator.rshift, lambda: (-HUGE, HUGE.bit_length() - 100 + STEPS)),
        (operator.rshift, lambda: (-HUGE, 2**70 + STEPS.astype(object))),
        (operator.or_, lambda: (HUGE, -1 - STEPS)),
        (operator.mod, lambda: (-STEPS, -HUGE)),
        *(
            (function, lambda: (HUGE + STEPS[:100, None].astype(object), HUGE + STEPS[:100].astype(object)))
            for function in (operator.sub, operator.xor, operator.floordiv)
        ),
        (operator.mod, lambda: (HUGE + 100 + STEPS[:100, None].astype(object), HUGE + STEPS[:100].astype(object))),
    ],
)
def test_short_results_of_long_operands_take_little_memory(function, operands):
    x, y = (np.asarray(each, object) for each in operands())
    a, b = lm.array(x), lm.array(y)
    result, kept, peak = traced(lambda: function(a, b))
    assert_same(result, function(x, y))
    assert (kept < 500_000, peak < 12_000_000) == (True, True)  # The longer operands would take 80 MB.


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize(("m", "n"), [(17, 1), (17, 17), (33, 2), (33, 16), (33, 33), (40, 17), (3, 17), (33, 35)])
def test_the_close_bounds_hold_for_the_longest_results(backend, signs, m, n):
    """The second block's room follows the first's, so a bound that is a limb short would let them overwrite it."""
    x = signs[0] * (2 ** (64 * m) - 1 - np.arange(1100, dtype=object) % 3)
    for y in (signs[1] * 2 ** (64 * n - 64), signs[1] * (2 ** (64 * n) - 1)):
        for function in (operator.floordiv, operator.mod, operator.or_):
            assert function(lm.array(x), y).tolist() == function(x, y).tolist()
    assert (lm.array(x) >> 64 * n).tolist() == (x >> 64 * n).tolist()


def test_shared_values_survive_any_writes():
    rng = random.Random(0)
    pool = [0, 5, *(rng.getrandbits(bits) for bits in (63, 200, 600, 5000, 5000, 20_000)), 1 << 64 * 2**15]
    objects = np.array(rng.choices(pool[:-1], k=300), object)
    a = lm.array(objects)
    for _ in range(400):
        start, step, value = rng.randrange(300), rng.randint(1, 5), rng.choice(pool) + rng.randrange(2)
        places = np.array(rng.choices(range(300), k=len(objects[start::step])))
        kind = rng.randrange(4) if value.bit_length() < 10**5 else 0
        for values in (a, objects):
            if kind == 0:
                values[start : start + step] = value
            else:
                values[start::step] = value if kind == 1 else values[places] if kind == 2 else -values[places[:1]]
    assert a.tolist() == objects.tolist()


def test_stages_keep_long_results_and_report_faults_in_place():
    x, y = HUGE + np.arange(200, 300, dtype=object)[:, None], HUGE + np.arange(100, dtype=object)
    y[::9] = HUGE // 2**70
    quotients, remainders = divmod(lm.array(x), lm.array(y))
    assert_same(quotients, x // y)
    assert_same(remainders, x % y)
    divisors = np.broadcast_to(lm.array(y), (100, 100)).copy()
    divisors[77, 5] = 0
    with pytest.raises(ZeroDivisionError, match=r"at index \(77, 5\)"):
        lm.array(x) % divisors
    with pytest.raises(MemoryError, match="the values"):
        lm.array(range(10**6)) - 2**10**8


@pytest.mark.parametrize("ufunc", [np.add, np.multiply, np.maximum])
@pytest.mark.parametrize("count", [2, 200])
def test_updates_through_two_names_of_one_element_all_count(ufunc, count):
    objects = np.array([2**70 + i for i in range(6)], object)
    a, key = lm.array(objects), (np.arange(count) % 2, 1 - np.arange(count) % 2)
    for values in (a, objects):
        ufunc.at(windows(values, 3, writeable=True), key, 2**71 - np.arange(count, dtype=object))
    assert a.tolist() == objects.tolist()


@pytest.mark.parametrize(
    "call",
    [
        lambda w: w.sum(),
        lambda w: w.sum(1),
        lambda w: np.broadcast_to(w[0, 1:2] << 1000, w.shape).sum(),
        lambda w: w.max(),
        lambda w: np.argmin(w, 1),
        lambda w: np.bitwise_xor.reduce(w, 1),
        lambda w: np.gcd.reduce(w[:, ::2][::2], 1),
        lambda w: w.nbytes,
        lambda w: w.__setitem__(..., 5),
    ],
)
def test_ctrl_c_ends_a_pass_over_a_huge_view(call):
    w = windows(lm.array(range(400_000)), 200_000, writeable=True)
    interrupt_midway(lambda: call(w))
