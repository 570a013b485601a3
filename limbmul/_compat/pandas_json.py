"""`read_json`, whose parser wraps long integers, and which makes floats of integers beside a null.

Long integers are put in quotes before pandas parses the text, and a column of the dtype then reads them as text.
"""

import copy
import re
from typing import Any

from .patching import Function, wrap

_MODULE = "pandas.io.json._json"
# A string, which is passed over, or an integer of as many digits as 2^53 has.
_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])(-?[1-9]\d{15,})(?![\d.eE])')
_LONGEST_MACHINE_INTEGER = len(str(-(2**63)))


def _quote_long(token: re.Match[str]) -> str:
    return f'"{token[1]}"' if token[1] else token[0]


def _quote_beyond_64_bits(token: re.Match[str]) -> str:
    fits = token[1] and len(token[1]) <= _LONGEST_MACHINE_INTEGER and -(2**63) <= int(token[1]) < 2**64
    return token[0] if fits else _quote_long(token)


def patch_read_json(dtype: Any) -> None:
    def is_asked(request: Any, label: Any) -> bool:
        return bool(dtype == (request.get(label) if isinstance(request, dict) else request))

    def is_named(request: Any) -> bool:
        return any(is_asked(request, label) for label in (request if isinstance(request, dict) else [None]))

    def converted(result: Any, source: Any, request: Any) -> Any:
        """pandas would swallow a refusal, and leave the column as it had parsed it."""
        if result.ndim == 1:
            return source.astype(dtype).set_axis(result.index) if is_asked(request, "data") else result
        for i, label in enumerate(result.columns):
            if is_asked(request, label):
                result.isetitem(i, source.iloc[:, i].astype(dtype).array)
        return result

    def parse(original: Function, parser: Any) -> Any:
        if parser.orient == "table" and re.search(rf'"extDtype"\s*:\s*"{dtype.name}"', parser.json):
            parser.json = _TOKEN.sub(_quote_long, parser.json)  # The schema gives each column its dtype back.
        if not is_named(parser.dtype):
            return original(parser)
        # The other columns must come out as they would have, so they are parsed apart, with their numbers unquoted.
        quoted = copy.copy(parser)
        quoted.json, quoted.dtype, quoted.convert_axes = _TOKEN.sub(_quote_long, parser.json), object, False
        quoted.convert_dates = False
        parser.json = _TOKEN.sub(_quote_beyond_64_bits, parser.json)
        return converted(original(parser), original(quoted), parser.dtype)

    def read(original: Function, reader: Any) -> Any:
        """The engine "pyarrow" ignores the dtype. It reads long integers as floats, which are then refused."""
        result = original(reader)
        return (
            converted(result, result, reader.dtype) if reader.engine == "pyarrow" and is_named(reader.dtype) else result
        )

    wrap(f"{_MODULE}:Parser", {"parse": parse})
    wrap(f"{_MODULE}:JsonReader", {"read": read})
