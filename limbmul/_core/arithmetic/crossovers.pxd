# Where the arithmetic changes method, in limbs. What depends on the back end is in `Crossovers` of arch/kernels.h.
from limbmul._core.arch.kernels cimport Kernels


cdef enum:
    DIVIDED_ROWS = 16  # that go through a division together, which is two groups of lanes
    RECURSIVE_QUOTIENT = 4  # the shortest quotient for which a product beats that many passes over the divisor
    # How many times over the quotients must fill a reciprocal to repay one as long as the divisor, or longer.
    WHOLE_BLOCK_USES = 3
    LONG_BLOCK_USES = 8
    NEWTON_STEP = 32  # the shortest reciprocal that does not come from a division; at least 4
    SPELLED_PIECE = 24  # the longest number that is spelled by quadratic means
    GUARDED_ROOT = 32  # the shortest operand for which a limb more of root is cheaper than the last remainder
    MAX_TABLE_ENTRIES = 64  # of a windowed power
    MAX_TABLE_LIMBS = 1 << 22
    LONGEST_LANE_MODULUS = 239  # The lanes reduce by quadratic means.
    INVERSE_CHAINS = 64  # the products in one batch of a simultaneous inversion


cdef inline size_t least_lane_rows(const Kernels *k, size_t n) noexcept nogil:
    """How many powers modulo n limbs it takes to repay running a whole group of lanes."""
    return k.crossovers.lane_power_rows + (0 if 3 <= n < 24 else 1)
