"""What a Dask DataFrame must know of an extension dtype whose values are ints of any size.

The patches act while an expression is built. A worker needs none: the tasks that it is sent name the dtype, and
unpickling them imports it.
"""

import sys
from typing import Any

import pandas as pd

from .patching import Function, find, wrap

_PACKAGE = "dask.dataframe.dask_expr"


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
        if not (isinstance(meta, pd.Series) and isinstance(meta.dtype, type(dtype))):
            return usual
        return ExactReduction(expression, original.__name__, usual.skipna, usual.split_every)

    wrap(f"{_PACKAGE}._expr:Expr", dict.fromkeys(("sum", "prod", "min", "max"), reduce))
