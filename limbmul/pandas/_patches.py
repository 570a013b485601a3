"""Importing this applies the patches of pandas, and hands them what they need of the dtype."""

from .._compat import pandas, patching
from . import _keys
from ._column import BigIntColumn

_DTYPE = BigIntColumn.dtype

patching.apply(
    "pandas",
    {
        "merge": lambda: pandas.patch_merge(_DTYPE),
        "nlargest": lambda: pandas.patch_nlargest(_DTYPE, lambda column: _keys.ranks_of(column._masked)[1]),
    },
)
