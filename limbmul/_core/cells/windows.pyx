"""Sums and extremes of windows, which are segments that slide along the values.

A value enters the running result once and leaves it once, so the time does not depend on the size of the windows. That
holds while neither end moves back. A window that does move back is worked out afresh.
"""

cimport numpy as cnp

from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport Kernels, double_limb, limb
from limbmul._core.arch.limbs cimport add, clear, distance, sub, trimmed
from limbmul._core.cells.block cimport SHORT_LIMBS
from limbmul._core.cells.encoding cimport (
    Value, compare_cells, length, length_field, rarely, read_value, room_for, seal, small_cell
)
from limbmul._core.cells.short_sums cimport add_short, carry_columns, remove_short
from limbmul._core.cells.store cimport (
    CellArray, Heap, Snapshot, array_owning, blank_snapshot, first_cell, new_heap, new_ndarray, snapshot_of, stats_of
)
from limbmul._core.cells.sums cimport Segments, segments_of
from limbmul._core.rows.strided cimport Dimensions
from limbmul._core.runtime.job cimport Job, begin, cancelled_at, drop_gil, finish, schedule, take_gil
from limbmul._core.runtime.polling cimport cancelled_before

import numpy as np

cnp.import_array()


# A sum of magnitudes. Its limbs are zero from n on, so its cost falls again when a long value leaves.
cdef struct LongSum:
    limb *limbs
    size_t n

cdef struct Sliding:
    Job *job
    const cell *cells
    Segments windows
    cell *results
    limb *free
    LongSum long_sums[2]  # of the positive and of the negative values that are too long for the columns


cdef inline bint slides(Segments windows, size_t i, size_t first, size_t end) noexcept nogil:
    """Whether window i begins within the previous one, which is [first, end), and ends no earlier."""
    return first <= <size_t>windows.starts[i] <= end <= <size_t>windows.stops[i]


cdef void slide_extremes(
    Job *job, const cell *cells, Segments windows, int sign, size_t *queue, cnp.npy_intp *places
) noexcept nogil:
    """The queue holds the places of the values that no later one beats. Its head is thus the window's extreme."""
    cdef size_t first = 0, end = 0, head = 0, tail = 0, turn = 0, i
    for i in range(windows.count):
        if cancelled_before(job, i, 0):
            return
        if not slides(windows, i, first, end):
            end, head, tail = windows.starts[i], 0, 0
        first = windows.starts[i]
        while end < <size_t>windows.stops[i]:
            turn += 1
            if cancelled_before(job, turn, length(cells[end])):
                return
            if head < tail and sign * compare_cells(cells[end], cells[queue[tail - 1]]) > 0:
                tail -= 1
            else:
                queue[tail] = end
                tail, end = tail + 1, end + 1
        while head < tail and queue[head] < first:
            head += 1
        places[i] = <cnp.npy_intp>queue[head] if head < tail else -1


cdef cnp.ndarray extreme_places(Snapshot values, Segments windows, int sign):
    cdef cnp.ndarray places = new_ndarray(Dimensions(1, <cnp.npy_intp *>&windows.count), cnp.NPY_INTP)
    cdef Snapshot queue = blank_snapshot(values.count, None)
    cdef Job job
    begin(&job, 1)
    with nogil:
        slide_extremes(&job, values.cells, windows, sign, <size_t *>queue.cells, <cnp.npy_intp *>places.data)
    finish(&job)
    return places


def window_extremes(CellArray values, starts, stops, bint greatest):
    """The place of the first least or greatest value in each window, or -1 if the window is empty."""
    cdef Snapshot source = snapshot_of(values)
    starts, stops = np.array([starts, stops], np.intp)
    return extreme_places(source, segments_of(starts, stops, source.count), 1 if greatest else -1)


cdef void add_long(const Kernels *k, LongSum *total, const limb *x, size_t n) noexcept nogil:
    cdef size_t longer = max(total.n, n)
    total.limbs[longer] = add(k, total.limbs, total.limbs, longer, x, n)
    total.n = trimmed(total.limbs, longer + 1)


cdef void remove_long(const Kernels *k, LongSum *total, const limb *x, size_t n) noexcept nogil:
    """x is one of its terms."""
    sub(k, total.limbs, total.limbs, total.n, x, n)
    total.n = trimmed(total.limbs, total.n)


cdef void update_long_sums(Sliding *s, cell c, bint enters) noexcept nogil:
    cdef Value v
    read_value(&v, c)
    if enters:
        add_long(s.job.kernels, &s.long_sums[v.negative], v.limbs, v.n)
    else:
        remove_long(s.job.kernels, &s.long_sums[v.negative], v.limbs, v.n)
    cancelled_at(s.job, v.n)


cdef inline void update_sums(
    Sliding *s, double_limb *columns, size_t start, size_t stop, size_t width, bint enter
) noexcept nogil:
    """The values in [start, stop) enter the window, or leave it. A cancelled job adds and removes no more."""
    cdef size_t j
    for j in range(start, stop):
        if rarely(s.job.cancelled or cancelled_before(s.job, j, 0)):
            return
        if width == SHORT_LIMBS and length_field(s.cells[j]) > width:
            update_long_sums(s, s.cells[j], enter)
        elif enter:
            add_short(columns, s.cells[j], width)
        else:
            remove_short(columns, s.cells[j], width)


cdef cell long_total(Sliding *s, const limb *short_sum, bint negative) noexcept nogil:
    """The sum of a window that holds a long value, given the SHORT_LIMBS + 1 limbs of the sum of its short ones."""
    cdef const Kernels *k = s.job.kernels
    cdef size_t terms = trimmed(short_sum, SHORT_LIMBS + 1)
    add_long(k, &s.long_sums[negative], short_sum, terms)
    cdef size_t n = max(s.long_sums[0].n, s.long_sums[1].n)
    cdef bint total_negative = distance(k, s.free, s.long_sums[0].limbs, n, s.long_sums[1].limbs, n)
    remove_long(k, &s.long_sums[negative], short_sum, terms)
    cancelled_at(s.job, n)
    return seal(&s.free, n, total_negative)


cdef inline void slide_sums(Sliding *s, size_t width) noexcept nogil:
    cdef double_limb columns[SHORT_LIMBS + 1]
    cdef limb short_sum[SHORT_LIMBS + 1]
    cdef size_t first = 0, end = 0, start, stop, i, j
    cdef bint negative
    clear(<limb *>columns, 2 * (width + 1))
    for i in range(s.windows.count):
        if cancelled_before(s.job, i, 0):
            return
        start, stop = s.windows.starts[i], s.windows.stops[i]
        if rarely(not slides(s.windows, i, first, end)):
            first = end = start
            clear(<limb *>columns, 2 * (width + 1))
            for j in range(2):
                clear(s.long_sums[j].limbs, s.long_sums[j].n)
                s.long_sums[j].n = 0
        update_sums(s, columns, first, start, width, False)
        update_sums(s, columns, end, stop, width, True)
        if rarely(s.job.cancelled):
            return
        first, end = start, stop
        if width == SHORT_LIMBS and s.long_sums[0].n | s.long_sums[1].n:
            negative = carry_columns(short_sum, columns, width)
            s.results[i] = long_total(s, short_sum, negative)
        else:
            negative = carry_columns(s.free, columns, width)
            s.results[i] = seal(&s.free, width + 1, negative)


cdef void sum_all(Sliding *s, size_t width) noexcept nogil:
    """Each width gets loops of a fixed length."""
    if width == 1:
        slide_sums(s, 1)
    elif width == 2:
        slide_sums(s, 2)
    elif width == 4:
        slide_sums(s, 4)
    else:
        slide_sums(s, SHORT_LIMBS)


cdef double limbs_of_long_sums(Snapshot values, Segments windows) except -1:
    """The total length of each window's longest value, where that is too long for the columns."""
    cdef Snapshot lengths = blank_snapshot(values.count, None)
    cdef double total = 0
    cdef size_t i
    for i in range(values.count):
        lengths.cells[i] = small_cell(length(values.cells[i]) if length_field(values.cells[i]) > SHORT_LIMBS else 0)
    cdef cnp.ndarray places = extreme_places(lengths, windows, 1)
    for i in range(windows.count):
        if windows.starts[i] < windows.stops[i]:
            total += room_for(lengths.cells[(<cnp.npy_intp *>places.data)[i]] >> 1)
    return total


def window_sums(CellArray values, starts, stops):
    """The sum of each window. A long value takes time and memory only in the windows that hold it."""
    cdef Snapshot source = snapshot_of(values)
    starts, stops = np.array([starts, stops], np.intp)
    cdef Segments windows = segments_of(starts, stops, source.count)
    cdef LengthStats stats = stats_of(source.cells, source.count)
    cdef size_t width = 1
    while width < min(stats.widest, <size_t>SHORT_LIMBS):
        width *= 2
    cdef size_t room = stats.widest + 2 if stats.widest > SHORT_LIMBS else 0  # A sum has one more limb, and a carry.
    cdef double limbs = <double>windows.count * (width + 1) + (limbs_of_long_sums(source, windows) if room else 0)
    cdef Heap heap = new_heap(limbs)
    cdef cnp.ndarray results = new_ndarray(Dimensions(1, <cnp.npy_intp *>&windows.count), cnp.NPY_INT64)
    cdef cnp.ndarray long_sums = np.zeros(2 * room, np.uint64)
    cdef Job job
    cdef Sliding s
    s.job, s.cells, s.windows, s.results, s.free = &job, source.cells, windows, first_cell(results), heap.limbs
    s.long_sums[0], s.long_sums[1] = LongSum(<limb *>long_sums.data, 0), LongSum(<limb *>long_sums.data + room, 0)
    begin(&job, 1)
    schedule(&job, 2 * (stats.total + source.count) + limbs, 1, 0)  # A limb takes about a nanosecond.
    drop_gil(&job)
    sum_all(&s, width)
    take_gil(&job)
    finish(&job)
    return array_owning(results, heap, s.free - heap.limbs)
