"""An extension as a user would write it, which passes each function of the Cython interface on to Python.

Each number is a place and a length in one array, so that a test can make them overlap.
"""

from libc.stdint cimport uint64_t

from limbmul.cython_api cimport (
    NO_MEMORY, ZERO_DIVISOR, add, addmul, compare, divmod, mul, mul_low, sa, sqr, sqr_low, sub, submul
)

FAILURES = {"NO_MEMORY": NO_MEMORY, "ZERO_DIVISOR": ZERO_DIVISOR}


def call(str name, uint64_t[::1] memory, places, lengths, int first=0, int second=0):
    """The numbers are a result, two operands and a second result. A place of None is a null pointer."""
    cdef uint64_t *x[4]
    for i, place in enumerate(places):
        x[i] = NULL if place is None else &memory[0] + <size_t>place
    cdef uint64_t *r = x[0]
    cdef uint64_t *a = x[1]
    cdef uint64_t *b = x[2]
    cdef size_t width = lengths[0], m = lengths[1], n = lengths[2]
    cdef int which = "mul sqr mul_low sqr_low addmul submul divmod add sub compare sa".split().index(name), outcome = 0
    cdef uint64_t carry = 0
    with nogil:
        if which == 0:
            outcome = mul(r, a, m, b, n)
        elif which == 1:
            outcome = sqr(r, a, m)
        elif which == 2:
            outcome = mul_low(r, width, a, m, b, n)
        elif which == 3:
            outcome = sqr_low(r, width, a, m)
        elif which == 4:
            outcome = addmul(r, width, a, m, b, n)
        elif which == 5:
            outcome = submul(r, width, a, m, b, n)
        elif which == 6:
            outcome = divmod(r, x[3], a, m, b, n)
        elif which == 7:
            outcome = add(r, a, m, b, n, first)
        elif which == 8:
            outcome = sub(r, a, m, b, n, first)
        elif which == 9:
            outcome = compare(a, m, b, n)
        else:
            carry = sa(r, a, m, b, n, first, second)
    return carry or outcome
