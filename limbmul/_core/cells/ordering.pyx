"""Sorting and searching, on one-word keys that settle most comparisons without a look at the limbs."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from limbmul._core.arch.cells cimport CELL_SIGN, LONG, SMALL_BITS, cell
from limbmul._core.arch.kernels cimport double_limb, leading_zeros, limb, prefetch
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.encoding cimport (
    Value, address, bits_of, compare_cells, is_big, leading_bits, length, length_field, rarely, read_value,
    sign_mask, top_limb,
)
from limbmul._core.cells.store cimport (
    Contents, array_borrowing, blank_snapshot, contents_of, first_cell, new_ndarray, snapshot_of, strided_snapshot_of,
    walk_snapshot,
)
from limbmul._core.cells.sums cimport blank_bounds, equal_segments
from limbmul._core.rows.strided cimport Dimensions, Walk, cell_at, cells_from, size_of, walk_array
from limbmul._core.runtime.job cimport Job, begin, cancelled_at, finish
from limbmul._core.runtime.polling cimport cancelled_among, cancelled_before, check_signals

cnp.import_array()


cdef enum:
    INSERTION_ITEMS = 8  # So few items are sorted by insertion, which saves the three lowest levels of calls.
    SORTED_WORDS = 1 << 21  # numpy sorts this many in a fraction of a second, during which Ctrl-C waits.
    AHEAD = 16  # The limbs of tied values lie anywhere, so they are prefetched this many places ahead.
    KEY_LENGTH_BITS = 16  # Values of 2^16 - 1 bits or more all tie, and `rekey` tells them apart.
    KEY_LEADING_BITS = SMALL_BITS - KEY_LENGTH_BITS

cdef struct Item:
    int64_t key
    size_t index

cdef struct Sorting:
    Job *job
    const cell *cells
    bint exact  # Equal keys are settled by the values.


cdef inline int64_t with_sign(limb magnitude, cell c) noexcept nogil:
    return (magnitude ^ sign_mask(c)) - sign_mask(c)


cdef inline int64_t leading_key(cell c) noexcept nogil:
    """A small value itself; above those, the length in bits and the leading bits, as in a float."""
    cdef limb longest = (1 << KEY_LENGTH_BITS) - 1, bits
    cdef Value v
    if not is_big(c):
        return c >> 1
    read_value(&v, c)
    bits = min(<limb>bits_of(c), longest)
    cdef limb leading = leading_bits(&v) >> (64 - KEY_LEADING_BITS) if bits < longest else 0
    return with_sign(<limb>1 << SMALL_BITS | bits << KEY_LEADING_BITS | leading, c)


cdef inline bint precedes(const Sorting *s, Item x, Item y) noexcept nogil:
    if s.exact and x.key == y.key:
        if cancelled_at(s.job, length(s.cells[x.index])):
            return False
        return compare_cells(s.cells[x.index], s.cells[y.index]) < 0
    return x.key < y.key


cdef void merge_sort(const Sorting *s, Item *items, Item *spare, size_t count) noexcept nogil:
    """Stable. `spare` holds a copy of the items, and the two swap roles at each level."""
    cdef size_t half = count // 2, i, j
    cdef Sorting own = s[0]
    cdef Item item
    if count <= INSERTION_ITEMS:
        for i in range(1, count):
            item, j = items[i], i
            while j and precedes(&own, item, items[j - 1]):
                items[j] = items[j - 1]
                j -= 1
            items[j] = item
        return
    if cancelled_at(s.job, count):
        return
    merge_sort(s, spare, items, half)
    merge_sort(s, spare + half, items + half, count - half)

    cdef Item *left = spare
    cdef Item *right = spare + half
    cdef size_t from_right
    if precedes(&own, right[0], left[half - 1]):
        while left < spare + half and right < spare + count:
            from_right = precedes(&own, right[0], left[0])
            items[0] = left[(right - left) & -from_right]
            items, left, right = items + 1, left + 1 - from_right, right + from_right
    memcpy(items, left, (spare + half - left) * sizeof(Item))
    memcpy(items + (spare + half - left), right, (spare + count - right) * sizeof(Item))


cdef bint rekey(Sorting *s, Item *items, size_t count) noexcept nogil:
    """For values whose keys tie, make new keys of their lengths or of their highest limb that differs, if any does."""
    cdef size_t differing = 0, i, j
    cdef bint same_length = True
    cdef Value first, v
    cdef cell c
    read_value(&first, s.cells[items[0].index])
    for i in range(1, count):
        read_value(&v, s.cells[items[i].index])
        same_length &= v.n == first.n
        j = v.n if same_length and v.limbs != first.limbs and not cancelled_at(s.job, v.n) else 0
        while j > differing and v.limbs[j - 1] == first.limbs[j - 1]:
            j -= 1
        differing = max(differing, j)
    for i in range(count if differing or not same_length else 0):
        c = s.cells[items[i].index]
        read_value(&v, c)
        items[i].key = (v.limbs[differing - 1] ^ CELL_SIGN if same_length else v.n) ^ sign_mask(c)
    return differing or not same_length


cdef void settle_ties(Job *job, const cell *cells, limb *order, size_t count, Item *items, char *firsts) noexcept nogil:
    """Sort indices, which ascend, by their values. The first of `firsts` is set already."""
    cdef Sorting by_keys = Sorting(job, cells, False), by_values = Sorting(job, cells, True)
    cdef Item *spare = items + count
    cdef size_t start = 0, stop = 1, i
    cdef bint differ
    while stop < count and not cancelled_at(job, length(cells[order[0]])):  # Most ties are duplicates.
        if compare_cells(cells[order[0]], cells[order[stop]]):
            break
        firsts[stop], stop = False, stop + 1
    if stop == count:
        return
    for i in range(count):
        items[i] = spare[i] = Item(leading_key(cells[order[i]]), order[i])
    merge_sort(&by_keys, items, spare, count)
    while start < count and not job.cancelled:
        stop = start + 1
        while stop < count and items[stop].key == items[start].key:
            stop += 1
        differ = stop - start > 1 and is_big(cells[items[start].index])
        differ = differ and rekey(&by_values, items + start, stop - start)
        if differ:
            memcpy(spare, items + start, (stop - start) * sizeof(Item))
            merge_sort(&by_values, items + start, spare, stop - start)
        for i in range(start, stop):
            order[i] = items[i].index
            firsts[i] = i == start or (differ and precedes(&by_values, items[i - 1], items[i]))
        start = stop


cdef int tag_keys(const cell *cells, size_t count, limb *tagged, int index_bits) except -1:
    """Make a word of each cell: its index in the low bits, and above it the top of its key within the keys' range."""
    cdef limb least = ~<limb>0, greatest = 0
    cdef size_t i
    for i in range(count):
        tagged[i] = leading_key(cells[i]) ^ CELL_SIGN
        least, greatest = min(least, tagged[i]), max(greatest, tagged[i])
        check_signals(i, 0)
    cdef int scale = leading_zeros((greatest - least) | 1)
    for i in range(count):
        tagged[i] = ((tagged[i] - least) << scale >> index_bits << index_bits | i) ^ CELL_SIGN
    return 0


cdef void untag_keys(
    Job *job, const cell *cells, size_t count, limb *tagged, int index_bits, Item *items, char *firsts
) noexcept nogil:
    """Turn sorted tags back into indices, and sort by their values those whose keys tie."""
    cdef limb index_mask = (<limb>1 << index_bits) - 1, key
    cdef size_t start = 0, stop = 0, turn = 0
    while start < count and not cancelled_before(job, turn, 0):
        key, firsts[start] = tagged[start] | index_mask, True
        while stop < count and tagged[stop] | index_mask == key:
            tagged[stop] &= index_mask
            stop += 1
        if stop - start > 1:
            if stop + AHEAD < count:
                prefetch(address(cells[tagged[stop + AHEAD] & index_mask]))
                prefetch(address(cells[tagged[stop + AHEAD - 1] & index_mask]))
            settle_ties(job, cells, tagged + start, stop - start, items, firsts + start)
        start, turn = stop, turn + 1


cpdef int sort_words(cnp.ndarray rows) except -1:
    """Each row, in place. numpy's sort does not look for Ctrl-C, so it gets a part at a time."""
    cdef Py_ssize_t half = (rows.shape[0] if rows.shape[0] > 1 else rows.shape[1]) // 2
    PyErr_CheckSignals()
    if cnp.PyArray_SIZE(rows) <= SORTED_WORDS:
        return cnp.PyArray_Sort(rows, 1, cnp.NPY_QUICKSORT)
    if rows.shape[0] > 1:
        return sort_words(rows[:half]) + sort_words(rows[half:])
    rows.partition(half)
    return sort_words(rows[:, :half]) + sort_words(rows[:, half:])


def sort_order(CellArray values):
    """Along the last axis: the indices of a stable sort, and which sorted values differ from the one before.

    numpy's sort of plain words does most of the work.
    """
    cdef Snapshot source = snapshot_of(values)
    cdef size_t run = source.shape.extents[source.shape.axes - 1] if source.shape.axes else 1, row
    cdef cnp.ndarray order = new_ndarray(source.shape, cnp.NPY_INTP), firsts = new_ndarray(source.shape, cnp.NPY_BOOL)
    cdef Snapshot room = blank_snapshot(4 * run, None)
    cdef limb *tagged = <limb *>order.data
    cdef int index_bits = 64 - leading_zeros(run | 1)
    cdef Job job
    begin(&job, None)
    for row in range(source.count // (run or 1)):
        tag_keys(source.cells + row * run, run, tagged + row * run, index_bits)
        check_signals(row, run)
    if run > 1:
        sort_words(order.reshape(-1, run))
    with nogil:
        for row in range(source.count // (run or 1)):
            if cancelled_before(&job, row, run):
                break
            untag_keys(
                &job, source.cells + row * run, run, tagged + row * run, index_bits, <Item *>room.cells,
                firsts.data + row * run,
            )
    finish(&job)
    return order, firsts


cdef inline cell coarse_key(cell c) noexcept nogil:
    """A key that orders values by their signs and lengths, and small ones exactly. It reads no limb."""
    return with_sign(<limb>1 << SMALL_BITS | length_field(c), c) if is_big(c) else c >> 1


cdef size_t first_extreme(
    Job *job, const Walk *walk, size_t start, size_t stop, bint greatest, size_t *unpolled
) noexcept nogil:
    """Most values lose by their coarse key or their top limb, which takes one branch that is easy to predict."""
    cdef limb flip = -<limb>(not greatest)
    cdef double_limb rank, best_rank = 0
    cdef size_t best = start, done = start, count, i
    cdef cell room[BLOCK_CELLS]
    cdef const cell *cells
    cdef cell c, winner = 0
    while done < stop:
        count = min(stop - done, <size_t>BLOCK_CELLS)
        if cancelled_among(job, unpolled, count):
            break
        cells = cells_from(walk, done, count, room)
        for i in range(count):
            c = cells[i]
            rank = <double_limb>(coarse_key(c) ^ flip ^ CELL_SIGN) << 64
            rank |= (top_limb(c) if length_field(c) != LONG else 0) ^ sign_mask(c) ^ flip
            if rarely(rank >= best_rank):
                if c != winner and cancelled_at(job, length_field(c)):
                    return 0
                if done + i == start or compare_cells(c, winner) == (1 if greatest else -1):
                    best, best_rank, winner = done + i, rank, c
        done += count
    return best - start


cdef cnp.ndarray places_of_extremes(const Walk *walk, Segments segments, bint greatest, str advice):
    """The place of the first least or greatest value within each segment. `advice` ends the error for an empty one."""
    cdef cnp.ndarray places = new_ndarray(Dimensions(1, <cnp.npy_intp *>&segments.count), cnp.NPY_INT64)
    cdef size_t unpolled = 0, i
    cdef Job job
    begin(&job, None)
    for i in range(segments.count):
        if segments.starts[i] == segments.stops[i]:
            raise ValueError(f"an empty array has no {'maximum' if greatest else 'minimum'}{advice}")
        first_cell(places)[i] = first_extreme(&job, walk, segments.starts[i], segments.stops[i], greatest, &unpolled)
        if job.cancelled:
            break
    finish(&job)
    return places


cdef CellArray pick_extremes(Snapshot values, Segments segments, bint greatest):
    cdef Walk walk
    cdef size_t i
    walk_snapshot(&walk, values, values.shape)
    cdef cnp.ndarray results = places_of_extremes(&walk, segments, greatest, "; pass initial=")
    for i in range(segments.count):
        first_cell(results)[i] = cell_at(&walk, segments.starts[i] + first_cell(results)[i])[0]
    return array_borrowing(results, values.heap)


def find_extremes(CellArray values, size_t rows, bint greatest):
    """The place of the first least or greatest value in each of so many equal parts, in C order."""
    cdef Snapshot source = strided_snapshot_of(values), bounds = blank_bounds(rows)
    cdef Walk walk
    walk_snapshot(&walk, source, source.shape)
    return places_of_extremes(&walk, equal_segments(bounds, size_of(source.shape) // (rows or 1)), greatest, "")


def search_sorted(CellArray haystack, needles, bint right):
    """As `numpy.searchsorted` in one axis. The store is pinned, since a snapshot would cost more than the search."""
    cdef Snapshot sought = snapshot_of(needles)
    cdef Contents contents = contents_of(haystack)
    cdef cnp.ndarray places = new_ndarray(sought.shape, cnp.NPY_INTP), cells = contents.cells
    cdef size_t low, size, half, i
    cdef Walk walk
    cdef Job job
    if cells.ndim != 1:
        raise ValueError("searchsorted takes an array with one axis")
    begin(&job, None)
    walk_array(&walk, cells)
    contents.store.pin()
    for i in range(sought.count):
        if cancelled_before(&job, i, length(sought.cells[i])):
            break
        low, size = 0, cells.shape[0]
        while size:
            half = size // 2
            if compare_cells(cell_at(&walk, low + half)[0], sought.cells[i]) < right:
                low, half = low + half + 1, size - half - 1
            size = half
        (<cnp.npy_intp *>places.data)[i] = low
    contents.store.unpin()
    finish(&job)
    return places[()]
