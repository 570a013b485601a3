from typing import Any, SupportsIndex

import numpy as np

class Modulus:
    @property
    def value(self) -> int: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...

def modulus_of(value: SupportsIndex) -> Modulus: ...
