"""Subclasses of Dask's expressions. They have a module of their own, which fails to load if Dask lacks their bases."""

from typing import Any

import numpy as np
import pandas as pd
from dask.dataframe.dask_expr._reductions import Reduction, Var


class ExactReduction(Reduction):  # type: ignore[misc]
    """Dask's own would gather the ints from the partitions as int64 if each fits, where their total may wrap."""

    _parameters = ["frame", "method", "skipna", "split_every"]  # noqa: RUF012

    @property
    def chunk_kwargs(self) -> dict[str, Any]:
        return {"method": self.operand("method"), "skipna": self.operand("skipna")}

    combine_kwargs = aggregate_kwargs = chunk_kwargs

    @classmethod
    def chunk(cls, partition: Any, method: str, skipna: bool) -> Any:
        """An empty partition has no say, not even a missing one."""
        return partition.array._reduce(method, skipna=skipna, keepdims=True) if len(partition) else partition.array

    @classmethod
    def combine(cls, parts: list[Any], method: str, skipna: bool) -> Any:
        return cls.chunk(pd.Series(parts[0]._concat_same_type(parts)), method, skipna)

    @classmethod
    def aggregate(cls, parts: list[Any], method: str, skipna: bool) -> Any:
        return parts[0]._concat_same_type(parts)._reduce(method, skipna=skipna)


class ExactVariance(Var):  # type: ignore[misc]
    """A part is Dask's own, in floats, and for each column of ints its rows, count, sum and sum of squares."""

    def __dask_graph__(self) -> Any:
        """Dask 2025.1 asks for this before lowering, of any expression that is not of its own package."""
        return self.lower_completely().__dask_graph__()

    @classmethod
    def reduction_chunk(cls, partition: Any, skipna: bool) -> Any:
        columns = [partition] if partition.ndim == 1 else [column for _, column in partition.items()]
        floats, sums = np.zeros((len(partition), len(columns))), {}
        for i, column in enumerate(columns):
            if column.dtype.type is int:
                sums[i] = np.array([len(column), int(column.count()), column.sum(), (column * column).sum()], object)
            else:
                floats[:, i] = column.to_numpy(np.float64, na_value=np.nan)
        return super().reduction_chunk(pd.DataFrame(floats), skipna), sums

    @classmethod
    def reduction_combine(cls, parts: list[Any], skipna: bool) -> Any:
        return super().reduction_combine([moments for moments, _ in parts], skipna), _totals(parts)

    @classmethod
    def reduction_aggregate(cls, parts: list[Any], ddof: int, skipna: bool) -> Any:
        variances = super().reduction_aggregate([moments for moments, _ in parts], ddof, skipna)
        for i, (rows, n, total, squares) in _totals(parts).items():
            known = n > max(ddof, 0) and (skipna or n == rows)
            variances[i] = (n * squares - total * total) / (n * (n - ddof)) if known else np.nan
        return variances

    @classmethod
    def aggregate(cls, parts: list[Any], meta: Any, **options: Any) -> Any:
        variances = super().aggregate(parts, meta, **options)
        return variances if isinstance(meta, pd.Series) else variances[0]


def _totals(parts: list[Any]) -> dict[int, Any]:
    return {i: sum(sums[i] for _, sums in parts) for i in parts[0][1]}
