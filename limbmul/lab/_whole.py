"""What `whole=True` makes of a method."""

from .._plans import algorithms as _algorithms
from .._plans import tuning as _tuning
from .._plans.algorithms import AlgorithmLike
from .._plans.ladder import Ladder
from .._plans.methods import MethodLike, checked, schoolbook_limit
from .._toom.names import METHOD_NAMES as TOOM_NAMES
from .._toom.scheme import ToomScheme


def as_whole(method: MethodLike, n: int) -> MethodLike:
    """For an algorithm, the ladder on which it cuts an operand of n limbs, and then its own pieces."""
    method = checked(method)
    if isinstance(method, Ladder) or method == "auto":
        return method
    return Ladder({method: max(min(n, _own_start(method)), 1)})


def _own_start(algorithm: AlgorithmLike) -> int:
    """Where an algorithm that has only schoolbook beneath it stops cutting.

    Karatsuba pays once its pieces have half its threshold, and the same length of piece serves the others.
    """
    threshold = schoolbook_limit(_tuning.current().products)
    if algorithm == "schonhage_strassen" or isinstance(algorithm, _algorithms.FFT):
        return min(8 * threshold, 2**62)
    if isinstance(algorithm, str) and algorithm not in TOOM_NAMES:
        return threshold
    scheme = algorithm if isinstance(algorithm, ToomScheme) else ToomScheme.named(algorithm)
    return min(scheme.split) * threshold // 2
