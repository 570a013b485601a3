"""Short text for arrays of any size, with values of any size."""

import numpy as np

from ..._core.cells.text import to_texts
from ..base import Values

_WHOLE_BITS = 266  # 80 digits
_DECIMAL_BITS = 1 << 22  # Beyond this, even the ends of the decimal form are too slow for a repr.
_ENDS = 10
_MOST_ELEMENTS = 24
_MOST_AXES = 3  # Even the edges of more axes fill pages.


def describe(values: Values) -> str:
    """numpy lays out the positions, and asks for only those that it shows."""
    if not values.size:
        return f"BigIntArray([], shape={values.shape})"
    if len(values.shape) > _MOST_AXES and values.size > _MOST_ELEMENTS:
        return f"BigIntArray(..., shape={values.shape})"
    positions = np.arange(values.size, dtype=np.min_scalar_type(values.size)).reshape(values.shape)
    prefix = "BigIntArray("
    body = np.array2string(
        positions,
        max_line_width=100,
        separator=", ",
        prefix=prefix,
        formatter={"int": lambda i: _abbreviated(values[np.unravel_index(i, values.shape)])},
        threshold=_MOST_ELEMENTS,
        edgeitems=3 if len(values.shape) == 1 else 2,
    )
    return f"{prefix}{body}{f', shape={values.shape}' if values.size > _MOST_ELEMENTS else ''})"


def _abbreviated(value: int) -> str:
    bits, sign = value.bit_length(), "-" if value < 0 else ""
    if bits > _DECIMAL_BITS:
        return f"{sign}<{bits} bits>"
    digits: str = to_texts(abs(value))
    return sign + (digits if bits <= _WHOLE_BITS else f"{digits[:_ENDS]}...{digits[-_ENDS:]} ({len(digits)} digits)")
