# A line is the elements along the last axis, which are its terms. A strip is some equally spaced lines. A kernel that
# goes across a strip has independent rows, however short the lines are.
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport Rows
from limbmul._core.residues.elementwise cimport left_in_run, run_at
from limbmul._core.rows.strided cimport Dimensions, Walk, add_axis, begin_walk, size_of


cdef struct Lines:
    Walk walk  # through their first terms
    ptrdiff_t step  # in bytes, from term to term

cdef struct Strips:
    Lines source, target
    size_t terms


cdef inline void set_lines(Lines *lines, cnp.ndarray items, int axes) noexcept:
    """Over so many leading axes. If there is no further one, all the terms of a line are the same item."""
    cdef int axis
    begin_walk(&lines.walk, items.data)
    for axis in reversed(range(axes)):
        add_axis(&lines.walk, items.shape[axis], items.strides[axis] >> 3)
    lines.step = items.strides[axes] if axes < items.ndim else 0


cdef inline size_t set_strips(Strips *strips, cnp.ndarray source, cnp.ndarray target) noexcept:
    """Returns the number of lines."""
    cdef int axes = source.ndim - 1
    set_lines(&strips.source, source, axes)
    set_lines(&strips.target, target, axes)
    strips.terms = source.shape[axes]
    return size_of(Dimensions(axes, source.shape))


cdef inline size_t strip_at(const Strips *strips, size_t line, size_t most) noexcept nogil:
    """How many lines from this one on form a strip, in both arrays."""
    return min(most, left_in_run(&strips.source.walk, line), left_in_run(&strips.target.walk, line))


cdef inline Rows across(const Lines *lines, size_t line, size_t term) noexcept nogil:
    cdef Rows rows = run_at(&lines.walk, line)
    return Rows(rows.first + <ptrdiff_t>term * lines.step, rows.stride)


cdef inline Rows along(const Lines *lines, size_t line, size_t term) noexcept nogil:
    return Rows(across(lines, line, term).first, lines.step)
