"""Order and equality. Int64 does the rest, on small integers that stand in for the values."""

from typing import Any

import numpy as np
import pandas as pd

from .._core.cells import hashing
from .._core.cells.ordering import sort_order
from .._types import Flags, NdArray
from .._values.convert.reading import read
from .._values.numpy_api.ordering import ranked
from . import _reading
from ._masked import Masked, nullable


def codes_of(column: Masked) -> tuple[Masked, Any]:
    """The distinct values as they appear, and an Int64 array of each value's place among them."""
    codes, firsts = hashing.factorize(column.values)
    return Masked.complete(column.values[firsts]), nullable(codes, column.missing)


def ranks_of(column: Masked) -> tuple[Masked, Any]:
    """As `codes_of`, with the distinct values in order."""
    distinct, (ranks,) = ranked(column.values)
    return Masked.complete(distinct), nullable(ranks, column.missing)


def decoded(distinct: Masked, places: Any) -> Masked:
    return distinct.take_or_miss(places.to_numpy(np.intp, na_value=-1))


def factorize(column: Masked, use_na_sentinel: bool) -> tuple[NdArray, Masked]:
    distinct, codes = codes_of(column)
    if not column.missing.any():
        return codes.to_numpy(np.intp), distinct
    renumbered, places = codes.factorize(use_na_sentinel=use_na_sentinel)
    return renumbered, decoded(distinct, places)


def argsort(column: Masked, ascending: bool, na_position: str) -> NdArray:
    """Stable in both directions."""
    if na_position not in ("first", "last"):
        raise ValueError(f"invalid na_position: {na_position}")
    values = column.present()
    order = sort_order(values)[0] if ascending else len(values) - 1 - sort_order(values[::-1])[0][::-1]
    if len(values) == len(column):
        return order
    parts = [np.flatnonzero(~column.missing)[order], np.flatnonzero(column.missing)]
    return np.concatenate(parts if na_position == "last" else parts[::-1])


def rank(column: Masked, **options: Any) -> Any:
    stand_ins = ranks_of(column)[1]
    if pd.__version__.startswith("2."):  # Its Int64 ranks whatever lies under the mask.
        return pd.Series(stand_ins.to_numpy(float, na_value=np.nan)).rank(**options).to_numpy()
    return stand_ins._rank(**options)


def isin(column: Masked, candidates: Any) -> Flags:
    """As in Int64, a missing value is found only if the candidates are objects, and NA itself is one."""
    candidates = _reading.unboxed(candidates)
    integers = _reading.from_integers(candidates)
    if integers is None:
        integers = Masked.complete(read([int(x.real) for x in candidates if _equals_an_int(x)]))
    sought = integers.present()
    codes, _ = hashing.factorize(read(np.concatenate([sought, column.values])))
    found: Flags = codes[len(sought) :] <= codes[: len(sought)].max(initial=-1)
    listed = isinstance(candidates, np.ndarray) and candidates.dtype == object
    found[column.missing] = listed and any(x is pd.NA for x in candidates[pd.isna(candidates)])
    return found


def _equals_an_int(x: Any) -> bool:
    try:
        return bool(x == int(x.real))
    except (AttributeError, ValueError, OverflowError):  # no number, NaN, and an infinity
        return False
