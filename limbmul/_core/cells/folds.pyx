"""Folds, scans and updates in place: numpy's `reduce`, `accumulate` and `at`, written once for every operation."""

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy, memset

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.cells cimport CELLS_GREATER, CELL_LANE_LIMBS, OVERRUN, cell, cell_kernels
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.cells.block cimport BLOCK_CELLS, Block
from limbmul._core.cells.driver cimport (
    ASSOCIATIVE, PICKS, PLAIN_RESULTS, TWO_RESULTS, nanoseconds_of, raise_fault, run_block
)
from limbmul._core.cells.encoding cimport bits_of, compare_cells, length, negated, room_for, small_cell
from limbmul._core.cells.ordering cimport pick_extremes
from limbmul._core.cells.rearranging cimport assign
from limbmul._core.cells.store cimport (
    Contents, Snapshot, Store, blank_snapshot, contents_of, first_cell, int_of, new_ndarray, new_store,
    require_writable, snapshot_of, stats_of, stats_of_one, view_of,
)
from limbmul._core.cells.strided cimport Dimensions, Walk, cell_at, dimensions_of, size_of, walk_array
from limbmul._core.cells.sums cimport Segments, equal_segments, segments_of, sum_segments
from limbmul._core.runtime.job cimport Job, begin, drop_gil, finish, interrupted, schedule, take_gil
from limbmul._core.runtime.memory cimport require_memory
from limbmul._core.runtime.polling cimport check_signals

import numpy as np

from limbmul._core.cells.operations import OPERATIONS

cnp.import_array()


cdef enum:
    POLL_STEPS = 256  # Brief steps between two looks at the clock. Together they take some 5 ms at most.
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

    while True:
        pairs = 0
        for i in range(segments.count):
            if sizes[i] == 1:
                results[i], sizes[i] = level.cells[starts[i]], 0
                store.keep_limbs(&results[i], 1, level.heap)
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


cdef CellArray fold_in_order(Operation operation, Snapshot values, Segments segments):
    """One value after another. An empty segment gives 0, and a gcd that has come down to 1 stays there."""
    cdef Store store = new_store(np.zeros(segments.count, np.int64))
    cdef Stepper stepper = Stepper(operation, store)
    cdef cell *results = first_cell(store.cells)
    cdef cnp.npy_intp j
    cdef size_t i
    for i in range(segments.count):
        if segments.starts[i] < segments.stops[i]:
            results[i] = values.cells[segments.starts[i]]
            store.keep_limbs(&results[i], 1, values.heap)
        for j in range(segments.starts[i] + 1, segments.stops[i]):
            if operation is GCD and results[i] == small_cell(1):
                break
            store.replace(&results[i], stepper.step(results[i], values.cells[j]))
            store.compact_if_wasteful()
    store.compact_if_wasteful()
    return view_of(store.cells, store)


cdef CellArray fold_segments(Operation operation, Snapshot values, Segments segments, object workers):
    if operation.traits & PICKS:
        return pick_extremes(values, segments, operation.routine.variant == CELLS_GREATER)
    # A running gcd soon gets short, while a tree would start with a long one for every pair.
    if operation is GCD or not is_associative(operation):
        return fold_in_order(operation, values, segments)
    return sum_segments(values, segments) if operation is ADD else fold_as_tree(operation, values, segments, workers)


cdef object fold_all(Operation operation, CellArray values):
    cdef Snapshot snapshot = snapshot_of(values)
    cdef cnp.npy_intp start = 0, stop = snapshot.count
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
    cdef Snapshot source = snapshot_of(contents), bounds = blank_snapshot(rows + 1, None)
    folded = contents_of(fold_segments(operation, source, equal_segments(bounds, columns), None))
    return view_of(cnp.PyArray_Newshape(folded.cells, &kept, cnp.NPY_CORDER), folded.store)


cpdef bint is_associative(Operation operation) noexcept:
    return operation.traits & ASSOCIATIVE != 0


cpdef bint can_fold(Operation operation) noexcept:
    """Whether it gives one integer, which can be the operand of its next step."""
    return not operation.traits & (PLAIN_RESULTS | TWO_RESULTS)


def fold(Operation operation, CellArray values, starts, stops, workers=None):
    """The result of each range of the values, which count in C order. Without an identity, none may be empty."""
    cdef Snapshot snapshot = snapshot_of(values)
    starts = np.array(starts, np.intp)
    stops = np.array(stops, np.intp).reshape(len(starts))
    return fold_segments(operation, snapshot, segments_of(starts, stops, snapshot.count), workers)


@cython.final
cdef class Stepper:
    """Runs an operation on a few cells at a time, and puts the limbs of its results straight into a store."""

    cdef Operation operation
    cdef Store store
    cdef Method method
    cdef Job job
    cdef Context chain[MAX_CHAIN]
    cdef Workspace w
    cdef size_t steps

    def __cinit__(self, Operation operation, Store store):
        self.operation, self.store, self.method = operation, store, automatic()
        begin(&self.job, None)
        open_workspace(&self.w, self.method.bind(self.chain, &self.job))

    def __dealloc__(self):
        if self.w.job:
            close_workspace(&self.w)

    cdef int run(self, Block *b, cell *results, const cell *x, const cell *y, size_t count) except -1:
        """The caller has pinned the store, or is its only user. A fault is left in the block."""
        cdef double limbs = 0
        cdef size_t i
        for i in range(count if self.operation.routine.bound else 0):
            limbs += self.operation.routine.bound(x[i], y[i])
        b.x = x
        b.y = b.z = y
        b.x_stats = stats_of(x, count) if count > 1 else stats_of_one(x[0])
        b.y_stats = stats_of(y, count) if count > 1 else stats_of_one(y[0])
        b.r, b.count = results, count
        cdef double nanoseconds = nanoseconds_of(&self.operation.routine, b, limbs)
        require_memory(limbs, "the values")
        # Other threads may write to the store meanwhile, so the room is claimed first. If none has, the rest goes back.
        cdef size_t claim = room_for(<size_t>limbs) + OVERRUN
        self.store.reserve(claim)
        b.w, b.free = &self.w, self.store.free
        cdef limb *claimed = b.free + claim
        self.store.free = claimed
        schedule(&self.job, nanoseconds, 1, nanoseconds)
        drop_gil(&self.job)
        run_block(&self.operation.routine, b)
        take_gil(&self.job)
        if self.store.free == claimed:
            self.store.free = b.free
        return self.count_steps(b.count, not self.job.keeps_gil)

    cdef cell step(self, cell x, cell y) except? 0:
        cdef cell result = 0
        cdef Block b
        self.run(&b, &result, &x, &y, 1)
        if b.fault:
            raise_fault(b.fault, "")
        return result

    cdef size_t add_up(self, cell *results, const cell *terms, size_t count) except? 0:
        """Continue the running sum at results[-1] in the lanes, while the terms are short. Returns their number."""
        count = min(count, <size_t>BLOCK_CELLS)
        cdef size_t widest = stats_of(terms, count).widest or 1
        if widest > CELL_LANE_LIMBS:
            count, widest = 0, CELL_LANE_LIMBS
            while length(terms[count]) <= widest:
                count += 1
        # The terms add up to less than 2^10 B^widest. With a sum so far below 2^62 B^widest, a limb more holds it all.
        widest = max(widest, (bits_of((results - 1)[0]) + 1) // 64)
        self.store.reserve(count * (widest + 1))
        cell_kernels(self.job.kernels).accumulate(results, terms, count, widest, &self.store.free)
        self.count_steps(count, False)
        return count

    cdef int count_steps(self, size_t count, bint slow) except -1:
        self.steps += count
        if slow or self.steps >= POLL_STEPS:
            self.steps = 0
            interrupted(&self.job)
        return finish(&self.job)


cdef double least_limbs_of_scan(Operation operation, const cell *cells, size_t count) noexcept:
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
    for i in range(count if operation is ADD else 0):
        longest, second = max(longest, length(cells[i])), max(second, min(longest, length(cells[i])))
        one_sign &= (cells[i] < 0) == (cells[0] < 0)
        total += longest - 1 if longest and (one_sign or longest > second + 2) else 0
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


cdef int scan_rows(Operation operation, Store store, Snapshot source, size_t rows, size_t run) except -1:
    cdef Stepper stepper = Stepper(operation, store)
    cdef cell *results = first_cell(store.cells)
    cdef size_t row, start, i
    for row in range(rows):
        start, i = row * run, row * run + 1
        results[start] = source.cells[start]
        store.keep_limbs(&results[start], 1, source.heap)
        while i < start + run:
            if operation is ADD and max(length(results[i - 1]), length(source.cells[i])) <= CELL_LANE_LIMBS:
                i += stepper.add_up(results + i, source.cells + i, start + run - i)
            else:
                results[i] = stepper.step(results[i - 1], source.cells[i])
                i += 1
    return 0


cpdef CellArray scan(Operation operation, CellArray values):
    """The running results along the last axis."""
    cdef Snapshot source = snapshot_of(values)
    cdef Store store = new_store(new_ndarray(source.shape, cnp.NPY_INT64))
    cdef size_t run = source.shape.extents[source.shape.axes - 1] if source.shape.axes else 1
    cdef size_t rows = source.count // (run or 1), row, i
    cdef double least = 0
    if operation is SUBTRACT:  # It is a running sum, with all terms but the first negated.
        operation = ADD
        for row in range(rows):
            for i in range(row * run + 1, row * run + run):
                source.cells[i] = negated(source.cells[i])
    if operation is MULTIPLY or stats_of(source.cells, source.count).widest > CELL_LANE_LIMBS:
        for row in range(rows):
            least += least_limbs_of_scan(operation, source.cells + row * run, run)
        require_memory(least, "the running results")

    if operation.traits & PICKS or (is_associative(operation) and goes_by_columns(rows, run)):
        memcpy(first_cell(store.cells), source.cells, source.count * sizeof(cell))
        store.heap = source.heap
        if operation.traits & PICKS:
            scan_extremes(first_cell(store.cells), rows, run, 1 if operation.routine.variant == CELLS_GREATER else -1)
        else:
            scan_columns(operation, store, run)
    else:
        scan_rows(operation, store, source, rows, run)
    store.slack = -1
    store.compact_if_wasteful()
    return view_of(store.cells, store)


cdef size_t distinct_run(const size_t *places, size_t count, char *seen) noexcept:
    """How many places from the first on are sure to differ. `seen` is clear before and after."""
    cdef size_t run = 0, i
    while run < count and not seen[places[run] % SEEN_PLACES]:
        seen[places[run] % SEEN_PLACES] = True
        run += 1
    for i in range(run):
        seen[places[i] % SEEN_PLACES] = False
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

    Positions that differ run together. After a fault they run one by one, so that all before it take effect.
    """
    cdef Contents contents = contents_of(target)
    cdef Store store = contents.store
    cdef cnp.ndarray cells = contents.cells, own_positions = np.array(positions, np.intp, order="C")
    cdef const size_t *places = <size_t *>own_positions.data
    cdef Snapshot source = None if operands is None else snapshot_of(operands)
    cdef Stepper stepper = Stepper(operation, store)
    cdef size_t count = cnp.PyArray_SIZE(own_positions), most = UPDATE_CELLS, done = 0, run, i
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
        run = distinct_run(places + done, min(count - done, most), seen)
        store.pin()
        try:
            for i in range(run):
                old[i] = cell_at(&walk, places[done + i])[0]
            stepper.run(&b, new, old, &old[0] if source is None else source.cells + done, run)
            if b.fault and run == 1:
                raise_fault(b.fault, "")
            if b.fault:
                most, run = 1, 0
            for i in range(run):
                if operation.traits & PICKS and source is not None and new[i] != old[i]:
                    store.keep_limbs(&new[i], 1, source.heap)
                store.replace(cell_at(&walk, places[done + i]), new[i])
        finally:
            store.unpin()
        done += run
