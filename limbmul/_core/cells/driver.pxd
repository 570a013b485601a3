cimport cython

from limbmul._core.cells.block cimport Block, BlockKernel, Bound, Cost, ElementKernel, Fault, Routine


cdef enum Trait:
    # It lets `bound_block` skip a pass over short values. The operation promises that its bound is largest for the
    # widest operands, negative if any is, and never exceeds the stored lengths of the two by more than 3.
    # This need hold only for operands of up to CELL_LANE_LIMBS limbs.
    BOUND_BY_WIDTHS = 1
    PICKS = 2  # A result may be an operand's cell.
    ASSOCIATIVE = 4  # and commutative
    TWO_RESULTS = 8
    GIVES_BOOLS = 16
    GIVES_FLOATS = 32
    GIVES_COUNTS = 64  # as int64
    LOOSE_BOUND = 128  # A result may be far shorter than its bound, as when a difference cancels.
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

    cdef Operation by_blocks(self, BlockKernel kernel, Bound bound=*, Cost cost=*)
    cdef Operation by_elements(self, ElementKernel kernel, Bound bound=*, Cost cost=*)
    cdef object apply(self, object x, object y, object z, object workers)
    cdef object apply_to_all(self, object x, object y, object z, object workers)


cdef void run_block(const Routine *routine, Block *b) noexcept nogil
cdef int raise_fault(Fault fault, str where) except -1


cdef inline double nanoseconds_of(const Routine *routine, const Block *b, double limbs) noexcept nogil:
    cdef double each_limb = routine.cost(b) if routine.cost else 0.3  # as in a sum
    return ELEMENT_NANOSECONDS * b.count + (b.x_stats.total + b.y_stats.total + limbs) * each_limb
