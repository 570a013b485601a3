"""pandas columns of the dtype "bigint", beside columns of int objects."""

import importlib
import io
from functools import partial

import numpy as np

from .common import Call, signed_ints

ROWS = 300_000
WINDOW = 30


def _read_csv(frame, text):
    options = {"converters": {"wei": int}} if frame["wei"].dtype == object else {"dtype": {"wei": "bigint"}}
    return importlib.import_module("pandas").read_csv(io.StringIO(text), **options)


def _through_parquet(frame, _):
    """Objects of this size can only go as text."""
    objects, file = frame["wei"].dtype == object, io.BytesIO()
    (frame.astype({"wei": str}) if objects else frame).to_parquet(file)
    column = importlib.import_module("pandas").read_parquet(file)["wei"]
    return column.map(int) if objects else column


def _rolling_sum(frame, _):
    """pandas would round objects, so they take differences of running sums."""
    if frame["wei"].dtype != object:
        return frame["wei"].rolling(WINDOW, min_periods=1).sum()
    totals = frame["wei"].cumsum()
    return totals - totals.shift(WINDOW, fill_value=0)


def _rolling_max(frame, _):
    if frame["wei"].dtype != object:
        return frame["wei"].rolling(WINDOW).max()
    return np.lib.stride_tricks.sliding_window_view(frame["wei"].to_numpy(), WINDOW).max(1)


WORKLOADS = {
    "wei * 10**18 // 7": lambda frame, _: frame["wei"] * 10**18 // 7,
    "cumsum": lambda frame, _: frame["wei"].cumsum(),
    "rolling sum": _rolling_sum,
    "rolling max": _rolling_max,
    "groupby sum": lambda frame, _: frame.groupby("account")["wei"].sum(),
    "groupby max": lambda frame, _: frame.groupby("account")["wei"].max(),
    "as the key of groupby": lambda frame, _: frame.groupby("wei")["account"].sum(),
    "sort_values": lambda frame, _: frame.sort_values("wei"),
    "unique": lambda frame, _: frame["wei"].unique(),
    "merge": lambda frame, _: frame.merge(frame[::2], on="wei"),
    "read_csv": _read_csv,
    "to Parquet and back": _through_parquet,
}


class Columns(Call):
    params = (list(WORKLOADS), ["bigint", "objects"])
    param_names = ["workload", "dtype"]

    def prepare(self, workload, dtype):
        try:
            pd, *_ = map(importlib.import_module, ("pandas", "pyarrow", "limbmul.pandas"))
        except ImportError as error:
            raise NotImplementedError(error.name) from None
        dropped_bits = np.random.default_rng(0).choice([6, 176, 186, 196, 206], ROWS)
        amounts = signed_ints((ROWS,), 4) >> dropped_bits.astype(object)
        wei = pd.Series(amounts, dtype="bigint" if dtype == "bigint" else object)
        frame = pd.DataFrame({"account": np.arange(ROWS) * 7 % 1000, "wei": wei})
        return partial(WORKLOADS[workload], frame, frame.to_csv(index=False) if workload == "read_csv" else None)
