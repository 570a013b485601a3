"""What the lab can time, and what it is called in tables and plots."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._core.algorithms.dispatch import Method
from .._core.runtime import backend as _backends
from .._plans import algorithms as _algorithms
from .._plans import methods as _methods
from .._plans import splitting as _splitting
from .._plans.ladder import Ladder
from .._plans.methods import MethodLike

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

OTHER_OPERATIONS = ("matmul", "convolve", "divmod")
PEERS = {"int": ("builtins", "int"), "gmpy2": ("gmpy2", "mpz"), "flint": ("flint", "fmpz")}


@dataclass(frozen=True)
class Contender:
    """A method with the conditions under which the lab times it.

    Parameters
    ----------
    method : str, Ladder, ToomScheme, FFT or callable
        Anything that ``method=`` takes, one of the peers "int", "gmpy2" and "flint", or a function of two operands.
        A name may also be a method of the operation that is timed, such as "multimodular".
    split : str
        As in `mul`.
    dtype : uint64, uint32 or object
        The form of the operands, which hold the same numbers in each. With ``object`` they are Python ints. A batch
        of those is an object array for a function, and a `BigIntArray` for a method.
    workers : int
        As in `mul`.
    backend : str, optional
        Another back end than the one in use. It runs in a child process, so a function must be one that pickles.

    Examples
    --------
    >>> lab.sweep(["auto", lab.Contender(dtype=np.uint32), lab.Contender(backend="portable")], [8], seconds=0).methods
    ('auto', 'auto, uint32', 'auto, portable')
    """

    method: Any = "auto"
    _: KW_ONLY
    split: str = "auto"
    dtype: "DTypeLike" = np.uint64
    workers: int = 1
    backend: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.method, Method):  # The lab's own, compiled for a tuning that is not in force.
            return
        if not is_foreign(self):
            if not any(self.method in _methods.methods(name) for name in OTHER_OPERATIONS):
                _methods.checked(self.method)
            _splitting.checked(self.split)
        elif (self.split, self.workers) != ("auto", 1):
            raise ValueError("split and workers are for limbmul's methods; a function passes its own")
        if np.dtype(self.dtype) not in (np.uint64, np.uint32, object):
            raise TypeError(f"operands are uint64 or uint32 limbs, or object for ints, not {np.dtype(self.dtype)}")
        if operator.index(self.workers) < 1:
            raise ValueError(f"workers must be at least 1, not {self.workers}")
        if self.backend not in (None, *_backends.AVAILABLE):
            raise ValueError(f"this CPU has no back end {self.backend!r}; choose from {', '.join(_backends.AVAILABLE)}")


ContenderLike: TypeAlias = "Contender | MethodLike | tuple[MethodLike, str] | Callable[[Any, Any], object]"
Contenders: TypeAlias = "Iterable[ContenderLike] | Mapping[str, ContenderLike]"


def is_foreign(contender: Contender) -> bool:
    """Whether it is a peer or a function, and so none of our methods."""
    return callable(contender.method) or (isinstance(contender.method, str) and contender.method in PEERS)


def is_algorithm(contender: Contender) -> bool:
    """Whether it names one algorithm, and so only the top step of a product."""
    return not (is_foreign(contender) or isinstance(contender.method, Ladder | Method) or contender.method == "auto")


def labelled(contenders: Any) -> dict[str, Contender]:
    if isinstance(contenders, str | Ladder) or not isinstance(contenders, Iterable):
        contenders = [contenders]
    if isinstance(contenders, Mapping):
        result = {str(label): _as_contender(value) for label, value in contenders.items()}
    else:
        result = {}
        for contender in map(_as_contender, contenders):
            label = _label(contender)
            result[f"{label} #{len(result) + 1}" if label in result else label] = contender
    if not result:
        raise ValueError("there are no methods to time")
    return result


def _as_contender(value: Any) -> Contender:
    if isinstance(value, tuple) and len(value) == 2:
        return Contender(value[0], split=value[1])
    return value if isinstance(value, Contender) else Contender(value)


def _label(contender: Contender) -> str:
    dtype = np.dtype(contender.dtype)
    parts = [
        name_of(contender.method) if contender.split == "auto" or contender.method != "auto" else None,
        contender.split if contender.split != "auto" else None,
        {"uint32": "uint32", "object": "ints"}.get(dtype.name),
        f"{contender.workers} workers" if contender.workers > 1 else None,
        contender.backend,
    ]
    return ", ".join(filter(None, parts))


def name_of(method: object) -> str:
    if isinstance(method, Ladder):
        return ", ".join(f"{name_of(algorithm)} from {start}" for algorithm, start in method.items()) or "Ladder({})"
    if callable(method):
        return str(getattr(method, "__name__", type(method).__name__))
    return method.name if _algorithms.is_scheme(method) else str(method)
