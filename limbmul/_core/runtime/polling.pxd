# Looking for Ctrl-C in a loop over values: now and then while they are short, and at each long one.
from cpython.exc cimport PyErr_CheckSignals

from limbmul._core.runtime.job cimport Job, cancelled_at, interrupted


cdef enum:
    # None of these is critical. The work between two looks dwarfs a look, and still takes only milliseconds.
    POLL_TURNS = 1024
    POLL_CELLS = 1 << 16
    SIGNAL_TURNS = 4096
    SIGNAL_LIMBS = 256


cdef inline bint cancelled_before(Job *job, size_t turn, size_t limbs) noexcept nogil:
    return interrupted(job) if turn % POLL_TURNS == POLL_TURNS - 1 else cancelled_at(job, limbs)


cdef inline bint cancelled_among(Job *job, size_t *unpolled, size_t cells) noexcept nogil:
    """For a loop that takes a varying number of cells at each turn. `unpolled` counts them, and starts at 0."""
    unpolled[0] += cells + 1
    if unpolled[0] < POLL_CELLS:
        return False
    unpolled[0] = 0
    return interrupted(job)


cdef inline int check_signals(size_t turn, size_t limbs) except -1:
    """For a loop that holds the GIL and has no job."""
    return PyErr_CheckSignals() if limbs > SIGNAL_LIMBS or turn % SIGNAL_TURNS == SIGNAL_TURNS - 1 else 0
