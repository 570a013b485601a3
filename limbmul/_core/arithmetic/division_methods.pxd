# A named method of division is a choice of the crossovers, which leaves the routines with one way to decide.
from libc.stdint cimport SIZE_MAX

from limbmul._core.arch.kernels cimport Crossovers


# In the order of METHODS in division.pyx.
cdef enum DivisionMethod:
    AUTO, SCHOOLBOOK, RECURSIVE, NEWTON

cdef enum:
    SHORTEST_NEWTON = 8  # From here on, the longest block keeps within the precision that `find_reciprocal` allows.


cdef inline void force_division(Crossovers *c, DivisionMethod method, size_t n) noexcept nogil:
    """Makes the method take the top step for a divisor of n limbs, and each step below for which it is quickest."""
    c.own_reciprocal = <size_t>SHORTEST_NEWTON if method == NEWTON else SIZE_MAX
    c.batch_reciprocal = c.shared_reciprocal = c.own_reciprocal
    if method != NEWTON:
        c.recursive = min(c.recursive, n) if method == RECURSIVE else SIZE_MAX
