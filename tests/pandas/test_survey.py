"""A broad list of calls on "bigint", which must agree with Int64 and with Python's ints, or be in the manual's table.

The values are `k + small`. Most calls are affine in k, so Int64's results for k = 0 and k = 1 give the exact result for
any k, in Python's ints and Fractions. The others are compared with the same code on a column of objects.
"""

import functools
import io
import re
import sqlite3
import warnings
from contextlib import closing, contextmanager
from fractions import Fraction
from typing import NamedTuple

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure  # noqa: F401
from support import ROOT

import limbmul.pandas  # noqa: F401

PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
OFFSETS = (0, 2**53 + 4, 2**64 + 4, 2**1024 + 4)
FRACTIONS = re.compile(r"mean|median|describe|interpolate|quantile\(0\.\d\)")  # All other results must be exact.
TIMES = pd.to_datetime([0, 1, 2, 5, 6, 6, 9, 20], unit="D")


def expressions(text):
    return [part.strip() for line in text.strip().splitlines() for part in line.split(";")]


@functools.cache
def data(k, dtype):
    s = pd.Series([None if x is None else k + x for x in (5, None, -3, 5, 0, 1, 12, 7)], dtype=dtype, name="s")
    t = pd.Series([k + x for x in (2, 3, 9, 1, 4, 7, 5, 6)], dtype=dtype, name="t")
    n = pd.DataFrame({"s": s, "t": t})
    f = n.assign(key=[0, 0, 1, 1, 0, 1, 0, 2], day=TIMES)
    return {"s": s, "t": t, "n": n, "f": f, "g": s.groupby(f.key), "mixed": n.assign(x=0.5), "k": k, "dtype": dtype}


def run(code, k, dtype):
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        return flat(eval(code, globals() | data(k, dtype)))


def flat(result):
    """Its labels and values, with None for what is missing."""
    if isinstance(result, pd.DataFrame):
        return flat([result.columns, *(column for _, column in result.items())])
    if isinstance(result, pd.Series):
        return flat([result.index, result.array])
    if isinstance(result, dict):
        return flat(list(result.items()))
    if pd.api.types.is_list_like(result):
        return [x for part in result for x in flat(part)]
    return [None if pd.isna(result) else result.item() if isinstance(result, np.generic) else result]


def extrapolated(at_0, at_1, k, rounded):
    if at_0 == at_1:
        return at_0
    slope = Fraction(at_1 - at_0).limit_denominator(100)
    exact = Fraction(at_0) + k * slope
    return float(exact) if isinstance(at_0, float) and (rounded or not slope) else exact


def assert_same(ours, expected):
    """An int must be met exactly, and a float closely."""
    assert len(ours) == len(expected)
    for x, y in zip(ours, expected, strict=True):
        assert (x is not None and float(x) == pytest.approx(y, rel=1e-14, abs=1e-9)) if isinstance(y, float) else x == y


@contextmanager
def refusals_of_pandas_2(k):
    """It tries every int as a float wherever it infers a dtype."""
    try:
        yield
    except OverflowError as error:
        if PANDAS >= (3, 0) or k < 2**1024 or "too large to convert to float" not in str(error):
            raise


@functools.cache
def in_int64(code):
    return list(zip(run(code, 0, "Int64"), run(code, 1, "Int64"), strict=True))


def check_affine(code, k, model=None):
    pairs = in_int64(model or code)
    try:
        expected = [extrapolated(*pair, k, FRACTIONS.search(model or code)) for pair in pairs]
    except OverflowError:
        with pytest.raises(OverflowError):
            run(code, k, "bigint")
    else:
        assert_same(run(code, k, "bigint"), expected)


def enlarged(table, label, value):
    copy = table.copy()
    copy.loc[label] = value
    return copy


def through_json(frame, dtype, **options):
    return pd.read_json(io.StringIO(frame.to_json(**options)), dtype=dtype, **options)


def through_sql(frame):
    with closing(sqlite3.connect(":memory:")) as database:
        frame.to_sql("frame", database, index=False)
        return pd.read_sql("select * from frame", database, dtype_backend="numpy_nullable")


AFFINE = """
s + t; s - t; 3 * s; -s; ~s; s + 1; s - k; s == t; s < t; s >= k + 1; s.between(k, k + 5); s.add(t, fill_value=0)
t == [k + 2, np.nan, *t[2:]]; t.ne([k + 2, None, *t[2:]]); pd.Index(t) < [k + 3, np.nan, *t[2:]]; n == [k + 5, np.nan]
(s - [k, np.nan, *t[2:]]).astype(dtype); n.sub(t, axis=0); n + n; n - [k, k + 1]; n.eval("s - t", engine="python")
np.maximum(s, t); np.fmin(s, t); np.subtract(s, t); np.negative(n); np.add.reduce(t); np.maximum.accumulate(t.array)
s.sum(); s.min(); s.max(); s.mean(); s.median(); s.var(); s.std(); s.sem(); s.skew(); s.kurt(); s.count(); s.nunique()
s.quantile(0.3); s.quantile([0.1, 0.8], interpolation="lower"); s.mode(); s.agg(["min", "max", "sum"]); s.describe()
s.idxmax(); s.argmin(); s.cumsum(); s.cummax(); s.cummin(); s.diff(); s.diff(-2); s.shift(1, fill_value=k); t.rank()
s.sort_values(kind="stable"); t.argsort(); s.nlargest(3); s.nsmallest(2); s.unique(); s.value_counts().sort_index()
s.duplicated(); s.drop_duplicates(); s.factorize(); s.isin([k + 5, np.nan])
t.sort_values().searchsorted([k + 4, k + 8]); s.fillna(k + 9); s.fillna(t); s.ffill(); s.bfill(); s.dropna()
s.where(t > k + 3, t); s.mask(t > k + 3, k + 1); s.clip(k, k + 6); s.clip(upper=t); s.replace(k + 5, k + 6)
s.replace({k: k + 1}); s.combine_first(t); t.combine(t + 1, max); s.map(lambda x: x + 1)
s.map(lambda x: x + 1, na_action="ignore"); t.map({k + 2: k + 3}).astype(dtype); s.round(); s.reindex([2, 99])
s.repeat(2); s.take([3, 1]); s.explode(); s.to_dict(); s.tolist(); s.compare(t); s.align(t[2:])
s.astype("category").astype(dtype); s.astype("string").astype(dtype); s.astype(object); s.convert_dtypes()
pd.to_numeric(s); pd.concat([s, t]); pd.concat([s, pd.Series([1, 2])]); pd.concat([s[:3], t[5:]], axis=1)
s.equals(s.copy()); t.dot(np.arange(8)); enlarged(s, 8, k + 1); enlarged(t, 8, None); enlarged(n, 8, [k + 1, None])
enlarged(n, 8, {"s": k + 1}); enlarged(n, (8, "s"), k + 1); enlarged(n[:0], 0, [k + 1, k + 3])
enlarged(n, 0, [k + 1, None]); enlarged(n, (slice(None), "u"), t); pd.cut(s, [k - 3, k + 1, k + 5], labels=False)
pd.cut(s, [k, k + 5, k + 7], right=False).cat.codes
pd.cut(s, [k - 3, k, k + 12], include_lowest=True, labels=["low", "high"]); n.sum(); n.min(); n.max(axis=1)
n.sum(axis=1); n.mean(); n.mean(axis=1); n.std(); n.var(axis=1); n.median(); n.max(axis=None); n.idxmax(); n.idxmin()
n.idxmax(axis=1); n.cumsum(); n.diff(); n.nunique(); n.quantile(0.5, interpolation="higher"); n.mode(); n.T
n.to_numpy(); n.stack().dropna(); n.melt(); n.iloc[2]; n.agg(["min", "sum"]); n.clip(k, k + 5); n.fillna(k); n.dropna()
n.cumsum(axis=1); n.diff(axis=1); n.shift(axis=1); n.ffill(axis=1); n.where(n > k + 2); n.isin([k + 5])
n.duplicated("s"); list(n.itertuples()); n.to_dict("list"); n.to_records().tolist()
f.query("t > @k + 4", engine="python"); n.value_counts().sort_index(); f.sort_values(["s", "t"]); f.nlargest(3, "t")
f.sum(numeric_only=True); f.select_dtypes("number"); f.drop_duplicates("s"); f.set_index("t").loc[k + 9]
f.set_index("t").sort_index().loc[k + 2 : k + 5]; f.set_index(["key", "t"]).sort_index()
f.set_index("t").reindex([k + 1, k + 8]); pd.Index(t).union(pd.Index(t + 1)); pd.Index(t).get_indexer([k + 9, k + 8])
pd.Index(t).intersection(pd.Index(t + 1)).sort_values(); pd.Index(t).difference([k + 1]); pd.Index(t).insert(0, k + 11)
f.pivot(index="t", columns="key", values="s"); f.pivot_table("t", "key", aggfunc="sum")
f.set_index(["t", "key"]).s.unstack(); f.pivot_table("t", "key", "day", aggfunc="max"); pd.crosstab(f.key, t)
pd.get_dummies(t).to_numpy(); f.merge(f, on="s"); n.merge(n, left_on="s", right_on="t", how="outer")
n[["s"]].join(f.set_index("t").key, on="s"); pd.merge_ordered(n[["t"]], n[["t"]] + 1)
f.set_index("day").s.resample("5D").sum(); f.set_index("day").s.resample("5D").max(); g.sum(); g.min(); g.max()
g.first(); g.last(); g.nth(1); g.mean(); g.median(); g.var(); g.std(); g.sem(); g.skew(); g.count(); g.cumsum()
g.cummax(); g.diff(); g.shift(); g.ffill(); g.rank(); g.idxmax(); g.nunique(); g.nlargest(2); g.ohlc(); g.head(1)
g.transform("sum"); g.transform(lambda x: x - x.min()); g.agg(["sum", "max"]); g.agg(lambda x: x.max())
g.apply(lambda x: x + 1); g.value_counts().sort_index(); g.unique(); f.groupby("s").t.sum()
f.groupby("key")[["s", "t"]].sum(); f.groupby("key").agg(a=("s", "max")); s.rolling(2).sum()
s.rolling(3, min_periods=1).min(); s.rolling(3, center=True).max(); s.rolling(3, min_periods=0).mean()
s.rolling(3, min_periods=2).var(); s.rolling(3).std(ddof=0); s.rolling(3).sem(); s.rolling(3).count()
s.rolling(3).median(); s.rolling(3).quantile(0.3); s.rolling(4, 1).quantile(0.6, "nearest"); s.rolling(3).rank()
s.rolling(2, step=3).sum(); s.expanding().sum(); s.expanding(3).max(); s.expanding().std(); s.expanding().median()
s.rolling(2).agg(["sum", "min"]); f.rolling("3D", on="day").sum(); f.rolling("3D", on="day", closed="left").max()
f.rolling(2).mean(numeric_only=True); g.rolling(2).sum(); g.expanding().min()
f.groupby("key").rolling("5D", on="day").sum(); g.rolling(2).var(); through_json(n, dtype)
through_json(n, {"s": dtype, "t": dtype}, orient="records", lines=True); through_json(n, None, orient="table")
pd.read_csv(io.StringIO(n.to_csv(index=False)), dtype=dtype); pd.read_parquet(io.BytesIO(n.to_parquet()))
s.apply(lambda x: x + 1); n.apply(lambda x: x.sum()); n.map(lambda x: x); n.add(n, fill_value=0); n.rank()
n.rank(axis=1); g.describe(); n.describe(); g.apply(lambda x: x.max()); s.case_when([(t > k + 4, t)])
n.combine_first(n + 1); mixed.sum(); mixed.iloc[0]; mixed.T; mixed.max(axis=1); mixed.melt(); mixed.agg(["sum"])
f.set_index("t").s[k + 1]; f.pivot_table("t", "key", "day", aggfunc="sum", margins=True)
n.quantile([0.5], interpolation="lower")
"""
AFFINE_SINCE_PANDAS_3 = "g.quantile(0.5); s.rolling(2).first(); s.rolling(3, 1).last(); s.rolling(4).nunique()"
AS_OBJECTS = """
t * t; t**3; t // 7; t % 7; t / t.max(); t.values & 255; t.values | 3; t.values ^ 5; abs(-t); t.prod()
t.cumprod(); np.gcd(t, 6); np.lcm(t, 6); np.square(t); np.sign(t); np.left_shift(t, 70); np.right_shift(t, 3); t @ t
t.any(); t.all(); t.groupby(f.key).prod(); t.to_frame().prod(); t.astype(str); t.to_csv(); t.to_json()
t.pct_change(fill_method=None)[1:]
"""


@pytest.mark.parametrize("code", expressions(AFFINE) + expressions(AFFINE_SINCE_PANDAS_3) * (PANDAS >= (3, 0)))
def test_a_call_agrees_with_int64_and_stays_exact(code):
    for k in OFFSETS:
        with refusals_of_pandas_2(k):
            check_affine(code, k)


@pytest.mark.parametrize("code", expressions(AS_OBJECTS))
def test_a_call_agrees_with_pythons_ints(code):
    for k in OFFSETS:
        with refusals_of_pandas_2(k):
            assert_same(run(code, k, "bigint"), run(code, k, object))


def excel(frame, **options):
    pytest.importorskip("openpyxl")
    file = io.BytesIO()
    frame.to_excel(file, index=False)
    return pd.read_excel(file, **options)


def csv(column, spelling, **options):
    text = "\n".join(format(x, spelling) for x in column)
    return pd.read_csv(io.StringIO(text), sep=";", names=["t"], **options).t


def in_duckdb(query, table):
    with duckdb.connect() as connection:
        connection.register("frame", table)
        return int(connection.sql(query).fetchall()[0][0])


def drawn(axes):
    return axes.lines[0].get_ydata()[0]


def lazy(frame):
    return dd.from_pandas(frame, npartitions=2)


class Difference(NamedTuple):
    """A call that does not agree, and a way round. That must agree with what `model`, or the call, does in Int64."""

    call: str
    way_round: str
    model: str | None = None


DIFFERENCES = [
    Difference(
        "(s - k) // (t - k - 1)", "(s - k) // (t - k - 1).replace(0, pd.NA)", "(s - k) // (t - k - 1).mask(t == k + 1)"
    ),
    Difference("s.mean()", "s.sum() // int(s.count())", "s.sum() // 7"),
    Difference("s.corr(t)", "(s - s.min()).corr(t - t.min())"),
    Difference("t.ewm(2).std()", "(t - t.min()).ewm(2).std()"),
    Difference("t.rolling(4).skew()", "(t - t.min()).rolling(4).skew()"),
    Difference("t.rolling(2, 1).apply(max)", "[max(window) for window in t.rolling(2)]", "t.rolling(2, 1).max().array"),
    Difference("pd.qcut(t, 2, labels=False)", "pd.qcut(t.rank(), 2, labels=False)"),
    Difference("s.interpolate()", '(s - s.min()).interpolate().round().astype("bigint") + s.min()', "s.fillna(k + 1)"),
    Difference(
        "n.apply(lambda row: row.t if row.name else None, axis=1).array",
        'pd.array([row.t if row.Index else None for row in n.itertuples()], "bigint")',
    ),
    Difference(
        'n.add(n[["t"]], fill_value=0)',
        'n.add(n[["t"]].reindex(columns=n.columns, fill_value=0), fill_value=0).t',
        "t + t",
    ),
    Difference("np.fmod(n - k, 4)", "(n - k).apply(lambda s: np.fmod(s, 4))", "np.sign(n - k) * (abs(n - k) % 4)"),
    Difference('n.select_dtypes("integer")', 'n.select_dtypes("bigint")'),
    Difference(
        'pd.merge_asof(n[["t"]].sort_values("t") + 1, f[["t", "key"]].sort_values("t"), on="t").key.array',
        'f.sort_values("t").key.array[t.sort_values().searchsorted(t.sort_values() + 1, side="right") - 1]',
    ),
    Difference(
        'pd.read_parquet(io.BytesIO(n.astype("category").to_parquet()))',
        'pd.read_parquet(io.BytesIO(n.astype("category").astype("bigint").to_parquet()))',
        "n",
    ),
    Difference("through_sql(n)", 'through_sql(n.astype("string")).astype("bigint")'),
    Difference("excel(n)", 'excel(n.astype("string"), dtype=str).astype("bigint")'),
    Difference(
        'csv(t + 2**63, "#x", dtype=dtype, engine="pyarrow") - 2**63',
        'csv(t + 2**63, "#x", dtype=dtype, engine="c") - 2**63',
        "t",
    ),
    Difference(
        'csv(t, ",", dtype=dtype, thousands=",")', 'csv(t, ",", dtype=str).str.replace(",", "").astype("bigint")', "t"
    ),
    Difference("drawn((s - k).plot(ax=Figure().gca()))", "drawn((s - k).astype(float).plot(ax=Figure().gca()))"),
    Difference(
        'in_duckdb("select max(t) from frame", n)',
        'in_duckdb("select max(t::bignum) from frame", n.astype("string[python]"))',
        "t.max()",
    ),
    Difference(
        "lazy(t).quantile().compute() - k",
        "lazy(t - t.min()).astype(float).quantile().compute()",
        "lazy(t - t.min()).astype(float).quantile().compute()",
    ),
    Difference(
        'lazy(f).groupby("key").t.var().compute()', 'lazy(f.assign(t=t - t.min())).groupby("key").t.var().compute()'
    ),
    Difference("lazy(t).isin([k + 1, np.nan]).compute()", "lazy(t).isin([k + 1]).compute()"),
]


@pytest.mark.parametrize("difference", DIFFERENCES, ids=lambda difference: difference.call)
def test_a_way_round_works(difference):
    for k in OFFSETS[2:]:
        with refusals_of_pandas_2(k):
            check_affine(difference.way_round, k, difference.model or difference.call)


def test_the_manual_gives_the_ways_round_that_are_tested():
    section = (ROOT / "docs" / "columns.md").read_text().split("## Where it differs from Int64")[1].split("\n## ")[0]
    rows = [re.findall("`(.+?)`", row.split(" | ")[2]) for row in section.splitlines() if row.startswith("| ")][1:]
    ways = [difference.way_round for difference in DIFFERENCES]
    assert [row for row in rows if not any(code in way for code in row for way in ways)] == []
    assert [way for way in ways if not any(code in way for row in rows for code in row)] == []
