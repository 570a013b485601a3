"""What Dask and pandas must know of an array type that is neither theirs nor an ndarray."""

import sys

_ABOVE_PANDAS = 5000  # A DataFrame has 4000, the highest of pandas's own.


def introduce_to_dask(kind: type) -> bool:
    """Register a type of chunk if the user has Dask loaded. Returns whether that was new."""
    chunk_types = sys.modules.get("dask.array.chunk_types")
    is_known, register = (getattr(chunk_types, name, None) for name in ("is_valid_chunk_type", "register_chunk_type"))
    if is_known is None or register is None or is_known(kind):
        return False
    register(kind)
    return True


def pandas_priority(array: object) -> int:
    """The getter of `__pandas_priority__`, by which pandas leaves an operator to the other operand.

    It must do so for `series < array`, since it would take the array for a scalar beside a column of objects. It must
    not for `series += array`, where it would go on to use `NotImplemented` as the result. pandas asks in the same way
    for both, so only the stack tells them apart. If its method is ever renamed, `+=` raises and changes nothing.
    """
    caller = sys._getframe(1).f_back
    return 0 if caller is not None and caller.f_code.co_name == "_inplace_method" else _ABOVE_PANDAS
