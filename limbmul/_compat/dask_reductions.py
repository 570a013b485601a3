"""Subclasses of Dask's expressions. They have a module of their own, which fails to load if Dask lacks their bases."""

from typing import Any

import pandas as pd
from dask.dataframe.dask_expr._reductions import Reduction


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
