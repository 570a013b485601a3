"""Where pandas and Dask would pass integers through floats or 64 bits, "bigint" gives the exact result or an error."""

import io
import json
import math
import statistics
from fractions import Fraction

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import limbmul.pandas  # noqa: F401

W = 10**18 + 1  # It fits int64, and not a float.
HUGE = 10**400 + 1


def column(*values):
    return pd.Series(values, dtype="bigint")


def listed(results):
    return [None if pd.isna(x) else x for x in results]


def gives_integers(ufunc):
    codes = [types.split("->") for types in ufunc.types]
    return not ufunc.signature and any(set(given) <= set("lq") and set(made) <= set("lq?") for given, made in codes)


UFUNCS = {ufunc for ufunc in vars(np).values() if isinstance(ufunc, np.ufunc) and gives_integers(ufunc)}


@pytest.mark.parametrize("ufunc", sorted(UFUNCS | {np.signbit, np.bitwise_count}, key=str), ids=lambda x: x.__name__)
def test_every_integer_ufunc_is_exact(ufunc):
    """int64 holds these values and their results, and a float does not."""
    values = [7, -1] if ufunc in (np.square, np.power) else [W, -W, 1, -1]
    operands = [np.array(values), 3][: ufunc.nin]
    results, expected = ufunc(column(*values, None), *operands[1:]), ufunc(*operands)
    for ours, theirs in zip(results, expected, strict=True) if ufunc.nout > 1 else [(results, expected)]:
        assert listed(ours) == [*theirs.tolist(), None]
        assert ours.dtype == ("boolean" if theirs.dtype == bool else "bigint")


def test_ufuncs_past_the_range_of_floats():
    s = column(HUGE, -HUGE, 0, None)
    assert listed(np.fmod(s, column(7, -7, 7, 0))) == [HUGE % 7, -(HUGE % 7), 0, None]
    assert listed(np.fmod(-HUGE - 2, s[:2])) == [-2, -2]
    assert listed(np.logical_xor(s, HUGE)) == listed(np.logical_xor(0.5, s)) == [False, False, True, None]
    assert listed(np.signbit(s)) == [False, True, False, None]
    for call in (lambda: np.fmod(s, 0), lambda: np.reciprocal(s)):
        with pytest.raises(ZeroDivisionError):
            call()


@pytest.mark.parametrize("dtype", ["int64", "uint64", "Int64", "UInt64", "int64[pyarrow]", "object", "category"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("how", ["outer", "left", "right"])
def test_a_merge_keeps_every_key(dtype, order, how):
    keys = [column(1, -2, 10**30, None), pd.Series([1, W], dtype=dtype)][::order]
    left, right = (each.to_frame("key") for each in keys)
    expected = {*(listed(keys[0]) if how != "right" else []), *(listed(keys[1]) if how != "left" else [])}
    assert set(listed(left.merge(right, how=how)["key"])) == expected
    assert set(listed(left.merge(right.set_index("key"), how, left_on="key", right_index=True)["key"])) == expected
    assert [left["key"].dtype, right["key"].dtype] == [each.dtype for each in keys]


@pytest.mark.parametrize("row", [[1, 2.5], (W + 2, 2.5), [None, 2.5], [2**70, 2.5], {"wei": W + 2, "price": 2.5}])
@pytest.mark.parametrize("rows", [0, 2])
@pytest.mark.filterwarnings("ignore:The behavior of DataFrame concatenation")  # pandas 2, of a missing value
def test_a_new_row_rounds_nothing(row, rows):
    frame = pd.DataFrame({"wei": column(W, 2), "price": [0.5, 1.5]})[:rows].copy()
    frame.loc[2] = row
    new = row["wei"] if isinstance(row, dict) else row[0]
    assert_series_equal(frame["wei"], column(*[W, 2][:rows], new), check_index=False, check_names=False)
    assert frame["price"].dtype == float


@pytest.mark.filterwarnings("ignore:Setting an item of incompatible dtype")
def test_a_new_row_of_floats_leaves_the_old_rows():
    frame = pd.DataFrame({"wei": column(W), "price": [0.5]})
    frame.loc[1] = np.array([1.5, 2.5])
    assert frame["wei"].tolist() == [W, 1.5]


def test_map_rounds_nothing():
    s = column(1, 2, None)
    for mapper in ({1: W}, pd.Series({1: W}), lambda x: W if x is not pd.NA and x == 1 else None):
        assert_series_equal(s.map(mapper), column(W, None, None))
    assert listed(s.map(lambda x: W if x == 1 else 0.5, na_action="ignore")) == [W, 0.5, None]


def test_cut():
    s = column(W - 1, None, W, 10**30, 10**30 + 1, 0)
    low, high = pd.Interval(0, W - 1), pd.Interval(W - 1, 10**30)
    assert listed(pd.cut(s, [0, W - 1, 10**30])) == [low, None, high, high, None, None]
    assert pd.cut(s, [0, W - 1, 10**30], include_lowest=True)[5] == pd.Interval(0, W - 1, "both")
    assert listed(pd.cut(s, [0, 1e18, np.inf], labels=False)) == [0, None, 1, 1, 1, None]
    assert pd.cut(s, pd.IntervalIndex.from_breaks([0, W - 1, W])).cat.codes.tolist() == [0, -1, 1, -1, -1, -1]
    for cut in (pd.cut, pd.qcut):
        assert listed(cut(column(-W, 5, W, None), 2, labels=False))[::2] == [0, 1]
        assert_series_equal(cut(column(1, None, 4, 9), 2), cut(pd.Series([1, None, 4, 9], dtype="Int64"), 2))


@pytest.mark.parametrize("q", [1e-10, 1e-300, 5e-324, 0.1, 1 - 2**-53])
def test_a_quantile_is_rounded_once(q):
    s = column(0, 10**30)
    assert s.quantile(q) == s.rolling(2).quantile(q)[1] == float(10**30 * Fraction(q))


def test_the_shape_of_a_huge_spread():
    s = column(1, 4, 9, 30, 2)
    assert [(s * HUGE).skew(), (s * HUGE).kurt()] == pytest.approx([s.skew(), s.kurt()])


@pytest.mark.parametrize("value", [25 * 10**18, -(2**63) - 1, 2**53 + 1, -W, HUGE], ids=lambda x: str(x)[:21])
def test_read_json(value):
    others = {"id": W, "note": f'a\\" {value} "', "ratio": 0.12345678901234567, "tiny": 1e-20}
    records = [{"wei": value, "paid_at": value, **others}, {"wei": None, "paid_at": 1, **others}]
    text, asked = "\n".join(map(json.dumps, records)), {"wei": "bigint", "paid_at": pd.api.types.pandas_dtype("bigint")}
    plain = pd.read_json(io.StringIO(json.dumps([others] * 2)))
    with pd.read_json(io.StringIO(text), lines=True, dtype=asked, chunksize=1) as chunks:
        for frame in (pd.read_json(io.StringIO(text), lines=True, dtype=asked), pd.concat(chunks)):
            assert_frame_equal(
                frame[list(asked)], pd.DataFrame({"wei": column(value, None), "paid_at": column(value, 1)})
            )
            assert_frame_equal(frame[list(others)], plain)
    series = pd.read_json(io.StringIO(f'[{value}, null, "0x10", 2.0]'), typ="series", dtype="bigint")
    assert listed(series) == [value, None, 16, 2]


@pytest.mark.parametrize("engine", ["ujson", "pyarrow"])
@pytest.mark.parametrize("number", [b"1.5", b"1e30", b'"wei"'])
def test_read_json_refuses_what_is_not_surely_an_integer(number, engine):
    with pytest.raises((TypeError, ValueError)):
        pd.read_json(io.BytesIO(b'{"x": %s}' % number), lines=True, dtype="bigint", engine=engine)


@pytest.mark.parametrize("label", [W, 10**30])
def test_parquet_with_bigint_labels(label):
    file = io.BytesIO(pd.DataFrame([[1, 2]], columns=pd.Index(column(-1, label))).to_parquet())
    assert pd.read_parquet(file).columns.tolist() == [-1, label]
    assert b"bigint" not in pq.read_schema(file).metadata[b"pandas"]  # A reader without limbmul would refuse the name.


@pytest.mark.parametrize(("kind", "dtype"), [(pa.int64(), "Int64"), (pa.uint64(), "UInt64")])
def test_parquet_with_a_schema_of_integers(kind, dtype):
    file = io.BytesIO(column(W, None).to_frame("x").to_parquet(schema=pa.schema({"x": kind})))
    assert_series_equal(pd.read_parquet(file)["x"], pd.Series([W, None], dtype=dtype, name="x"))


def lazy(*values, npartitions=3):
    return dd.from_pandas(pd.DataFrame({"x": column(*values), "y": np.arange(len(values)) / 2}), npartitions)


def test_dask_filters_after_a_cast():
    wide = dd.from_pandas(pd.DataFrame({"x": [2**40, 1]}), 1).astype({"x": "bigint"})
    assert wide[wide.x * wide.x > 5].compute().x.tolist() == [2**40]
    texts = lazy(9, 10).astype({"x": "string"})
    assert texts[texts.x == "10"].compute().y.tolist() == [0.5]


def test_dask_hands_parquet_only_the_filters_of_other_columns(tmp_path):
    lazy(9, 10, W, 100, npartitions=1).to_parquet(tmp_path)
    frame = dd.read_parquet(tmp_path, filesystem="arrow")
    assert frame[frame.x > 9].compute().x.tolist() == [10, W, 100]
    assert frame[frame.y > 1].simplify().expr.operand("filters")


@pytest.mark.parametrize(
    "values", [[2**60 + x for x in (5, 1, 3, 2, 4, 0)], [2**63 + 1, None, -1, 10**30 + 1, 10**30, W], [None] * 6]
)
def test_dask_sorts(values):
    frame, present = lazy(*values), sorted(x for x in values if x is not None)
    for order in (1, -1):
        parts = frame.sort_values("x", ascending=order == 1).x.to_delayed()
        assert [x for part in parts for x in listed(part.compute())] == present[::order] + [None] * values.count(None)
    if present:
        indexed = frame.dropna().set_index("x")
        assert indexed.compute().index.tolist() == present
        assert (indexed.divisions[0], indexed.divisions[-1]) == (present[0], present[-1])


def test_dask_sorts_into_even_partitions():
    frame = lazy(*(2**80 + pow(3, i, 4001) for i in range(4000)), npartitions=4).set_index("x")
    assert frame.map_partitions(len).compute().tolist() == pytest.approx([1000] * 4, rel=0.1)


def test_dask_takes_spreads_from_exact_sums():
    frame, variance = lazy(*(2**60 + x for x in (1, 2, 3, 5)), None), statistics.variance([1, 2, 3, 5])
    assert frame.x.var(split_every=2).compute() == variance
    assert frame.x.sem().compute() == pytest.approx(math.sqrt(variance / 4))
    assert frame.std().compute().tolist() == pytest.approx([math.sqrt(variance), frame.y.std().compute()])
    assert math.isnan(frame.x.var(skipna=False).compute())
