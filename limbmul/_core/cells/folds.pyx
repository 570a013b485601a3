"""Folds, scans and updates in place: numpy's `reduce`, `accumulate` and `at`, written once for every operation."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memset

from limbmul._core.arch.cells cimport CELLS_GREATER, CELL_LANE_LIMBS, LengthStats, cell
from limbmul._core.arch.limbs cimport ceil_div
from limbmul._core.cells.block cimport Block
from limbmul._core.cells.driver cimport ASSOCIATIVE, PICKS, PLAIN_RESULTS, TWO_RESULTS, raise_fault
from limbmul._core.cells.encoding cimport bits_of, compare_cells, length, negated, small_cell
from limbmul._core.cells.ordering cimport pick_extremes
from limbmul._core.cells.rearranging cimport assign
from limbmul._core.cells.stepper cimport Stepper
from limbmul._core.cells.store cimport (
    Contents, Heap, Snapshot, Store, blank_snapshot, contents_of, copy_cells, first_cell, int_of, new_ndarray,
    new_store, require_writable, snapshot_of, stats_of, strided_snapshot_of, view_of, walk_snapshot,
)
from limbmul._core.cells.sums cimport Segments, blank_bounds, equal_segments, segments_of, sum_segments
from limbmul._core.rows.strided cimport Dimensions, Walk, cell_at, dimensions_of, size_of, transfer, walk_array
from limbmul._core.runtime.memory cimport require_memory
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

from limbmul._core.cells.operations import OPERATIONS

cnp.import_array()


cdef enum:
    PART_CELLS = 1 << 16  # A part's tree has enough pairs to repay its sixteen levels, and takes about a megabyte.
    UPDATE_CELLS = 64  # Updates that run together. They fill one group of the kernels.
    SEEN_PLACES = 2039  # A prime, so that no stride crowds the places. Random ones first collide after about 57.
    # Many short rows go by whole columns. Each column is one call of the driver, which the rows must repay, and one
    # strided pass over the cells, of which a cache line holds eight.
    MANY_ROWS = 256
    FEW_COLUMNS = 8

cdef Operation ADD = OPERATIONS["add"], SUBTRACT = OPERATIONS["subtract"], MULTIPLY = OPERATIONS["multiply"]
cdef Operation GCD = OPERATIONS["gcd"]


cdef inline bint goes_by_columns(size_t rows, size_t columns) noexcept:
    return rows >= MANY_ROWS and 1 < columns <= FEW_COLUMNS


cdef bint has_zero_product(const cell *factors, size_t count) except -1:
    """Whether a factor is zero. If none is, this refuses a product that is sure not to fit the memory.

    The last step needs scratch too, which follows the size of all the factors but the longest.
    """
    cdef double bits = 0, most = 0
    cdef size_t i
    for i in range(count):
        if not factors[i]:
            return True
        bits, most = bits + bits_of(factors[i]) - 1, max(most, <double>bits_of(factors[i]))
        check_signals(i, 0)
    require_memory((bits + 4 * max(bits - most, 0)) / 64, "the product")
    return False


cdef CellArray fold_as_tree(Operation operation, Snapshot level, Segments segments, object workers):
    """Each level is one elementwise operation on the pairs of all the segments that are not yet done."""
    cdef Store store = new_store(new_ndarray(Dimensions(1, <cnp.npy_intp *>&segments.count), cnp.NPY_INT64))
    cdef Snapshot places = blank_snapshot(2 * segments.count, None), left, right
    cdef size_t *starts = <size_t *>places.cells
    cdef size_t *sizes = starts + segments.count
    cdef cell *results = first_cell(store.cells)
    cdef cell identity = small_cell(operation.identity)
    cdef const cell *cells
    cdef size_t pairs, size, i, j
    for i in range(segments.count):
        starts[i], sizes[i], results[i] = segments.starts[i], segments.stops[i] - segments.starts[i], identity
        if operation is MULTIPLY and has_zero_product(level.cells + starts[i], sizes[i]):
            sizes[i] = results[i] = 0
        check_signals(i, sizes[i])

    while True:
        pairs = 0
        for i in range(segments.count):
            if sizes[i] == 1:
                results[i], sizes[i] = level.cells[starts[i]], 0
                store.keep_limbs(&results[i], 1, level.heap)
                check_signals(i, length(results[i]))
            pairs += ceil_div(sizes[i], 2)
        if not pairs:
            store.compact_if_wasteful()
            return view_of(store.cells, store)
        left, right, pairs = blank_snapshot(pairs, level.heap), blank_snapshot(pairs, level.heap), 0
        for i in range(segments.count):
            cells, size = level.cells + starts[i], sizes[i]
            for j in range(size // 2):
                left.cells[pairs + j], right.cells[pairs + j] = cells[2 * j], cells[2 * j + 1]
            starts[i], sizes[i] = pairs, ceil_div(size, 2)
            pairs += sizes[i]
            if size % 2:
                left.cells[pairs - 1], right.cells[pairs - 1] = cells[size - 1], identity
        level = snapshot_of(operation.apply(left, right, right, workers))


cdef inline size_t size_of_segment(Segments segments, size_t i) noexcept:
    return segments.stops[i] - segments.starts[i]


cdef CellArray fold_part(Operation operation, const Walk *walk, Heap heap, Segments segments, object workers):
    """Gather some short segments side by side and fold them, or fold the two halves of a single long one."""
    cdef Snapshot bounds = blank_bounds(segments.count), gathered
    cdef cnp.npy_intp *starts = <cnp.npy_intp *>bounds.cells
    cdef cnp.npy_intp cuts[3]
    cdef size_t i
    starts[0] = 0
    for i in range(segments.count):
        starts[i + 1] = starts[i] + size_of_segment(segments, i)
    if starts[segments.count] > PART_CELLS:
        cuts[0], cuts[1], cuts[2] = segments.starts[0], segments.starts[0] + starts[1] // 2, segments.stops[0]
        gathered = snapshot_of(fold_in_parts(operation, walk, heap, Segments(&cuts[0], &cuts[1], 2), workers))
        starts[1] = 2
    else:
        gathered = blank_snapshot(starts[segments.count], heap)
        for i in range(segments.count):
            transfer(walk, segments.starts[i], size_of_segment(segments, i), gathered.cells + starts[i], True)
    return fold_as_tree(operation, gathered, Segments(starts, starts + 1, segments.count), workers)


cdef CellArray fold_in_parts(Operation operation, const Walk *walk, Heap heap, Segments segments, object workers):
    """A tree copies every element, so a view that repeats its cells is folded a part at a time."""
    cdef Store store = new_store(np.zeros(segments.count, np.int64))
    cdef size_t first = 0, stop, cells
    cdef Segments part
    while first < segments.count:
        PyErr_CheckSignals()
        stop, cells = first + 1, size_of_segment(segments, first)
        while stop < segments.count and cells + size_of_segment(segments, stop) <= PART_CELLS:
            stop, cells = stop + 1, cells + size_of_segment(segments, stop)
        part = Segments(segments.starts + first, segments.stops + first, stop - first)
        assign(store.cells[first:stop], store, fold_part(operation, walk, heap, part, workers))
        first = stop
    return view_of(store.cells, store)


cdef int require_room_for_products(Snapshot values, Segments segments) except -1:
    """No part can tell that the whole is hopeless, but the shortest factor can."""
    cdef size_t least = bits_of(values.cells[0]), i
    cdef double factors = 0
    for i in range(values.count):
        least = min(least, bits_of(values.cells[i]))
    for i in range(segments.count):
        factors += size_of_segment(segments, i)
    return require_memory(factors * ((least or 1) - 1) / 64, "the product")


cdef CellArray fold_in_order(Operation operation, const Walk *walk, Heap heap, Segments segments):
    """One value after another. An empty segment gives 0, and a gcd that has come down to 1 stays there."""
    cdef Store store = new_store(np.zeros(segments.count, np.int64))
    cdef Stepper stepper = Stepper(operation, store)
    cdef cell *results = first_cell(store.cells)
    cdef cnp.npy_intp j
    cdef size_t i
    for i in range(segments.count):
        if segments.starts[i] < segments.stops[i]:
            results[i] = cell_at(walk, segments.starts[i])[0]
            store.keep_limbs(&results[i], 1, heap)
            check_signals(i, length(results[i]))
        for j in range(segments.starts[i] + 1, segments.stops[i]):
            if operation is GCD and results[i] == small_cell(1):
                break
            store.replace(&results[i], stepper.step(results[i], cell_at(walk, j)[0]))
            store.compact_if_wasteful()
    store.compact_if_wasteful()
    return view_of(store.cells, store)


cdef CellArray fold_segments(Operation operation, Snapshot values, Segments segments, object workers):
    cdef Walk walk
    if operation.traits & PICKS:
        return pick_extremes(values, segments, operation.routine.variant == CELLS_GREATER)
    if operation is ADD:
        return sum_segments(values, segments)
    walk_snapshot(&walk, values, values.shape)
    # A running gcd soon gets short, while a tree would start with a long one for every pair.
    if operation is GCD or not is_associative(operation):
        return fold_in_order(operation, &walk, values.heap, segments)
    if not values.strides:
        return fold_as_tree(operation, values, segments, workers)
    if operation is MULTIPLY:
        require_room_for_products(values, segments)
    return fold_in_parts(operation, &walk, values.heap, segments, workers)


cdef object fold_all(Operation operation, CellArray values):
    cdef Snapshot snapshot = strided_snapshot_of(values)
    cdef cnp.npy_intp start = 0, stop = size_of(snapshot.shape)
    cdef CellArray result = fold_segments(operation, snapshot, Segments(&start, &stop, 1), None)
    return int_of(first_cell(contents_of(result).cells)[0])


cpdef CellArray fold_rows(Operation operation, CellArray values):
    """Fold an associative operation along the last of two or more axes."""
    cdef Contents contents = contents_of(values), folded
    cdef Dimensions shape = dimensions_of(contents.cells)
    cdef cnp.PyArray_Dims kept = cnp.PyArray_Dims(<cnp.npy_intp *>shape.extents, shape.axes - 1)
    cdef size_t columns = shape.extents[kept.len], rows = size_of(Dimensions(kept.len, kept.ptr)), i
    cdef CellArray result
    if goes_by_columns(rows, columns) and not operation.traits & PICKS:
        result = view_of(contents.cells[..., 0], contents.store)
        for i in range(1, columns):
            column = view_of(contents.cells[..., i], contents.store)
            result = operation.apply(result, column, column, None)
        return result
    cdef Snapshot source = strided_snapshot_of(contents), bounds = blank_bounds(rows)
    folded = contents_of(fold_segments(operation, source, equal_segments(bounds, columns), None))
    return view_of(cnp.PyArray_Newshape(folded.cells, &kept, cnp.NPY_CORDER), folded.store)


cpdef bint is_associative(Operation operation) noexcept:
    return operation.traits & ASSOCIATIVE != 0


cpdef bint can_fold(Operation operation) noexcept:
    """Whether it gives one integer, which can be the operand of its next step."""
    return not operation.traits & (PLAIN_RESULTS | TWO_RESULTS)


def fold(Operation operation, CellArray values, starts, stops, workers=None):
    """The result of each range of the values, which count in C order. Without an identity, none may be empty."""
    cdef Snapshot snapshot = strided_snapshot_of(values)
    starts = np.array(starts, np.intp)
    stops = np.array(stops, np.intp).reshape(len(starts))
    return fold_segments(operation, snapshot, segments_of(starts, stops, size_of(snapshot.shape)), workers)


cdef double least_limbs_of_scan(Operation operation, const cell *cells, size_t count) except -1:
    """A lower bound on the limbs of all the running results, by which a hopeless scan is refused at once.

    A running product is as long as its factors. A running sum is about as long as its longest term, if the terms have
    one sign or the others are too short to cancel it.
    """
    cdef size_t longest = 0, second = 0, i
    cdef double bits = 0, total = 0
    cdef bint one_sign = True
    for i in range(count if operation is MULTIPLY else 0):
        if not cells[i]:
            break
        bits += bits_of(cells[i]) - 1
        total += bits / 64
        check_signals(i, 0)
    for i in range(count if operation is ADD else 0):
        longest, second = max(longest, length(cells[i])), max(second, min(longest, length(cells[i])))
        one_sign &= (cells[i] < 0) == (cells[0] < 0)
        total += longest - 1 if longest and (one_sign or longest > second + 2) else 0
        check_signals(i, 0)
    return total


cdef int scan_extremes(cell *cells, size_t rows, size_t run, int sign) except -1:
    """In place: the running maxima if the sign is 1, and the minima if it is -1."""
    cdef size_t row, i
    for row in range(rows):
        for i in range(row * run + 1, row * run + run):
            check_signals(i, length(cells[i]))
            if compare_cells(cells[i], cells[i - 1]) != sign:
                cells[i] = cells[i - 1]
    return 0


cdef int scan_columns(Operation operation, Store store, size_t run) except -1:
    """In place, a whole column at a time."""
    cdef CellArray before = view_of(store.cells[..., 0], store), column
    for i in range(1, run):
        cells = store.cells[..., i]
        column = view_of(cells, store)
        assign(cells, store, operation.apply(before, column, column, None))
        before = column
    return 0


cdef int scan_rows(Operation operation, Store store, Heap heap, size_t rows, size_t run) except -1:
    """In place. The cells point into `heap` at first, and into the store's own afterwards."""
    cdef Stepper stepper = Stepper(operation, store)
    cdef cell *cells = first_cell(store.cells)
    cdef size_t row, start, i
    for row in range(rows):
        start, i = row * run, row * run + 1
        store.keep_limbs(&cells[start], 1, heap)
        check_signals(row, length(cells[start]))
        while i < start + run:
            if operation is ADD and max(length(cells[i - 1]), length(cells[i])) <= CELL_LANE_LIMBS:
                i += stepper.add_up(cells + i, start + run - i)
            else:
                cells[i] = stepper.step(cells[i - 1], cells[i])
                i += 1
    return 0


cpdef CellArray scan(Operation operation, CellArray values):
    """The running results along the last axis. They overwrite a copy of the cells, so there is no snapshot."""
    cdef Contents contents = contents_of(values)
    cdef Dimensions shape = dimensions_of(contents.cells)
    cdef Store store = new_store(new_ndarray(shape, cnp.NPY_INT64))
    cdef cell *cells = first_cell(store.cells)
    cdef size_t count = size_of(shape), run = shape.extents[shape.axes - 1] if shape.axes else 1
    cdef size_t rows = count // (run or 1), row, i
    cdef double least = 0
    cdef Walk walk
    walk_array(&walk, contents.cells)
    cdef Heap heap = copy_cells(contents.store, &walk, count, cells)
    if operation is SUBTRACT:  # It is a running sum, with all terms but the first negated.
        operation = ADD
        for row in range(rows):
            for i in range(row * run + 1, row * run + run):
                cells[i] = negated(cells[i])
    cdef LengthStats stats = stats_of(cells, count)
    if operation is MULTIPLY or stats.widest > CELL_LANE_LIMBS:
        for row in range(rows):
            least += least_limbs_of_scan(operation, cells + row * run, run)
            check_signals(row, run)
        require_memory(least, "the running results")

    if operation.traits & PICKS:
        store.heap = heap
        scan_extremes(cells, rows, run, 1 if operation.routine.variant == CELLS_GREATER else -1)
    elif is_associative(operation) and goes_by_columns(rows, run):
        store.heap = heap
        scan_columns(operation, store, run)
    else:
        if operation is ADD and stats.widest <= CELL_LANE_LIMBS and stats.total > count:
            store.reserve(stats.total + count)  # Sums are seldom shorter, and one area can be kept for the next call.
        scan_rows(operation, store, heap, rows, run)
    store.slack = -1
    store.compact_if_wasteful()
    return view_of(store.cells, store)


cdef size_t find_distinct(cell **found, const Walk *walk, const size_t *places, size_t count, char *seen) noexcept:
    """The cells at the places, for as long as they are sure to differ. Returns their number.

    An overlapping view has several places for one cell, so the addresses are compared. `seen` is left clear.
    """
    cdef size_t slots[UPDATE_CELLS]
    cdef size_t run = 0, i
    while run < count:
        found[run] = cell_at(walk, places[run])
        slots[run] = <size_t>found[run] // sizeof(cell) % SEEN_PLACES
        if seen[slots[run]]:
            break
        seen[slots[run]] = True
        run += 1
    for i in range(run):
        seen[slots[i]] = False
    return run


def places_in(size_t size, cnp.ndarray indices):
    """Integer indices as intp, with the negative ones counted from the end. None if one is out of bounds."""
    cdef cnp.ndarray result = indices.astype(np.intp, "C")
    cdef size_t *places = <size_t *>result.data
    cdef bint outside = False
    cdef size_t i
    for i in range(<size_t>cnp.PyArray_SIZE(result)):
        places[i] += size if <cnp.npy_intp>places[i] < 0 else 0
        outside |= places[i] >= size
    return None if outside else result


def update_at(Operation operation, CellArray target, positions, operands):
    """target[p] = operation(target[p], operand) for each position in turn. They count in C order.

    Updates of different cells run together. After a fault they run one by one, so that all before it take effect.
    """
    cdef Contents contents = contents_of(target)
    cdef Store store = contents.store
    cdef cnp.ndarray cells = contents.cells, own_positions = np.array(positions, np.intp, order="C")
    cdef const size_t *places = <size_t *>own_positions.data
    cdef Snapshot source = None if operands is None else snapshot_of(operands)
    cdef Stepper stepper = Stepper(operation, store)
    cdef size_t count = cnp.PyArray_SIZE(own_positions), most = UPDATE_CELLS, done = 0, run, i
    cdef cell *at[UPDATE_CELLS]
    cdef cell old[UPDATE_CELLS]
    cdef cell new[UPDATE_CELLS]
    cdef char seen[SEEN_PLACES]
    cdef Walk walk
    cdef Block b
    require_writable(cells)
    cdef bint unsuited = count and source is not None and source.count != count
    for i in range(count):
        unsuited |= places[i] >= <size_t>cnp.PyArray_SIZE(cells)
    if unsuited:
        raise IndexError("the positions do not suit the array and the operands")
    memset(seen, 0, sizeof(seen))
    walk_array(&walk, cells)
    while done < count:
        run = find_distinct(at, &walk, places + done, min(count - done, most), seen)
        store.pin()
        try:
            for i in range(run):
                old[i] = at[i][0]
            stepper.run(&b, new, old, &old[0] if source is None else source.cells + done, run)
            if b.fault and run == 1:
                raise_fault(b.fault, "")
            if b.fault:
                most, run = 1, 0
            for i in range(run):
                if operation.traits & PICKS and source is not None and new[i] != old[i]:
                    store.keep_limbs(&new[i], 1, source.heap)
                store.replace(at[i], new[i])
        finally:
            store.unpin()
        done += run
