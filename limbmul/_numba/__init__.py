"""limbmul's functions of limbs inside `numba.njit`. numba calls `register` through an entry point."""


def register() -> None:
    from . import overloads  # noqa: F401
