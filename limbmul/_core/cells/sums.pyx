"""Sums of many values, in time that follows their total length. Short values never pay for a long running sum."""

from libc.stdint cimport uintptr_t

from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport Kernels, double_limb, limb
from limbmul._core.arch.limbs cimport add, clear, copy, distance, round_up
from limbmul._core.cells.block cimport BLOCK_CELLS, SHORT_LIMBS
from limbmul._core.cells.encoding cimport Value, length_field, rarely, read_value, room_for, seal
from limbmul._core.cells.short_sums cimport add_short, carry_columns
from limbmul._core.cells.store cimport (
    Heap, array_owning, blank_snapshot, first_cell, new_heap, new_ndarray, snapshot_of, stats_of, walk_snapshot
)
from limbmul._core.rows.strided cimport Dimensions, Walk, cells_from, size_of
from limbmul._core.runtime.job cimport Job, begin, cancelled_at, drop_gil, finish, schedule, take_gil
from limbmul._core.runtime.memory cimport allocate, release
from limbmul._core.runtime.polling cimport cancelled_among, check_signals

import numpy as np

cnp.import_array()


cdef struct Summing:
    Job *job
    size_t unpolled
    Walk walk
    cell gathered[BLOCK_CELLS]
    Segments segments
    cell *results
    limb *free
    limb *long_sums  # of the positive and of the negative values that are too long for the columns
    size_t room  # of each


cdef inline cell sum_of(Summing *s, size_t start, size_t stop, size_t width) noexcept nogil:
    cdef const Kernels *k = s.job.kernels
    cdef double_limb columns[SHORT_LIMBS + 1]
    cdef limb x[SHORT_LIMBS + 1]
    cdef size_t longest = 0, count
    cdef const cell *cells
    cdef cell c
    cdef limb *total
    cdef Value v
    clear(<limb *>columns, 2 * (width + 1))
    while True:
        count = min(stop - start, <size_t>BLOCK_CELLS)
        if cancelled_among(s.job, &s.unpolled, count):
            return 0
        cells = cells_from(&s.walk, start, count, s.gathered)
        start += count
        for c in cells[:count]:
            if rarely(length_field(c) > width):
                read_value(&v, c)
                if cancelled_at(s.job, v.n):
                    return 0
                total, longest = s.long_sums + v.negative * s.room, max(longest, v.n)
                add(k, total, total, s.room, v.limbs, v.n)
            else:
                add_short(columns, c, width)
        if start == stop:
            break

    cdef bint negative = carry_columns(x, columns, width)
    if not longest:
        copy(s.free, x, width + 1)
        return seal(&s.free, width + 1, negative)

    total = s.long_sums + negative * s.room
    add(k, total, total, s.room, x, width + 1)
    negative = distance(k, s.free, s.long_sums, longest + 1, s.long_sums + s.room, longest + 1)
    clear(s.long_sums, longest + 1)
    clear(s.long_sums + s.room, longest + 1)
    return seal(&s.free, longest + 1, negative)


cdef inline void sum_each(Summing *s, size_t width) noexcept nogil:
    cdef size_t i
    for i in range(s.segments.count):
        if s.job.cancelled:
            return
        s.results[i] = sum_of(s, s.segments.starts[i], s.segments.stops[i], width)


cdef void sum_all(Summing *s, size_t widest) noexcept nogil:
    if widest <= 1:
        sum_each(s, 1)
    elif widest <= 2:
        sum_each(s, 2)
    elif widest <= 4:
        sum_each(s, 4)
    else:
        sum_each(s, SHORT_LIMBS)


cdef double add_up_widest(Summing *s) except -1:
    """The sum of the greatest length in each segment."""
    cdef size_t start, count, widest, turn = 0, i
    cdef double limbs = 0
    for i in range(s.segments.count):
        start, widest = s.segments.starts[i], 0
        while start < <size_t>s.segments.stops[i]:
            count = min(s.segments.stops[i] - start, <size_t>BLOCK_CELLS)
            widest = max(widest, stats_of(cells_from(&s.walk, start, count, s.gathered), count).widest)
            start, turn = start + count, turn + 1
            check_signals(turn, 0)
        limbs += room_for(widest + 1)
    return limbs


cdef CellArray sum_segments(Snapshot values, Segments segments):
    cdef LengthStats stats = stats_of(values.cells, values.count)
    cdef double limbs = <double>segments.count * (min(stats.widest or 1, <size_t>SHORT_LIMBS) + 1)
    cdef double repeats = <double>size_of(values.shape) / values.count if values.strides else 1
    cdef Job job
    cdef Summing s
    walk_snapshot(&s.walk, values, values.shape)
    s.segments = segments
    cdef Heap heap = new_heap(limbs + add_up_widest(&s) if stats.widest > SHORT_LIMBS else limbs)
    cdef cnp.ndarray results = new_ndarray(Dimensions(1, <cnp.npy_intp *>&segments.count), cnp.NPY_INT64)
    begin(&job, 1)
    schedule(&job, repeats * (stats.total + values.count) + segments.count, 1, 0)  # A limb takes about a nanosecond.
    s.job, s.unpolled, s.results, s.free = &job, 0, first_cell(results), heap.limbs
    s.room = stats.widest + 1 if stats.widest > SHORT_LIMBS else 0
    s.long_sums = allocate(2 * s.room)
    clear(s.long_sums, 2 * s.room)
    drop_gil(&job)
    sum_all(&s, stats.widest)
    take_gil(&job)
    release(s.long_sums)
    finish(&job)
    return array_owning(results, heap, s.free - heap.limbs)


cdef Segments segments_of(cnp.ndarray starts, cnp.ndarray stops, size_t cells) except *:
    """Check and wrap contiguous intp arrays of one length, which no other code may change."""
    cdef Segments segments = Segments(<cnp.npy_intp *>starts.data, <cnp.npy_intp *>stops.data, len(starts))
    cdef size_t i
    for i in range(segments.count):
        if not <size_t>segments.starts[i] <= <size_t>segments.stops[i] <= cells:
            raise IndexError("a segment lies outside the values")
    return segments


cdef inline int add_to_groups(
    double_limb *columns, const cell *cells, const size_t *groups, size_t count, size_t width
) except -1:
    cdef size_t i
    for i in range(count):
        add_short(columns + groups[i] * (width + 1), cells[i], width)
        check_signals(i, 0)
    return 0


cdef CellArray sum_short_groups(Snapshot values, const size_t *groups, size_t count, size_t width):
    """Each group has its columns, so the values are read in their own order."""
    cdef Snapshot room = blank_snapshot(2 * count * (width + 1) + 1, None)
    cdef double_limb *columns = <double_limb *>round_up(<uintptr_t>room.cells, sizeof(double_limb))
    cdef Heap heap = new_heap(count * (width + 1))
    cdef cnp.ndarray results = new_ndarray(Dimensions(1, <cnp.npy_intp *>&count), cnp.NPY_INT64)
    cdef limb *free = heap.limbs
    cdef size_t i
    clear(<limb *>room.cells, room.count)
    if width == 2:
        add_to_groups(columns, values.cells, groups, values.count, 2)
    elif width == 4:
        add_to_groups(columns, values.cells, groups, values.count, 4)
    else:
        add_to_groups(columns, values.cells, groups, values.count, SHORT_LIMBS)
    for i in range(count):
        first_cell(results)[i] = seal(&free, width + 1, carry_columns(free, columns + i * (width + 1), width))
        check_signals(i, 0)
    return array_owning(results, heap, free - heap.limbs)


cdef CellArray sum_long_groups(Snapshot values, cnp.ndarray groups, size_t count):
    """A counting sort makes each group a segment, so that one pair of long sums serves them all in turn."""
    cdef Snapshot ordered = blank_snapshot(values.count, values.heap)
    cdef cnp.ndarray stops = np.bincount(groups, minlength=count).cumsum(), starts = stops.copy()
    cdef size_t *places = <size_t *>starts.data
    cdef size_t group, i
    for i in range(values.count):
        group = (<size_t *>groups.data)[i]
        places[group] -= 1
        ordered.cells[places[group]] = values.cells[i]
        check_signals(i, 0)
    return sum_segments(ordered, segments_of(starts, stops, values.count))


def sum_groups(CellArray values, groups, size_t count):
    """For each group below `count`, the sum of the values that belong to it.

    Keeping a sum for every group at once saves a sort, but each would have to be as wide as the widest value.
    """
    cdef Snapshot source = snapshot_of(values)
    cdef cnp.ndarray members = np.array(groups, np.intp, order="C").reshape(source.count)
    if source.count and members.view(np.uintp).max() >= count:
        raise IndexError("a value belongs to no group")
    cdef size_t widest = stats_of(source.cells, source.count).widest
    if widest > SHORT_LIMBS:
        return sum_long_groups(source, members, count)
    return sum_short_groups(source, <size_t *>members.data, count, 2 if widest <= 2 else 4 if widest <= 4 else 8)
