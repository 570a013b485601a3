from ..._types import Limbs

def divmod(
    a: Limbs | int, b: Limbs | int, out: tuple[Limbs | None, Limbs | None] | None = None
) -> tuple[Limbs, Limbs]: ...
