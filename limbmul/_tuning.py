from typing import NamedTuple
from ._ladder import Ladder
class Tuning(NamedTuple):
    products: Ladder
    squares: Ladder
    @property
    def schoolbook_limit(self): return min(self.products.values())
def current():
    from ._core.backend import backend
    t = 100 if backend()=="avx512ifma" else 24
    return Tuning(Ladder({"karatsuba": t}), Ladder({"karatsuba": 2*t}))
