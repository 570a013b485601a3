"""Products of arrays by a chosen method or split, which work on rows of limbs of one width."""

from typing import Any

import numpy as np

from ..._core.cells import packing
from ..._core.cells.operations import OPERATIONS
from ..._core.rows.entry import mul
from ..base import Values
from .shapes import broadcast_shapes, broadcast_to


def product_by_method(a: Values, b: Values, method: Any, split: Any, workers: int | None) -> Any:
    """A batch pads its rows to the widest, so each takes only factors whose lengths agree within a factor of two."""
    mul(0, 0, method=method, split=split)  # It checks the options, even if there is nothing to multiply.
    x, y = (broadcast_to(values, broadcast_shapes(a.shape, b.shape)).copy() for values in (a, b))
    x_classes, y_classes = (np.frexp(OPERATIONS["lengths"](values))[1] for values in (x, y))
    classes, result = np.asarray(64 * x_classes + y_classes), np.zeros_like(x)
    for chosen in (classes == value for value in np.unique(classes)):
        u, u_negative = packing.to_rows(x[chosen])
        v, v_negative = (u, u_negative) if b is a else packing.to_rows(y[chosen])
        result[chosen] = packing.from_rows(
            mul(u, v, method=method, split=split, workers=workers), u_negative ^ v_negative
        )
    return result[()]
