from ..._toom.scheme import ToomScheme
from .context import Algorithm
from .counts import Counts

class Toom(Algorithm):
    def __init__(self, source: ToomScheme, general_name: str) -> None: ...

def scheme_counts(scheme: ToomScheme, m: int, n: int) -> Counts: ...
