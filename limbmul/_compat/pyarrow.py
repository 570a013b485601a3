"""What pyarrow notes about a DataFrame in a file, which pandas must be able to open without limbmul."""

from typing import Any

from .patching import Function, wrap


def patch_metadata(dtype: Any) -> None:
    """pyarrow stores the name of a dtype, and a reader that does not know the name refuses the whole file.

    A reader with limbmul needs no name, since it goes by the column's Arrow type.
    """

    def describe_dtype(original: Function, column: Any) -> Any:
        return ("object", None) if isinstance(column.dtype, type(dtype)) else original(column)

    wrap("pyarrow.pandas_compat", {"get_extension_dtype_info": describe_dtype})
