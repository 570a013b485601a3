"""What a column holds, and what all the adapters take and give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from .._types import Flags, NdArray
from .._values.convert.reading import read

NULLABLE = (pd.arrays.BooleanArray, pd.arrays.IntegerArray, pd.arrays.FloatingArray)


@dataclass(frozen=True, slots=True, eq=False)
class Masked:
    """A BigIntArray with one axis, and which of its values are missing. Those are zero, so a sum need not skip them."""

    values: Any
    missing: Flags

    @classmethod
    def complete(cls, values: Any) -> Self:
        return cls(values, np.zeros(len(values), bool))

    @classmethod
    def blanked(cls, values: Any, missing: Flags) -> Self:
        """From a new array, which may hold anything where values are missing."""
        if missing.any():
            values[missing] = 0
        return cls(values, missing)

    @classmethod
    def absent(cls, count: int) -> Self:
        return cls(read(np.zeros(count, np.int64)), np.ones(count, bool))

    @classmethod
    def joined(cls, parts: Sequence["Masked"]) -> Self:
        return cls(np.concatenate([part.values for part in parts]), np.concatenate([part.missing for part in parts]))

    def __len__(self) -> int:
        return len(self.missing)

    def __getitem__(self, key: Any) -> "Masked":
        return Masked(self.values[key], self.missing[key])

    def copy(self) -> "Masked":
        return Masked(self.values.copy(), self.missing.copy())

    def present(self) -> Any:
        return self.values[~self.missing] if self.missing.any() else self.values

    def take_or_miss(self, positions: NdArray) -> "Masked":
        """The position -1 gives a missing value."""
        gaps = positions == -1
        if gaps.all():
            return Masked.absent(len(positions))
        return Masked.blanked(self.values[positions], self.missing[positions] | gaps)


def nullable(data: NdArray, missing: Flags) -> Any:
    """An ndarray of bools, ints or floats as the array that pandas has for them, with a mask of its own."""
    kind = {"b": pd.arrays.BooleanArray, "f": pd.arrays.FloatingArray}.get(data.dtype.kind, pd.arrays.IntegerArray)
    return kind(data, missing.copy())
