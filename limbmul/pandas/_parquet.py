"""The stored format of a column: an Arrow extension type over decimal text.

Text holds any size, and a reader that does not know the type is left with the exact values.
"""

import contextlib
import json
from typing import Any

import pyarrow as pa

from .._compat import patching
from .._compat.pyarrow import patch_metadata
from .._values.convert.arrow.fields import NAME, VERSION
from ._dtype import BigIntDtype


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


with contextlib.suppress(pa.ArrowKeyError):  # The module is being reloaded.
    pa.register_extension_type(BigIntType())
patching.apply("pyarrow", {"files for readers without limbmul": lambda: patch_metadata(BigIntDtype())})
