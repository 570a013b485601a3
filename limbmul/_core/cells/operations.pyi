import numpy as np

from .driver import Operation

OPERATIONS: dict[str, Operation]
UFUNCS: dict[np.ufunc, Operation]
