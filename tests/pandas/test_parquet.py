"""Columns of the dtype "bigint" in Parquet files, and in Dask DataFrames over them."""

import subprocess
import sys

import cloudpickle
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from dask.base import tokenize
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal, assert_series_equal
from support import ROOT

import limbmul as lm
import limbmul.pandas

FIXTURE = ROOT / "tests" / "fixtures" / "column-v1.parquet"
STORED = [0, -1, None, 2**256 - 1, -(10**5000)]


def frame_of(values):
    return pd.DataFrame({"wei": pd.array(values, dtype="bigint"), "row": range(len(values))})


def ledger(rows=600):
    amounts = [None if i % 11 == 0 else (-1) ** i * 7**i % 2**256 for i in range(rows)]
    return frame_of(amounts).assign(account=pd.array([2**160 + i % 5 for i in range(rows)], dtype="bigint"))


@pytest.mark.parametrize("values", [STORED, [], [None, None]], ids=["values", "empty", "missing"])
@pytest.mark.parametrize("index", [False, True])
def test_a_column_survives(tmp_path, values, index):
    frame = frame_of(values).set_index("wei") if index else frame_of(values)
    frame.to_parquet(tmp_path / "a.parquet", row_group_size=2)
    assert_frame_equal(pd.read_parquet(tmp_path / "a.parquet"), frame)


def test_version_1_is_read_and_still_written(tmp_path):
    assert_frame_equal(pd.read_parquet(FIXTURE), frame_of(STORED))
    frame_of(STORED).to_parquet(tmp_path / "a.parquet")
    old, new = (pq.read_table(path)["wei"] for path in (FIXTURE, tmp_path / "a.parquet"))
    assert old.type.__arrow_ext_serialize__() == new.type.__arrow_ext_serialize__() == b'{"version": 1}'
    assert old.equals(new)


def test_a_reader_without_limbmul_gets_exact_text(tmp_path):
    frame_of(STORED).assign(key=lambda frame: frame["wei"]).set_index("key").to_parquet(tmp_path / "a.parquet")
    code = """if True:
        import sys, pandas, pyarrow.parquet
        frame = pandas.read_parquet(sys.argv[1])
        print([None if pandas.isna(x) else x for x in frame["wei"]])
        print(pyarrow.parquet.read_table(sys.argv[1])["key"].to_pylist())
        assert "limbmul" not in sys.modules
    """
    lines = subprocess.check_output([sys.executable, "-P", "-c", code, tmp_path / "a.parquet"], text=True).splitlines()
    assert lines == [str([None if x is None else str(x) for x in STORED])] * 2


@pytest.mark.parametrize(
    ("description", "texts", "message"),
    [
        (b'{"version": 2}', ["1"], "version 2.*upgrade limbmul"),
        (b"", ["1"], "damaged"),
        pytest.param(b"[" * 100_000, ["1"], "damaged", id="nested"),
        (b'{"version": 1}', ["1", "x"], "index 1"),
    ],
)
def test_a_later_or_damaged_column_is_refused_alone(tmp_path, description, texts, message):
    marks = {"ARROW:extension:name": "limbmul.bigint", "ARROW:extension:metadata": description}
    schema = pa.schema([pa.field("wei", pa.large_string(), metadata=marks), pa.field("row", pa.int64())])
    pq.write_table(pa.table([texts, list(range(len(texts)))], schema=schema), tmp_path / "a.parquet")
    with pytest.raises(ValueError, match=message):
        pd.read_parquet(tmp_path / "a.parquet")
    assert len(pd.read_parquet(tmp_path / "a.parquet", columns=["row"])) == len(texts)


def test_other_arrow_types():
    column = frame_of([10**70, None, -1])["wei"]
    decimals = pa.array(column, pa.decimal256(76, 0))
    assert decimals.to_pylist() == [10**70, None, -1]
    assert_series_equal(pd.Series(decimals, dtype="bigint", name="wei"), column)
    assert_series_equal(column.astype(pd.ArrowDtype(decimals.type)).astype("bigint"), column)
    assert lm.array(pa.array(column.dropna())).tolist() == [10**70, -1]


@pytest.mark.parametrize(
    "code",
    [
        lambda f: f.assign(fee=f["wei"] * 3 // 1000),
        lambda f: f[f["wei"] > 2**200],
        lambda f: f.groupby("account")["wei"].agg(["sum", "min", "max", "count"]),
        lambda f: f.groupby("account")[["wei"]].first(),
        lambda f: f[["wei"]].cumsum(),
        lambda f: f[["wei", "account"]].sum().to_frame(),
        lambda f: f[["account"]].drop_duplicates(),
        lambda f: f.merge(f[["wei", "row"]].dropna(), on="wei"),
        lambda f: f.dropna().sort_values("wei"),
    ],
)
def test_dask_agrees_with_pandas(tmp_path, code):
    def in_order(frame):
        return frame.sort_values(list(frame.columns)).reset_index(drop=True)

    frame = ledger(60)
    dd.from_pandas(frame, npartitions=3).to_parquet(tmp_path)
    lazy, expected = code(dd.read_parquet(tmp_path)), code(frame)
    assert lazy.dtypes.tolist() == expected.dtypes.tolist()
    assert_frame_equal(in_order(lazy.compute(scheduler="sync")), in_order(expected))


@pytest.mark.parametrize("method", ["sum", "prod", "min", "max", "mean"])
@pytest.mark.parametrize("values", [[2**62] * 6, [2**63 + 1, -1, None, 2**62, 0, 5], [None] * 6])
@pytest.mark.parametrize("skipna", [True, False])
def test_dask_never_gathers_results_as_int64(method, values, skipna):
    frame = frame_of(values)
    lazy = dd.from_pandas(frame, npartitions=6)
    result = getattr(lazy[lazy["row"] != 1]["wei"], method)(skipna=skipna, split_every=2).compute(scheduler="sync")
    expected = getattr(frame.drop(1)["wei"], method)(skipna=skipna)
    assert pd.isna(result) if expected is pd.NA else result == expected
    assert method == "mean" or type(result) is type(expected)


def test_dask_sets_an_index_with_given_divisions():
    frame = ledger(60).dropna()
    divisions = [frame["wei"].min(), 2**255, frame["wei"].max()]
    result = dd.from_pandas(frame, npartitions=3).set_index("wei", divisions=divisions).compute(scheduler="sync")
    assert_frame_equal(result, frame.set_index("wei").sort_index())


def test_dask_tells_columns_apart():
    tokens = [tokenize(frame_of(values)) for values in ([2**70, 0], [2**70, 0], [2**70, None], [2**70 + 1, 0])]
    assert tokens[0] == tokens[1]
    assert len(set(tokens)) == 3


def test_a_task_that_names_the_dtype_also_imports_it(tmp_path):
    (tmp_path / "a.csv").write_text(f"wei,row\n{2**70},1\n")
    texts = dd.read_csv(tmp_path / "a.csv", dtype=str)
    read = dd.read_csv(tmp_path / "a.csv", dtype={"wei": "bigint"})
    for lazy in (read["wei"], texts.astype({"wei": "bigint"})["wei"], texts["wei"].astype("bigint")):
        tasks = map(cloudpickle.dumps, lazy.optimize().dask.values())
        assert {b"limbmul.pandas" in task for task in tasks if b"bigint" in task.lower()} == {True}
        assert lazy.compute(scheduler="sync").tolist() == [2**70]


def test_workers_find_the_dtype_by_themselves(tmp_path):
    frame = ledger()
    for part in range(4):
        frame[part::4].to_parquet(tmp_path / f"{part}.parquet", index=False)
    expected = {}
    for account, wei in frame.dropna()[["account", "wei"]].itertuples(index=False):
        expected[account] = expected.get(account, 0) + wei
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(processes=True, local_directory=str(tmp_path / "work"), **options) as cluster,
        Client(cluster) as client,
    ):
        assert not any(client.run(eval, "'limbmul.pandas' in __import__('sys').modules").values())
        grouped = dd.read_parquet(tmp_path / "*.parquet").groupby("account")["wei"]
        for totals in (grouped.sum().compute(), grouped.sum(split_out=2).compute()):
            assert totals.dtype == totals.index.dtype == "bigint"
            assert dict(totals.items()) == expected
        assert dd.read_parquet(tmp_path / "*.parquet")["wei"].sum().compute() == sum(expected.values())
