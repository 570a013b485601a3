from .counts import Counts

class Algorithm:
    def counts(self, m: int, n: int) -> Counts: ...
