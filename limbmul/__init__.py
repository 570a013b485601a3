"""Fast, exact big-integer multiplication for numpy."""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if importlib.util.find_spec(f"{__name__}._core.entry") is None:
    raise ImportError(
        f"limbmul was found at {__path__[0]}, which holds its sources but not its compiled core. "
        "Install it with `pip install .` and start Python outside the checkout, or start it with `python -P`."
    )

from . import _splitting, primitives
from ._core import methods as _registry
from ._core.accumulate import addmul, submul
from ._core.backend import backend
from ._core.conversion import from_limbs, to_limbs
from ._core.entry import mul, sqr
from ._ladder import Ladder
from ._methods import compile_method as _compile_method
from ._methods import methods
from ._splitting import splits

if TYPE_CHECKING:
    from ._toom.scheme import ToomScheme

_registry.register(_compile_method, _splitting.compile_plan)

__all__ = [
    "Ladder",
    "ToomScheme",
    "addmul",
    "backend",
    "from_limbs",
    "methods",
    "mul",
    "primitives",
    "splits",
    "sqr",
    "submul",
    "to_limbs",
]

_ON_DEMAND = {"ToomScheme": "_toom.scheme"}


def __getattr__(name: str) -> object:
    if name in _ON_DEMAND:
        value = getattr(importlib.import_module(f".{_ON_DEMAND[name]}", __name__), name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
