"""What pyarrow notes about a DataFrame in a file, which pandas must be able to open without limbmul."""

from typing import Any

from .patching import Function, has_dtype, wrap

_NULLABLE = {f"{kind}{bits}".lower(): f"{kind}{bits}" for kind in ("Int", "UInt") for bits in (8, 16, 32, 64)}


def patch_metadata(dtype: Any) -> None:
    """pyarrow stores the name of a dtype, and a reader that does not know the name refuses the whole file.

    A reader with limbmul needs no name, since it goes by the column's Arrow type.
    """

    def describe_column(original: Function, column: Any, name: Any, arrow_type: Any, field_name: Any) -> Any:
        description = original(column, name, arrow_type, field_name)
        if has_dtype(column, dtype):  # An integer type that a schema asked for would be read as floats beside a null.
            description["numpy_type"] = _NULLABLE.get(str(arrow_type), "object")
        return description

    def describe_labels(original: Function, level: Any, name: Any) -> Any:
        """Labels are stored as text. Those past int64 come back as Decimals, which equal the ints and hash alike."""
        if not has_dtype(level, dtype):
            return original(level, name)
        if all(-(2**63) <= label < 2**63 for label in level.dropna()):
            return original(level.astype("Int64"), name)
        return original(level.astype(object), name) | {"pandas_type": "decimal"}

    wrap(
        "pyarrow.pandas_compat",
        {"get_column_metadata": describe_column, "_get_simple_index_descriptor": describe_labels},
    )
