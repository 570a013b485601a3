"""What pandas lets no extension array do for itself. No patch changes how other dtypes behave."""

from typing import Any

import pandas as pd

from .patching import Function, find, wrap


def patch_merge(dtype: Any) -> None:
    """pandas looks up a class for numbering keys by their scalar type, and has none for `int`.

    Without one, it could not merge the dtype with another integer dtype, and would hash an object for each key.
    """

    class KeyNumbering:
        """It gives equal keys equal numbers, in one column after another, and a missing key -1."""

        def __init__(self, size_hint: int, uses_mask: bool = False) -> None:
            self._seen: Any = pd.array([], dtype)

        def factorize(self, keys: Any, mask: None = None) -> Any:
            known = len(self._seen)
            codes, self._seen = keys._concat_same_type([self._seen, keys]).factorize()
            return codes[known:]

        def get_count(self) -> int:
            return len(self._seen)

        @property
        def uniques(self) -> "KeyNumbering":
            return self

        def to_array(self) -> Any:
            return self._seen

    find("pandas.core.reshape.merge:_factorizers")[dtype.type] = KeyNumbering


def patch_nlargest(dtype: Any, ranks_of: Function) -> None:
    """pandas can run `nlargest` and `nsmallest` only on machine numbers, so it is given the ranks of the values."""

    def compute(original: Function, selection: Any, method: str) -> Any:
        series = selection.obj
        if not isinstance(series.dtype, type(dtype)):
            return original(selection, method)
        ranks = pd.Series(ranks_of(series.array))
        return series.iloc[getattr(ranks, method)(selection.n, selection.keep).index]

    wrap("pandas.core.methods.selectn:SelectNSeries", {"compute": compute})
