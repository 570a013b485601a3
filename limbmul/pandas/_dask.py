"""Importing this tells a Dask DataFrame what it must know of the dtype."""

from typing import Any

from .._compat import dask, patching
from .._values.convert import archive
from ._column import BigIntColumn

_DTYPE = BigIntColumn.dtype


def _contents(column: BigIntColumn) -> tuple[Any, ...]:
    return *archive.fields_of(column._masked.values), column._masked.missing


patching.apply(
    "Dask",
    {
        "the inference of dtypes": lambda: dask.register_sample(_DTYPE),
        "tokenize": lambda: dask.register_token(_DTYPE, _contents),
        "astype": lambda: dask.patch_astype(_DTYPE),
        "sum, prod, min and max": lambda: dask.patch_reductions(_DTYPE),
        "var, std and sem": lambda: dask.patch_variance(_DTYPE),
        "filters after astype": lambda: dask.patch_filters_of_casts(_DTYPE),
        "filters after read_parquet": lambda: dask.patch_filters_of_files(_DTYPE),
        "sort_values and set_index": lambda: dask.patch_divisions(_DTYPE),
    },
)
