"""Names for the array types in annotations."""

from typing import Any, TypeAlias

import numpy as np

Limbs: TypeAlias = np.ndarray[Any, np.dtype[np.uint32 | np.uint64]]
Flags: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
NdArray: TypeAlias = np.ndarray[Any, np.dtype[Any]]
