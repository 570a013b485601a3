"""The stored format of a column: an Arrow extension type over decimal text.

Text holds any size, and a reader that does not know the type is left with the exact values.
"""

import contextlib
import json
from typing import Any

import pyarrow as pa

from .._compat import patching
from .._compat.pyarrow import patch_metadata
from ._dtype import BigIntDtype

NAME = "limbmul.bigint"
VERSION = 1


class BigIntType(pa.ExtensionType):  # type: ignore[misc]
    """It takes any description, so that a column of a later version does not bar the rest of its file."""

    def __init__(self, storage: Any = None, description: bytes = json.dumps({"version": VERSION}).encode()) -> None:
        self._description = description
        super().__init__(pa.large_string() if storage is None else storage, NAME)

    def __arrow_ext_serialize__(self) -> bytes:
        return self._description

    @classmethod
    def __arrow_ext_deserialize__(cls, storage: Any, description: bytes) -> "BigIntType":
        return cls(storage, description)

    def __hash__(self) -> int:
        return hash((NAME, self._description))

    def to_pandas_dtype(self) -> BigIntDtype:
        return BigIntDtype()

    def text_of(self, column: Any) -> Any:
        """What a column of this type stores, if this release can read it."""
        try:
            version = json.loads(self._description)["version"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ValueError(f"this bigint column is damaged: {self._description!r:.60} gives no version") from None
        if version != VERSION:
            raise ValueError(
                f"this bigint column has format version {version}, but this limbmul reads version {VERSION}; "
                "upgrade limbmul"
            )
        return pa.chunked_array([chunk.storage for chunk in getattr(column, "chunks", [column])], self.storage_type)


with contextlib.suppress(pa.ArrowKeyError):  # The module is being reloaded.
    pa.register_extension_type(BigIntType())
patching.apply("pyarrow", {"files for readers without limbmul": lambda: patch_metadata(BigIntDtype())})
