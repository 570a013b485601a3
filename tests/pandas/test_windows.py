"""`rolling` and `expanding` on the dtype "bigint". Python's ints and its module `statistics` are the oracle."""

import random
import statistics
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.api.indexers import BaseIndexer
from pandas.testing import assert_frame_equal, assert_series_equal
from support import integers, interrupt_midway

import limbmul as lm
import limbmul.pandas
from limbmul._core.cells import packing
from limbmul._core.cells.windows import window_extremes, window_sums


def column(*values):
    return pd.Series(values, dtype="bigint")


def listed(results):
    return [None if pd.isna(x) else x for x in results]


@settings(max_examples=100)
@given(st.sampled_from([60, 64, 128, 256, 512, 600, 3000]), st.booleans(), st.data())
def test_the_kernels_take_any_windows(bits, sliding, data):
    values = data.draw(st.lists(integers(bits), max_size=12))
    ends = st.integers(0, len(values))
    bounds = np.sort(np.array(data.draw(st.lists(st.tuples(ends, ends), max_size=12)), np.intp).reshape(-1, 2))
    starts, stops = np.sort(bounds, 0).T if sliding else bounds.T
    windows, a = [range(*pair) for pair in zip(starts, stops, strict=True)], lm.array(values)
    assert window_sums(a, starts, stops).tolist() == [sum(values[i] for i in window) for window in windows]
    for pick in (min, max):
        expected = [pick(window, key=values.__getitem__, default=-1) for window in windows]
        assert window_extremes(a, starts, stops, pick is max).tolist() == expected


@pytest.mark.parametrize("limbs", [1, 2, 4, 8, 9, 40_000])
def test_sums_carry_and_cancel(limbs):
    ones = 2 ** (64 * limbs) - 1
    values = [ones, ones, 2**512 - 1, 1, -ones, ones, -ones, -ones, -1, 0, 5, 6][: 12 if limbs > 4 else 2] * 2
    assert column(*values).rolling(3, 1).sum().tolist() == [
        sum(values[max(i - 2, 0) : i + 1]) for i in range(len(values))
    ]


@pytest.mark.parametrize(("starts", "stops"), [([-1], [1]), ([0], [3]), ([2], [1])])
def test_a_window_outside_the_values_is_refused(starts, stops):
    with pytest.raises(IndexError):
        window_sums(lm.array([1, 2]), starts, stops)
    with pytest.raises(IndexError):
        window_extremes(lm.array([1, 2]), starts, stops, True)


def test_a_sum_keeps_nothing_of_the_values_that_have_left():
    sums = column(2**256 - 1, 10**40, 10**18, 3, 4).rolling(2).sum()
    assert_series_equal(sums, column(None, 2**256 - 1 + 10**40, 10**40 + 10**18, 10**18 + 3, 7))


class Shuffled(BaseIndexer):
    def get_window_bounds(self, num_values=0, min_periods=None, center=None, closed=None, step=None):
        starts = np.random.default_rng(0).permutation(num_values)
        return starts, starts + self.window_size


ORACLES = {
    "sum": (sum, 0), "min": (min, 1), "max": (max, 1), "mean": (lambda x: sum(x) / len(x), 1),
    "var": (lambda x: float(statistics.variance(x)), 2), "median": (lambda x: float(statistics.median(x)), 1),
}  # fmt: skip


@pytest.mark.parametrize(
    "window",
    [
        lambda s: s.rolling(4, min_periods=0),
        lambda s: s.rolling(5, min_periods=3, center=True, closed="both"),
        lambda s: s.rolling(3, step=2, min_periods=1),
        lambda s: s.rolling("4D", closed="neither"),
        lambda s: s.rolling(Shuffled(window_size=3), min_periods=1),
        lambda s: s.expanding(2),
        lambda s: s.groupby(np.arange(len(s)) % 3).rolling("9D"),
        lambda s: s.groupby(np.arange(len(s)) % 3).expanding(),
    ],
)
def test_each_statistic_is_that_of_its_window(window):
    rng = random.Random(1)
    values = [rng.choice((None, 0, 2**500, 2**500, -(2**70))) for _ in range(40)]
    s = column(*(x and x + rng.randrange(9) for x in values))
    s.index = pd.to_datetime(sorted(rng.choices(range(60), k=len(s))), unit="D")
    windows = window(s)
    for name, (oracle, least) in ORACLES.items():
        members = [each.dropna().tolist() for each in windows]
        expected = [oracle(x) if len(x) >= max(least, windows.min_periods) else None for x in members]
        results = windows.agg(name)
        assert listed(results) == expected
        assert results.dtype == ("bigint" if name in ("sum", "min", "max") else "float64")


@pytest.mark.parametrize("values", [[], [None, None]])
@pytest.mark.parametrize("name", [*ORACLES, "std", "rank"])
def test_without_values(values, name):
    assert listed(column(*values).rolling(1).agg(name)) == values


def test_a_root_may_fit_a_float_where_the_variance_does_not():
    s = column(0, 2 * 10**300, 2 * 10**300 + 2)
    assert listed(s.rolling(2).std(ddof=0)) == [None, pytest.approx(1e300), 1]
    assert s[:2].std(ddof=0) == pytest.approx(1e300)
    for call in (s.rolling(2).var, s.var, (s * 10**9).std):
        with pytest.raises(OverflowError):
            call()


def test_other_columns_are_left_to_pandas():
    frame = pd.DataFrame({"wei": column(2**70, 1, 2), "price": [0.5, 1.5, np.nan], "count": [1, 2, 3]})
    window = frame.rolling(2)
    attributes, results = set(vars(window)), window.sum(engine="cython")
    assert_frame_equal(results[["price", "count"]], frame[["price", "count"]].rolling(2).sum())
    assert listed(results["wei"]) == listed(frame["wei"].rolling(2).sum(engine="numba")) == [None, 2**70 + 1, 3]
    assert set(vars(window)) <= attributes | {"_cache"}


@pytest.mark.parametrize("name", ["sum", "min", "max"])
def test_a_huge_value_costs_only_its_own_windows(name, monkeypatch):
    s = pd.Series(np.arange(50_000), dtype="bigint")
    s[10] = huge = 1 << 8_000_000
    monkeypatch.setattr(packing, "to_objects", lambda values: pytest.fail(f"{values.size} ints were made"))
    tracemalloc.start()
    results = s.rolling(3).agg(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    oracle = ORACLES[name][0]
    assert (results[12], results[13]) == (oracle([huge, 11, 12]), oracle([11, 12, 13]))
    assert peak < 30_000_000


@pytest.mark.parametrize("kernel", [window_sums, lambda *arguments: window_extremes(*arguments, True)])
@pytest.mark.parametrize("value", [1, 1 << 100_000], ids=["short", "long"])
def test_ctrl_c(kernel, value):
    count = 100_000 if value == 1 else 1000
    values = lm.array(np.arange(2 * count)) + value
    starts = np.arange(count // 2)[::-1]  # Each window moves back, and so is worked out afresh.
    interrupt_midway(lambda: kernel(values, starts, starts + count))
