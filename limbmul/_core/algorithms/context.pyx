"""The Python handle on one algorithm."""


cdef class Algorithm:
    """Owns a Step and whatever it points to. Each algorithm's module fills one in."""

    cdef int label(self, str name) except -1:
        self.name = name.encode()
        self.step.name = self.name
        return 0

    def counts(self, m, n):
        """The Counts of one step on an m by n product that fits it."""
        raise NotImplementedError(f"{type(self).__name__} does not state its cost")
