cimport cython

from limbmul._core.cells.block cimport Block, Fault, Routine


cdef enum Trait:
    BOUND_BY_VALUES = 1  # Without this, the widest negative operands give the largest bound, which saves a pass.
    PICKS = 2  # A result may be an operand's cell.
    ASSOCIATIVE = 4  # and commutative
    TWO_RESULTS = 8
    GIVES_BOOLS = 16
    GIVES_FLOATS = 32
    GIVES_COUNTS = 64  # as int64
    PLAIN_RESULTS = GIVES_BOOLS | GIVES_FLOATS | GIVES_COUNTS

cdef enum:
    ELEMENT_NANOSECONDS = 4  # to gather an element's cells and seal its result


@cython.final
cdef class Operation:
    cdef Routine routine
    cdef int traits
    cdef readonly int inputs
    cdef readonly object identity
    cdef public str name

    cdef object apply(self, object x, object y, object z, object workers)
    cdef object apply_to_all(self, object x, object y, object z, object workers)


cdef void run_block(const Routine *routine, Block *b) noexcept nogil
cdef int raise_fault(Fault fault, str where) except -1


cdef inline double nanoseconds_of(const Routine *routine, const Block *b, double limbs) noexcept nogil:
    return ELEMENT_NANOSECONDS * b.count + (b.x_stats.total + b.y_stats.total + limbs) * routine.cost(b)
