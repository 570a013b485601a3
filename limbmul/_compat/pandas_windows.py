"""`rolling` and `expanding`, where pandas turns every column into floats and offers no hook."""

import functools
import inspect
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .patching import Function, find, has_dtype, wrap

_HOME = "pandas.core.window.rolling:RollingAndExpandingMixin"
_ROLL_QUANTILE = "pandas._libs.window.aggregations:roll_quantile"
_SINCE_PANDAS_3 = ("first", "last", "nunique")
_STATISTICS = ("sum", "min", "max", "mean", "var", "std", "median", "quantile", "rank", *_SINCE_PANDAS_3)
_BY_ORDER = ("rank", "nunique")  # pandas's own routine gives the same for the ranks as for the values.
_OPTIONS = ("ddof", "q", "interpolation")


def quantiles_in_floats(floats: NDArray[Any], starts: Any, stops: Any, q: float, interpolation: str) -> Any:
    if not len(floats):
        return np.full(len(starts), np.nan)
    return find(_ROLL_QUANTILE)(floats, starts, stops, 1, q, interpolation)


def _copy_with(window: Any, **attributes: Any) -> Any:
    """The user's own object stays as it is, since it may be shared among threads."""
    copy = object.__new__(type(window))
    vars(copy).update(vars(window), **attributes)
    return copy


def patch_windows(dtype: Any, statistic: Function, ranks_of: Function) -> None:
    """`statistic(name, column, starts, stops, min_periods, **options)` gives a column's results.

    pandas still finds the windows, does the other columns and assembles the result.
    """

    def aggregate(original: Function, window: Any, *arguments: Any, **options: Any) -> Any:
        if not has_dtype(window._selected_obj, dtype):
            return original(window, *arguments, **options)
        name = original.__name__
        call = inspect.signature(original).bind(window, *arguments, **options)
        call.apply_defaults()
        given = {key: value for key, value in call.arguments.items() if key != "self"}
        if "engine" in given:  # numba knows only floats.
            given.update(engine="cython", engine_kwargs=None)

        def compute(in_floats: Function, values: Any, *bounds: Any) -> Any:
            if not has_dtype(values, dtype):
                return in_floats(values, *bounds)
            if name in _BY_ORDER:
                return in_floats(ranks_of(values).to_numpy(np.float64, na_value=np.nan), *bounds)
            return statistic(name, values, *bounds, **{key: given[key] for key in _OPTIONS if key in given})

        def prepare(values: Any) -> Any:
            return values if has_dtype(values, dtype) else window._prep_values(values)

        def apply(func: Function, *arguments: Any, **options: Any) -> Any:
            computing = _copy_with(window, _prep_values=prepare, method="single")
            return computing._apply(functools.partial(compute, func), *arguments, **options)

        return original(_copy_with(window, _apply=apply), **given)

    find(_ROLL_QUANTILE)
    names = [name for name in _STATISTICS if name not in _SINCE_PANDAS_3 or hasattr(find(_HOME), name)]
    wrap(_HOME, dict.fromkeys(names, aggregate), needs=("_apply", "_prep_values", "_selected_obj"))
