"""Columns of Arrow and polars, straight from and to their buffers. Only writing needs pyarrow."""

from .reading import read_binary, read_column, read_extension, read_whole_column
from .writing import write_column

__all__ = ["read_binary", "read_column", "read_extension", "read_whole_column", "write_column"]
