"""Fast, exact big-integer multiplication for numpy."""

import typing as _typing
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec

if _find_spec(f"{__name__}._core.rows.entry") is None:
    raise ImportError(
        f"limbmul was found at {__path__[0]}, which holds its sources but not its compiled core. "
        "Install it with `pip install .` and start Python outside the checkout, or start it with `python -P`."
    )

from . import _moved, primitives  # noqa: F401
from ._core.algorithms import methods as _registry
from ._core.rows.accumulate import addmul, submul
from ._core.rows.conversion import from_limbs, to_limbs
from ._core.rows.entry import mul, sqr
from ._core.runtime.backend import backend
from ._plans import splitting as _splitting
from ._plans.ladder import Ladder
from ._plans.methods import compile_method as _compile_method
from ._plans.methods import methods
from ._plans.splitting import splits

if _typing.TYPE_CHECKING:
    from ._toom.scheme import ToomScheme
    from ._values.array import BigIntArray
    from ._values.functions import (
        ModArray,
        array,
        convolve,
        divmod,
        from_decimal,
        gcd,
        intt,
        invmod,
        isqrt,
        load,
        matmul,
        mulmod,
        ntt,
        powmod,
        prod,
        random,
        save,
        to_decimal,
    )

__version__: str

_registry.register(_compile_method, _splitting.compile_plan)

__all__ = [
    "BigIntArray",
    "Ladder",
    "ModArray",
    "ToomScheme",
    "addmul",
    "array",
    "backend",
    "convolve",
    "divmod",
    "from_decimal",
    "from_limbs",
    "gcd",
    "intt",
    "invmod",
    "isqrt",
    "load",
    "matmul",
    "methods",
    "mul",
    "mulmod",
    "ntt",
    "powmod",
    "primitives",
    "prod",
    "random",
    "save",
    "splits",
    "sqr",
    "submul",
    "to_decimal",
    "to_limbs",
]


def __getattr__(name: str) -> object:
    """The version, Toom-Cook schemes, values, the lab and Dask are loaded on first use."""
    if name == "__version__":
        return _import_module("importlib.metadata").version(__name__)
    if name in ("lab", "dask"):
        return _import_module(f".{name}", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "._toom.scheme" if name == "ToomScheme" else "._values.functions"
    globals()[name] = getattr(_import_module(module, __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
