"""Short text for arrays of any size, with values of any size."""

import itertools

import numpy as np

from ..._core.cells.text import to_texts
from ..._core.residues.items import ResidueArray
from ..base import Values

_WHOLE_BITS = 266  # 80 digits
_DECIMAL_BITS = 1 << 22  # Beyond this, even the ends of the decimal form are too slow for a repr.
_ENDS = 10
_MOST_ELEMENTS = 24
_MOST_AXES = 3  # Even the edges of more axes fill pages.


def describe(values: Values) -> str:
    """numpy lays out the positions, and asks for only those that it shows."""
    prefix, end = "BigIntArray(", ")"
    if isinstance(values, ResidueArray):
        prefix, end = "ModArray(", f", modulus={_abbreviated(values.modulus)})"
    if not values.size:
        return f"{prefix}[], shape={values.shape}{end}"
    if len(values.shape) > _MOST_AXES and values.size > _MOST_ELEMENTS:
        return f"{prefix}..., shape={values.shape}{end}"
    edge, summarized = 3 if values.ndim == 1 else 2, values.size > _MOST_ELEMENTS
    # A long axis keeps only its two edges, and one place between them for the dots.
    shown = [[*range(edge + 1), *range(n - edge, n)] if summarized and n > 2 * edge else range(n) for n in values.shape]
    indices = list(itertools.product(*shown))
    positions = np.arange(len(indices)).reshape(list(map(len, shown)))
    body = np.array2string(
        positions,
        max_line_width=100,
        separator=", ",
        prefix=prefix,
        formatter={"int": lambda i: _abbreviated(values[indices[i]])},
        threshold=0 if summarized else _MOST_ELEMENTS,
        edgeitems=edge,
    )
    return f"{prefix}{body}{f', shape={values.shape}' if summarized else ''}{end}"


def _abbreviated(value: int) -> str:
    bits, sign = value.bit_length(), "-" if value < 0 else ""
    if bits > _DECIMAL_BITS:
        return f"{sign}<{bits} bits>"
    digits: str = to_texts(abs(value))
    return sign + (digits if bits <= _WHOLE_BITS else f"{digits[:_ENDS]}...{digits[-_ENDS:]} ({len(digits)} digits)")
