from typing import SupportsIndex

from ..._types import Limbs

def addmul(
    acc: Limbs, a: Limbs | SupportsIndex, b: Limbs | SupportsIndex, *, workers: int | None = None
) -> int | Limbs: ...
def submul(
    acc: Limbs, a: Limbs | SupportsIndex, b: Limbs | SupportsIndex, *, workers: int | None = None
) -> int | Limbs: ...
