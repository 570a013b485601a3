"""What a Dask DataFrame must know of an extension dtype whose values are ints of any size.

The patches act while an expression is built. A worker needs none: the tasks that it is sent name the dtype, and
unpickling them imports it.
"""

import math
import sys
from typing import Any

import numpy as np
import pandas as pd

from .patching import Function, find, has_dtype, wrap

_PACKAGE = "dask.dataframe.dask_expr"
_SAMPLES = 50  # For each new partition, which puts its size within a few percent of the mean.


def is_loaded() -> bool:
    return _PACKAGE in sys.modules


def register_sample(dtype: Any) -> None:
    find("dask.dataframe.extensions:make_array_nonempty").register(type(dtype), lambda _: pd.array([1, None], dtype))


def register_token(dtype: Any, contents_of: Function) -> None:
    normalize = find("dask.tokenize:normalize_token")
    normalize.register(dtype.construct_array_type(), lambda column: (dtype.name, normalize(contents_of(column))))


def patch_astype(dtype: Any) -> None:
    """The dtype's name alone would not make a worker import it."""

    def with_objects(dtypes: Any) -> Any:
        if isinstance(dtypes, dict):
            return {column: with_objects(each) for column, each in dtypes.items()}
        return dtype if isinstance(dtypes, str) and dtypes == dtype.name else dtypes

    find(f"{_PACKAGE}._expr:AsType._args")
    find(f"{_PACKAGE}._expr:AsType")._args = property(lambda cast: [cast.frame, with_objects(cast.operand("dtypes"))])


def patch_reductions(dtype: Any) -> None:
    from .dask_reductions import ExactReduction

    def reduce(original: Function, expression: Any, *arguments: Any, **options: Any) -> Any:
        usual, meta = original(expression, *arguments, **options), expression._meta
        if not (isinstance(meta, pd.Series) and has_dtype(meta, dtype)):
            return usual
        return ExactReduction(expression, original.__name__, usual.skipna, usual.split_every)

    wrap(f"{_PACKAGE}._expr:Expr", dict.fromkeys(("sum", "prod", "min", "max"), reduce))


def patch_variance(dtype: Any) -> None:
    from .dask_reductions import ExactVariance

    def variance(original: Function, expression: Any, *arguments: Any, **options: Any) -> Any:
        usual = original(expression, *arguments, **options)
        if type(usual) is ExactVariance.__base__ and has_dtype(expression._meta, dtype):
            return ExactVariance(*usual.operands)
        return usual

    wrap(f"{_PACKAGE}._expr:Expr", {"var": variance})


def patch_filters_of_casts(dtype: Any) -> None:
    """The optimizer moves a filter ahead of a cast, where its arithmetic would wrap or round."""

    def may_move(original: Function, cast: Any, parent: Any, dependents: Any) -> Any:
        changes = has_dtype(cast._meta, dtype) or has_dtype(cast.frame._meta, dtype)
        return not changes and original(cast, parent, dependents)

    wrap(f"{_PACKAGE}._expr:AsType", {"_filter_passthrough_available": may_move})


def patch_filters_of_files(dtype: Any) -> None:
    """The optimizer hands a filter to Parquet, which would compare text."""

    def may_move(original: Function, reading: Any, parent: Any, dependents: Any) -> Any:
        if not original(reading, parent, dependents):
            return False
        return not any(each.ndim == 1 and has_dtype(each._meta, dtype) for each in parent.predicate.walk())

    wrap(f"{_PACKAGE}.io.parquet:ReadParquet", {"_filter_passthrough_available": may_move})


def patch_divisions(dtype: Any) -> None:
    """For `sort_values` and `set_index`, Dask would choose the bounds of the partitions in floats."""

    def tasks(original: Function, quantiles: Any) -> Any:
        if not has_dtype(quantiles.frame._meta, dtype):
            return original(quantiles)
        count, keys = quantiles.input_npartitions, quantiles.frame.__dask_keys__()
        size = math.ceil(_SAMPLES * quantiles.upsample * max(count / len(keys), 1))
        samples = {(quantiles._name, 1, i): (_sample, key, size) for i, key in enumerate(keys)}
        return {**samples, (quantiles._name, 0): (_divisions, list(samples), count)}

    wrap(f"{_PACKAGE}._quantiles:RepartitionQuantiles", {"_layer": tasks})


def _sample(partition: Any, size: int) -> Any:
    """Evenly spaced values from the least to the greatest, indexed by how many rows each stands for."""
    ordered = partition.dropna().sort_values()
    size = min(max(size, 2), len(ordered))
    picked = ordered.iloc[np.linspace(0, len(ordered) - 1, size).round().astype(np.intp)]
    return picked.set_axis(np.full(size, len(ordered) / max(size, 1)))


def _divisions(samples: list[Any], count: int) -> Any:
    """The bounds of `count` partitions with about as many rows each."""
    fractions, ordered = np.linspace(0, 1, count + 1), pd.concat(samples).sort_values()
    if ordered.empty:
        return pd.Series(0, fractions, ordered.dtype, ordered.name)
    rows = ordered.index.to_numpy().cumsum()
    return ordered.iloc[rows.searchsorted(fractions * rows[-1])].set_axis(fractions)
