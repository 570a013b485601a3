cimport numpy as cnp

from limbmul._core.cells.store cimport CellArray, Snapshot, blank_snapshot
from limbmul._core.runtime.memory cimport require_memory


# Ranges of a snapshot's elements, which count in C order. They may overlap.
cdef struct Segments:
    const cnp.npy_intp *starts
    const cnp.npy_intp *stops
    size_t count


cdef Segments segments_of(cnp.ndarray starts, cnp.ndarray stops, size_t cells) except *
cdef CellArray sum_segments(Snapshot values, Segments segments)


cdef inline Snapshot blank_bounds(size_t segments):
    """Room for the starts of neighbouring segments, and the last stop. A broadcast view may have too many."""
    require_memory(segments, "the result")
    return blank_snapshot(segments + 1, None)


cdef inline Segments equal_segments(Snapshot bounds, size_t size) noexcept:
    """bounds.count - 1 neighbouring segments of `size` cells each. Their starts and stops are kept in `bounds`."""
    cdef cnp.npy_intp *starts = <cnp.npy_intp *>bounds.cells
    cdef size_t i
    for i in range(bounds.count):
        starts[i] = i * size
    return Segments(starts, starts + 1, bounds.count - 1)
