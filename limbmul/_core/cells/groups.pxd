# Bringing together the elements of a block that have like lengths, so that they can fill the vector lanes.
from libc.stdint cimport uint8_t, uint16_t
from libc.string cimport memcpy, memset

from limbmul._core.arch.cells cimport CELL_FACTOR_LIMBS, LengthStats, cell
from limbmul._core.arch.kernels cimport LANE_ROWS, leading_zeros
from limbmul._core.cells.block cimport BLOCK_CELLS, Block
from limbmul._core.cells.encoding cimport length
from limbmul._core.cells.staging cimport are_equal
from limbmul._core.cells.store cimport stats_of
from limbmul._core.runtime.job cimport cancelled_at


cdef enum:
    GROUP_ROWS = 64  # Eight times LANE_ROWS, so that a call's setup is spread thin, and its cells still fit the stack.
    GROUP_LIMBS = 1 << 15  # The operands staged at once take about 256 KiB, and stay in the second-level cache.
    CLASSES = 1024  # A key may hold two length classes below 32.
    DONE = 0  # What a classifier returns once it has computed the element itself, outside any group.

cdef struct Group:
    const uint16_t *members  # ascending
    size_t count
    const void *common  # what the caller has prepared for all its groups

ctypedef size_t (*Classify)(Block *b, size_t i, const void *common) noexcept nogil
ctypedef void (*GroupKernel)(Block *b, Group group) noexcept nogil


cdef inline size_t length_class(size_t n) noexcept nogil:
    """Lengths in one class are within a quarter of each other. It is below 32 up to 256 limbs, and always below 256."""
    cdef size_t octave
    if n <= 8:
        return (n + 1) // 2
    octave = 63 - leading_zeros(n - 1)
    return 4 * octave - 11 + ((n - 1) >> (octave - 2))


cdef inline size_t longest_of_class(size_t n) noexcept nogil:
    """The greatest length in the class of n."""
    return ((n - 1) | (~<size_t>0 >> 3 >> leading_zeros((n - 1) | 8))) + 1


cdef inline bint suits_bundles(LengthStats factors, size_t count) noexcept nogil:
    """Whether values are short enough for the cell kernels to multiply, and fill a quarter of the bundles' limbs."""
    return factors.widest <= CELL_FACTOR_LIMBS and 4 * (factors.total + count) >= factors.widest * count


cdef inline void in_turn(Block *b, size_t start, size_t stop, GroupKernel kernel, const void *common) noexcept nogil:
    """Run the kernel on the elements as they stand, a group at a time."""
    cdef uint16_t members[GROUP_ROWS]
    cdef size_t i
    while start < stop:
        for i in range(<size_t>GROUP_ROWS):
            members[i] = start + i
        kernel(b, Group(&members[0], min(stop - start, <size_t>GROUP_ROWS), common))
        start += GROUP_ROWS


cdef inline void run_class(
    Block *b, const uint16_t *earlier, size_t last, size_t count, GroupKernel kernel, const void *common
) noexcept nogil:
    """Long rows go a few at a time, which bounds the memory that stages them."""
    cdef size_t limbs = 1 + length(b.x[last]) + length(b.z[last]), done = 0, i
    cdef size_t rows = max(GROUP_LIMBS // limbs // LANE_ROWS, <size_t>1) * LANE_ROWS
    cdef uint16_t members[GROUP_ROWS]
    for i in reversed(range(count)):
        members[i], last = last, earlier[last]
    while done < count and not cancelled_at(b.w.job, limbs * count):
        kernel(b, Group(&members[done], min(count - done, rows), common))
        done += rows


cdef inline void in_groups(
    Block *b, size_t start, size_t stop, Classify classify, GroupKernel kernel, const void *common
) noexcept nogil:
    """Sort the elements into classes, and run the kernel on a class whenever it fills a group, and at the end.

    The waiting members of a class form a linked list, from last[class] back through `earlier`.
    """
    cdef uint16_t earlier[BLOCK_CELLS]
    cdef uint16_t opened[BLOCK_CELLS]
    cdef uint16_t last[CLASSES]
    cdef uint8_t waiting[CLASSES]
    cdef size_t classes = 0, key, i
    memset(waiting, 0, sizeof(waiting))
    for i in range(start, stop):
        key = classify(b, i, common)
        if key == DONE:
            continue
        if not waiting[key]:
            opened[classes], last[key] = key, i
            classes += 1
        earlier[i], last[key] = last[key], i
        waiting[key] += 1
        if waiting[key] == GROUP_ROWS:
            run_class(b, earlier, i, GROUP_ROWS, kernel, common)
            waiting[key] = 0
    for i in range(classes):
        key = opened[i]
        if waiting[key]:
            run_class(b, earlier, last[key], waiting[key], kernel, common)
            waiting[key] = 0


cdef inline bint is_adjacent(Group group) noexcept nogil:
    return group.members[group.count - 1] - group.members[0] == <int>group.count - 1


cdef inline const cell *gathered(Group group, const cell *source, cell *room) noexcept nogil:
    """The members' cells, side by side."""
    cdef size_t i
    if is_adjacent(group):
        return source + group.members[0]
    room[0] = source[group.members[0]]  # The compiler cannot see that there is one.
    for i in range(1, group.count):
        room[i] = source[group.members[i]]
    return room


cdef inline void scatter(Group group, cell *target, const cell *results) noexcept nogil:
    cdef size_t i
    if is_adjacent(group):
        memcpy(target + group.members[0], results, group.count * sizeof(cell))
        return
    for i in range(group.count):
        target[group.members[i]] = results[i]


cdef inline size_t widest_of(const cell *cells, size_t count) noexcept nogil:
    return stats_of(cells, count).widest or 1


cdef inline size_t end_of_run(const cell *cells, size_t start, size_t stop) noexcept nogil:
    """The end of the run of equal cells that begins at `start`."""
    cdef size_t end = start + 1
    if cells[start] == cells[stop - 1] and are_equal(cells + start, stop - start):
        return stop
    while end < stop and cells[end] == cells[start]:
        end += 1
    return end
