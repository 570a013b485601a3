cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.cells cimport cell
from limbmul._core.arithmetic.numbers cimport Numbers, Sums
from limbmul._core.cells.store cimport CellArray, Heap, Store
from limbmul._core.rows.strided cimport Dimensions
from limbmul._core.runtime.job cimport Job


cdef enum:
    PADDING = 4  # Values are even if padding them to the widest makes them at most this many times as large.

cdef struct CellSource:
    const cell *first
    bint is_live  # These are an array's own cells, and not a snapshot.
    bint outgrown  # Another thread has assigned a value that is wider than any that was measured.


@cython.final
cdef class Entries:
    cdef Numbers numbers
    cdef CellSource source
    cdef Dimensions shape
    cdef ptrdiff_t strides[3]  # of the last three axes, innermost first
    cdef size_t count, stored_limbs, widest  # Cells that a view repeats count once.
    cdef object owner
    cdef Store pinned


cdef Entries entries_of(CellArray array, bint in_place)
cdef Heap open_sums(Sums *sums, cnp.ndarray cells, size_t bits)
cdef object seal_sums(Job *job, Sums sums, cnp.ndarray cells, Heap heap)
cdef size_t method_in(tuple methods, object method) except? 0


cdef inline double padding_of(Entries x) noexcept:
    """How many times as large the values are when each is as wide as the widest."""
    return <double>x.widest * x.count / (x.stored_limbs + x.count or 1)
