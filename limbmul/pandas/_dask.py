"""Importing this tells a Dask DataFrame what it must know of the dtype.

A worker needs no more: the tasks that it is sent name this package, and unpickling them imports it.
"""

import functools
from collections.abc import Callable
from typing import Any

import pandas as pd
from dask.dataframe.dask_expr._expr import AsType, Expr
from dask.dataframe.dask_expr._reductions import Reduction
from dask.dataframe.extensions import make_array_nonempty
from dask.tokenize import normalize_token

from .._values.convert import archive
from ._column import BigIntColumn
from ._dtype import BigIntDtype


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
    def combine(cls, parts: list[BigIntColumn], method: str, skipna: bool) -> Any:
        return cls.chunk(pd.Series(BigIntColumn._concat_same_type(parts)), method, skipna)

    @classmethod
    def aggregate(cls, parts: list[BigIntColumn], method: str, skipna: bool) -> Any:
        return BigIntColumn._concat_same_type(parts)._reduce(method, skipna=skipna)


def _exact_for_columns(original: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(original)
    def reduce(expression: Any, *arguments: Any, **options: Any) -> Any:
        usual, meta = original(expression, *arguments, **options), expression._meta
        if not (isinstance(meta, pd.Series) and isinstance(meta.dtype, BigIntDtype)):
            return usual
        return ExactReduction(expression, original.__name__, usual.skipna, usual.split_every)

    return reduce


def _with_dtype_objects(dtypes: Any) -> Any:
    """The dtype's name alone would not make a worker import it."""
    if isinstance(dtypes, dict):
        return {column: _with_dtype_objects(dtype) for column, dtype in dtypes.items()}
    return BigIntDtype() if isinstance(dtypes, str) and dtypes == BigIntDtype.name else dtypes


def _sample(dtype: BigIntDtype) -> BigIntColumn:
    return BigIntColumn._from_sequence([1, None])


def _token(column: BigIntColumn) -> Any:
    return BigIntDtype.name, normalize_token((*archive.fields_of(column._masked.values), column._masked.missing))


make_array_nonempty.register(BigIntDtype, _sample)
normalize_token.register(BigIntColumn, _token)  # type: ignore[no-untyped-call]
AsType._args = property(lambda cast: [cast.frame, _with_dtype_objects(cast.operand("dtypes"))])
for _method in ("sum", "prod", "min", "max"):
    setattr(Expr, _method, _exact_for_columns(getattr(Expr, _method)))
