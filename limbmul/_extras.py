"""Importing optional dependencies."""

import importlib
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}, from limbmul's extra {extra!r}. "
            f'In the limbmul checkout, run: pip install ".[{extra}]"'
        ) from error
