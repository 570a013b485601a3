from typing import Any

class NotIntegral(ValueError): ...

class Operation:
    name: str
    identity: int | None
    def __call__(self, *operands: Any, workers: int | None = None) -> Any: ...
