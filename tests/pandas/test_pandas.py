"""The dtype "bigint". Int64 is the oracle for what is missing, and Python's int for large values."""

import io
import math
import operator
import pickle
import random
import statistics
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from support import ROOT

import limbmul as lm
import limbmul.pandas
from limbmul._core.cells import hashing, packing

NA = pd.NA
BIG = 2**200
PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
SMALL = {
    "gaps": [5, None, -3, 5, 0, 1, None, 12, -3, 2, 7, 1],
    "whole": [5, 4, -3, 5, 0, 1, 9, 12, -3, 2, 7, 1],
    "missing": [None] * 12,
    "empty": [],
}
KEYS = [0, 0, 0, 1, None, 1, 2, 0, 3, 3, 0, 1]


def series(values, dtype="bigint", **options):
    return pd.Series(values, dtype=dtype, **options)


def listed(column):
    return [None if x is NA else x for x in column]


def large_values(count, seed=0):
    rng = random.Random(seed)
    pool = [rng.getrandbits(rng.choice((3, 62, 64, 65, 256, 1100))) * rng.choice((1, -1)) for _ in range(count // 3)]
    return [rng.choice(pool) + rng.choice((0, 0, 1, 2**64)) for _ in range(count)]


def assert_like_int64(ours, theirs):
    if isinstance(theirs, tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_like_int64(*pair)
    elif isinstance(theirs, pd.DataFrame):
        assert_like_int64(tuple(ours[name] for name in ours), tuple(theirs[name] for name in theirs))
    elif isinstance(theirs, pd.Series):
        assert_like_int64((ours.array, ours.index), (theirs.array, theirs.index))
    elif np.ndim(theirs):
        assert ours.dtype == theirs.dtype or (ours.dtype, theirs.dtype) == ("bigint", "Int64")
        assert listed(ours) == pytest.approx(listed(theirs), nan_ok=True)
    else:
        assert pd.isna(ours) if pd.isna(theirs) else ours == pytest.approx(theirs)


def compare_with_int64(code, values):
    def run(dtype):
        s = series(values, dtype, name="s")
        t = series([2, 3, None, 1, 4, None, None, 2, 5, 1, 3, 2][: len(s)], dtype)
        keys = series(KEYS[: len(s)], "Int64")
        frame = pd.DataFrame({"s": s, "t": t, "row": range(len(s))})
        return eval(code, {"s": s, "t": t, "f": frame, "g": s.groupby(keys), "np": np, "pd": pd, "NA": NA})

    assert_like_int64(run("bigint"), run("Int64"))


SAME_AS_INT64 = """
s + t; s - 3; 3 - s; s * t; s // t; s % t; s / t; t / s; s / 0; 7 / s; s ** t; s ** 0; 1 ** t; s ** NA; NA ** t
s + NA; s // NA; NA // t; s / NA; s & 6; s | t; s ^ t; -s; +s; abs(s); ~s; s * 1.5; 2.5 - s; s // 2.0; s + True
s + t.astype("Int8"); t.astype("Int8") * s; s * t.astype("Float64"); s + np.arange(len(s)); s * (t > 1)
s < t; s >= 1; s == t; s != NA; s == 5.0; s < 1.5; s == "a"; t.astype("Int8") > s; s > t.astype("Float64")
np.maximum(s, t); np.gcd(s, t); np.sign(s); np.square(s); np.sqrt(t); s.round(-1); s.clip(0, 6); s.diff()
s.sum(); s.sum(skipna=False); s.sum(min_count=11); s.prod(); s.prod(min_count=1); s.min(); s.max(skipna=False)
s.mean(); s.mean(skipna=False); s.dropna().any(); s.any(skipna=False); (s * 0).any(skipna=False); s.all(skipna=False)
s.cumsum(); s.cumsum(skipna=False); t.cumprod(); s.cummin(); s.cummax(skipna=False); f[["s", "t"]].sum()
s.sort_values(kind="stable"); s.sort_values(ascending=False, kind="stable", na_position="first")
f.sort_values(["s", "t"]); s.unique(); s.array.factorize(); s.factorize(sort=True); s.factorize(use_na_sentinel=False)
s.value_counts(sort=False); s.value_counts(dropna=False).sort_index(); s.nunique(); s.mode()
s.duplicated(); s.duplicated(keep=False); s.drop_duplicates(keep="last"); s.isin([5, 0, "a", 2.0, 1.5]); s.isin([NA, 1])
s.isin([]); s.isin(t); s.dropna().rank()
s.fillna(9); s.ffill(); s.shift(2); s.where(t > 1, t); s.replace(5, 6); s.reindex([3, 99]); pd.concat([s, t])
s.is_monotonic_increasing; s.dropna().sort_values().searchsorted([1, 6]); pd.util.hash_pandas_object(s)
g.sum(); g.sum(min_count=2); g.prod(); g.min(); g.max(); g.max(min_count=3); g.first(); g.last(); g.first(skipna=False)
g.mean(); g.median(); g.var(); g.std(ddof=0); g.sem(); g.any(); g.all(skipna=False); g.rank()
s.groupby(f.row % 5).cumsum(); s.groupby(f.row % 3).cummax(skipna=False); g.transform("sum"); g.shift()
g.nunique(); f.groupby("s").t.sum(); f.groupby("s", dropna=False, sort=False).row.max(); f.groupby("t").s.first()
f.merge(f, on="s"); f.merge(f[::-1], on=["s", "t"], how="left"); f.merge(f, left_on="s", right_on="t", how="outer")
"""
WITH_VALUES = """
s.median(); s.var(); s.std(ddof=0); s.sem(); s.skew(); s.kurt(); s.idxmin(); s.idxmax(); s.nlargest(3); s.describe()
s.quantile([0, 0.3, 1], interpolation="lower"); s.quantile(0.3); s.quantile(0.5, interpolation="midpoint")
s.quantile([0.25, 0.5], interpolation="nearest"); s.interpolate(); f[["s", "t"]].sum(axis=1)
s.dropna().groupby(f.row % 2).idxmax(); s.astype("category").astype(s.dtype)
g.skew().astype("Float64"); s.nsmallest(4, keep="all"); f.nlargest(5, ["s", "row"]); f.row.nlargest(2)
"""
# Older releases lack these, or have faults of their own in Int64.
SINCE_PANDAS_3_1 = """
g.sum(skipna=False); g.min(skipna=False); g.mean(skipna=False); g.median(skipna=False); s.map(lambda x: x)
g.quantile([0.25, 0.5]).droplevel(1); g.quantile(0.4, interpolation="higher"); s.mode(dropna=False)
s.rank(); s.rank(method="dense", ascending=False, na_option="top"); s.rank(pct=True)
g.cumsum(); g.cumsum(skipna=False); g.cumprod(); g.cummin(); g.cummax(skipna=False)
"""


def expressions(text):
    return [part.strip() for line in text.strip().splitlines() for part in line.split(";")]


@pytest.mark.parametrize("code", expressions(SAME_AS_INT64) + expressions(SINCE_PANDAS_3_1) * (PANDAS >= (3, 1)))
def test_missing_values_behave_as_in_int64(code):
    for values in SMALL.values():
        compare_with_int64(code, values)


@pytest.mark.parametrize("code", expressions(WITH_VALUES))
def test_statistics_are_those_of_int64(code):
    for name in ("gaps", "whole"):
        compare_with_int64(code, SMALL[name])


@pytest.mark.parametrize("name", ["add", "sub", "mul", "floordiv", "mod", "and_", "xor", "lt", "eq"])
def test_operators_are_exact(name):
    op, x, y = getattr(operator, name), large_values(60), [value or 1 for value in large_values(60, 1)]
    expected = [*map(op, x, y), None]
    for other in (series([*y, 0]), np.array([*y, 0], object), lm.array([*y, 0])):
        assert listed(op(series([*x, None]), other)) == expected
    assert listed(op(BIG, series([*y, None]))) == [*(op(BIG, value) for value in y), None]


def test_floats_and_other_numbers():
    s = series([2**53 + 1, None, BIG**6])
    assert listed(s > float(2**53)) == [True, None, True]
    assert listed(s / series([1, 0, 2 * BIG**6])) == [float(2**53), None, 0.5]
    assert listed(s * Fraction(1, 3)) == [Fraction(2**53 + 1, 3), None, Fraction(BIG**6, 3)]
    assert listed(s[:2] * Decimal("0.5")) == [Decimal(2**53 + 1) / 2, None]
    assert listed(np.left_shift(s, 3)) == [2**56 + 8, None, 8 * BIG**6]
    assert [listed(part) for part in divmod(s, 2)] == [[2**52, None, BIG**6 // 2], [1, None, 0]]


@pytest.mark.parametrize("decimals", [2, 0, -1, -30])
def test_rounding_is_that_of_int(decimals):
    values = [*range(-26, 26), *(k * 10**29 + step for k in (-25, -15, 5, 15) for step in (-1, 0, 1))]
    assert series(values).round(decimals).tolist() == [round(x, decimals) for x in values]


def test_arithmetic_errors():
    with pytest.raises(ZeroDivisionError):
        series([None, 1]) // series([0, 0])
    with pytest.raises(ValueError, match="negative"):
        series([2]) ** -1
    with pytest.raises(ValueError, match="Lengths"):
        series([1, 2]).array + np.arange(3)
    with pytest.raises(TypeError):
        series([1]) + "a"


def test_groups_of_large_values():
    values, rng = large_values(300), random.Random(2)
    keys = [rng.choice((-BIG, 0, 1, BIG, BIG + 1, rng.getrandbits(6))) for _ in values]
    grouped = pd.DataFrame({"key": series(keys), "value": series(values)}).groupby("key")["value"]
    members = {key: [v for k, v in zip(keys, values, strict=True) if k == key] for key in sorted(keys)}
    for name, oracle in {"sum": sum, "prod": math.prod, "min": min, "max": max, "last": lambda x: x[-1]}.items():
        result = grouped.agg(name)
        assert result.dtype == result.index.dtype == "bigint"
        assert list(result.items()) == [(key, oracle(group)) for key, group in members.items()]
    totals = dict.fromkeys(keys, 0)
    for key, value, running in zip(keys, values, grouped.cumsum(), strict=True):
        totals[key] += value
        assert running == totals[key]
    prices = series([BIG + 1, BIG + 2, None, -BIG, 7])
    assert prices.groupby([0] * 5).ohlc().loc[0].tolist() == [BIG + 1, BIG + 2, -BIG, 7]


def test_statistics_lose_nothing_to_the_size_of_the_values():
    offsets = [1, 4, 9, 16]
    s = series([BIG + x for x in offsets])
    assert s.var() == s.groupby([0] * 4).var()[0] == pytest.approx(statistics.variance(offsets))
    assert s.quantile(0.5, interpolation="lower") == BIG + 4
    assert series([BIG**6, 3, -(BIG**6)]).mean() == 1
    assert series([BIG**6, 2 - BIG**6]).median() == series([BIG**6, 2 - BIG**6]).quantile(0.5) == 1


def test_order_and_equality_of_large_values():
    values = large_values(3000)
    s = series(values)
    assert s.sort_values().tolist() == sorted(values)
    assert s.unique().tolist() == list(dict.fromkeys(values))
    assert s.isin(values[:40]).tolist() == [x in values[:40] for x in values]
    assert series([BIG + 1, None, BIG]).rank().fillna(0).tolist() == [2, 0, 1]
    assert s.nlargest(3).tolist() == sorted(values)[:-4:-1]
    assert pd.util.hash_array(s.array).tolist() == pd.util.hash_array(series(values[::-1]).array)[::-1].tolist()


def test_values_with_one_hash_stay_apart():
    values = lm.array([-1, 2**64 - 1, 2**63, -(2**63), -1, 2**63])
    assert len(set(hashing.hashes(values))) == 2
    assert [part.tolist() for part in hashing.factorize(values)] == [[0, 1, 2, 3, 0, 2], [0, 1, 2, 3]]


def test_every_limb_and_the_sign_count_in_a_hash():
    values = [sign * ((1 << 64 * n) + (low << 64 * i)) for n in range(1, 9) for i in range(n) for low in (1, 2**63)
              for sign in (1, -1)]  # fmt: skip
    assert len(set(hashing.hashes(lm.array(values)))) == len(values)


@pytest.mark.parametrize("how", ["inner", "left", "outer"])
@pytest.mark.parametrize("dtype", ["bigint", "int64", "UInt64", "int64[pyarrow]", "object", "float64"])
def test_a_merge_with_other_keys(dtype, how):
    left = pd.DataFrame({"key": series([BIG, 3, 2**64 + 3, 1]), "a": range(4)})
    right = pd.DataFrame({"key": series([3, 1, 7], dtype), "b": range(3)})
    expected = left.astype({"key": object}).merge(right.astype({"key": object}), how=how)
    for merged in (left.merge(right, how=how), right.merge(left, how={"left": "right"}.get(how, how))):
        assert_frame_equal(merged[["key", "a", "b"]].astype({"key": object}), expected)


def test_concat_keeps_every_digit():
    assert pd.concat([series([BIG + 1]), series([1], "uint8"), series([None], "Int64")]).dtype == "bigint"
    assert pd.concat([series([BIG + 1]), series([0.5], float)]).tolist() == [BIG + 1, 0.5]


@pytest.mark.parametrize("options", [{}, {"engine": "python"}, {"na_filter": False}, {"low_memory": False}])
def test_read_csv(options):
    text = f"id,wei\n1,{BIG}\n2,\n3,0xFF\n4,-0x{BIG:x}\n5, +1_000\n"
    frame = pd.read_csv(io.StringIO(text), dtype={"wei": "bigint"}, **options)
    assert_series_equal(frame["wei"], series([BIG, None, 255, -BIG, 1000], name="wei"))
    with pytest.raises(ValueError, match=r"'1\.5' at index 1"):
        pd.read_csv(io.StringIO("wei\n1\n1.5\n"), dtype="bigint", **options)
    assert pd.read_csv(io.StringIO("id,wei\n1,\n"), dtype="bigint", **options)["wei"].isna().all()


@pytest.fixture
def digit_limit():
    sys.set_int_max_str_digits(640)
    yield
    sys.set_int_max_str_digits(0)


@pytest.mark.parametrize("digits", [640, 641, 5000])
def test_text_past_the_limit_on_digits(digit_limit, digits):
    texts = ["9" * digits, "-1" + "0" * (digits - 1)]
    text = f"key,wei\n{texts[0]},{texts[1]}\n1,\n"
    frame = pd.read_csv(io.StringIO(text), dtype="bigint")
    assert frame.to_csv(index=False) == frame.set_index("key").to_csv() == text
    assert texts[1] in repr(frame["wei"].array)
    assert all("99999" in shown for shown in (repr(frame), repr(frame["key"]), frame.to_html()))
    assert "99999" in repr(frame.set_index("key"))
    assert PANDAS < (3, 0) or "99999" in repr(pd.Index(frame["key"]))
    assert frame["key"].astype(str).tolist() == frame["key"].astype("string").tolist() == [texts[0], "1"]
    assert type(frame["key"][0]) is type(pickle.loads(pickle.dumps(frame["key"].to_numpy()))[0]) is int


@pytest.mark.parametrize(
    "dtype",
    ["object", "Int8", "UInt64", "Float64", "float64", "float32", "category", "string[python]", "string[pyarrow]",
     "int64[pyarrow]", "double[pyarrow]", "large_string[pyarrow]"],
)  # fmt: skip
def test_astype_both_ways(dtype):
    s = series([7, None, 0, 100])
    converted = s.astype(dtype)
    assert converted.dtype == dtype
    assert converted.isna().tolist() == [False, True, False, False]
    assert_series_equal(converted.astype("bigint"), s)


@pytest.mark.parametrize(
    ("values", "dtype", "error"),
    [([None], "int64", ValueError), ([None], bool, ValueError), ([128], "int8", OverflowError),
     ([2**63], "Int64", OverflowError), ([BIG**6], float, OverflowError)],
)  # fmt: skip
def test_astype_never_wraps(values, dtype, error):
    with pytest.raises(error):
        series(values).astype(dtype)


@pytest.mark.parametrize("dtype", [object, "float64", "Float64"])
@pytest.mark.parametrize("value", [1.5, 2.0**53, math.inf])
def test_a_float_that_is_not_surely_an_integer_is_refused(value, dtype):
    with pytest.raises(TypeError, match="index 1"):
        series([1.0, value], dtype).astype("bigint")


@pytest.mark.parametrize("value", ["1", 1.5, [1, 2], pd.Timestamp(0)])
def test_a_refused_assignment_changes_nothing(value):
    column = series([BIG, None]).array
    with pytest.raises((TypeError, ValueError)):
        column[1] = value
    assert listed(column) == [BIG, None]


def test_lm_array_copies_a_column():
    s = series([BIG, -1])
    for source in (s, s.array, pd.Index(s)):
        values = lm.array(source)
        values[1] = 5
        assert values.tolist() == [BIG, 5]
    made = series(values)
    values[0] = 0
    assert (s.tolist(), made.tolist()) == ([BIG, -1], [BIG, 5])
    with pytest.raises(TypeError, match=r"index 1.*NA"):
        lm.array(series([1, None]))


@pytest.mark.parametrize(
    "code",
    expressions("""
        lm.array(s); s * s // 7 < s; s.sum(); s.cumsum(); s.sort_values(); s.unique(); s.rank(); s.duplicated()
        s.isin(s); s.value_counts(sort=False); pd.concat([s, s]); pd.util.hash_array(s.array); s.astype("string")
        s.groupby(s).agg(["sum", "min", "prod", "first", "mean"]); s.groupby(s).cumsum(); pickle.dumps(s); s.round(-2)
    """),
)
def test_no_int_is_made_for_each_element(code, monkeypatch):
    s = series([*range(BIG, BIG + 500), None][: 500 if code.startswith("lm") else None])
    monkeypatch.setattr(packing, "to_objects", lambda values: pytest.fail(f"{values.size} ints were made"))
    assert eval(code, globals(), {"s": s}) is not None


def test_pickles():
    s = series([BIG, None, -1, 0, 1, 2, 3, 4, None], name="wei", index=series(range(BIG, BIG + 9)))
    for protocol in (2, 5):
        assert_series_equal(pickle.loads(pickle.dumps(s[::-1], protocol)), s[::-1])
    stored = pickle.loads((ROOT / "tests" / "fixtures" / "column-v1.pickle").read_bytes())
    assert (stored.dtype, listed(stored)) == ("bigint", [BIG, None, -1])


@pytest.mark.parametrize(
    ("values", "mask"), [(lm.array([0] * 9), b"\0"), (lm.array([5]), b"\x80"), (lm.array([[5]]), b"\0"), ([5], b"\0")]
)
def test_damaged_pickles(values, mask):
    restore, _ = series([1]).array.__reduce__()
    with pytest.raises(ValueError, match="damaged"):
        restore(values, mask)


def test_limbmul_alone_loads_neither_pandas_nor_pyarrow():
    code = "import sys, limbmul; limbmul.array(['1']); assert not {'pandas', 'pyarrow'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-P", "-c", code], check=True)


def test_the_dtype_needs_neither_pyarrow_nor_dask():
    code = """if True:
        import sys
        from importlib.machinery import PathFinder
        find = PathFinder.find_spec
        PathFinder.find_spec = lambda name, *rest: None if name == "pyarrow" else find(name, *rest)
        import limbmul.pandas, pandas
        assert pandas.Series(["0x10", None]).astype("bigint").astype("string")[0] == "16"
        assert "dask" not in sys.modules and limbmul.pandas.__all__ == []
    """
    subprocess.run([sys.executable, "-P", "-c", code], check=True)
