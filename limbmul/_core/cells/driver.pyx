"""The one loop of every elementwise operation.

It takes snapshots of the operands and broadcasts them a block at a time. A first pass bounds the limbs and the time of
each block, so that the result is allocated, or refused, before any work. The second runs the blocks, on as many threads
as that time repays. Results are always new arrays: a failure leaves nothing half done.

Where a bound is huge and may be far too high, the second pass goes in stages, each with room for a few blocks only.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_Check

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.cells cimport CELL_LANE_LIMBS, LONG, OVERRUN, LengthStats, cell
from limbmul._core.arch.kernels cimport LANE_LIMBS, LANE_ROWS, check, limb
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.encoding cimport big_cell, stored_length
from limbmul._core.cells.store cimport (
    CellArray, Heap, Snapshot, Store, array_borrowing, array_owning, blank_snapshot, held_by, int_of, joined, new_heap,
    new_ndarray, new_store, stats_of, stats_of_one, strided_snapshot_of, walk_snapshot, write_int,
)
from limbmul._core.convert.ints cimport limbs_in
from limbmul._core.rows.strided cimport NUMPY_AXES, Dimensions, Walk, as_tuple, cells_from, extent_from_right, size_of
from limbmul._core.runtime.job cimport Job, begin, cancelled_at, finish, is_brief, run_tasks, schedule
from limbmul._core.runtime.memory cimport MUCH_LIMBS, allocate, release, require_memory

from limbmul._core.convert.nesting import position

cnp.import_array()


cdef enum:
    POLL_BLOCKS = 1024  # The first pass looks for Ctrl-C once in a million elements.
    SHORT_INT_LIMBS = 64  # Three such ints and their results take 3 KiB, which even a small stack can spare.
    LOCAL_CELLS = 192  # Up to 64 elements of three operands are gathered on the stack.
    # A stage has room for this many limbs. That is milliseconds of work, which repays its threads, and a size that
    # memory.pyx keeps for reuse.
    STAGE_LIMBS = 1 << 20
    STAGE_BLOCKS = 16  # on average, so that its threads can take several each
    STAGED_GROWTH = 16  # Ordinary sums, of operands that the lanes take, ask for less and are never staged.

# What the first pass finds out about a block, and what the second reports.
cdef struct BlockPlan:
    LengthStats x_stats, y_stats
    double start  # of its limbs in the heap
    size_t used, faulty
    Fault fault

cdef struct Call:
    const Routine *routine
    int inputs, traits
    Walk operands[3]
    size_t count, block, blocks
    BlockPlan *plans
    cell *gathered  # for each thread, a block of each operand
    char *results
    cell *second_results
    size_t first_block  # of those that are running
    limb *limbs  # their room
    const Context *context
    double room, nanoseconds, longest_block
    size_t widest


class NotIntegral(ValueError):
    """Python would give a float."""


FAULTS = {
    Fault.ZERO_DIVISOR: (ZeroDivisionError, "division or modulo by zero{}"),
    Fault.ZERO_MODULUS: (ValueError, "a modulus must be at least 1 in magnitude, but is 0{}"),
    Fault.NO_INVERSE: (ValueError, "the value{} has no inverse for its modulus"),
    Fault.NEGATIVE_SHIFT: (ValueError, "the shift count{} is negative"),
    Fault.NEGATIVE_EXPONENT: (NotIntegral, "the exponent{} is negative"),
    Fault.NEGATIVE_RADICAND: (ValueError, "the value{} is negative, and has no square root"),
    Fault.FLOAT_OVERFLOW: (OverflowError, "the value{} does not fit float64"),
}


cdef int raise_fault(Fault fault, str where) except -1:
    kind, message = FAULTS[fault]
    raise kind(message.format(where))


cdef void run_block(const Routine *routine, Block *b) noexcept nogil:
    cdef size_t i
    b.variant, b.fault = routine.variant, Fault.NO_FAULT
    if routine.block:
        routine.block(b)
        return
    for i in range(b.count):
        if cancelled_at(b.w.job, stored_length(b.x[i]) | stored_length(b.z[i])):
            return
        routine.element(b, i)


cdef inline void read_block(const Call *call, size_t index, size_t worker, Block *b) noexcept nogil:
    cdef size_t start = index * call.block
    cdef cell *room = call.gathered + worker * call.inputs * call.block
    b.count = min(call.block, call.count - start)
    b.x = cells_from(&call.operands[0], start, b.count, room)
    b.y = cells_from(&call.operands[1], start, b.count, room + call.block) if call.inputs > 1 else b.x
    b.z = cells_from(&call.operands[2], start, b.count, room + 2 * call.block) if call.inputs > 2 else b.y


cdef inline LengthStats stats_along(const Walk *walk, const cell *cells, size_t count) noexcept:
    cdef LengthStats first = stats_of_one(cells[0])
    if count == 1 or (walk.axes == 1 and not walk.strides[0]):
        return LengthStats(count * first.total, first.widest, first.any_negative)
    return stats_of(cells, count)


cdef inline cell widest_cell(LengthStats stats) noexcept nogil:
    """A stand-in with the greatest length, negative if any value is. It has no limbs to read."""
    return big_cell(NULL, stats.widest or 1, stats.any_negative)


cdef double bound_block(const Call *call, const Block *b) noexcept nogil:
    cdef double limbs = 0
    cdef size_t i
    if call.traits & BOUND_BY_WIDTHS and max(b.x_stats.widest, b.y_stats.widest) <= CELL_LANE_LIMBS:
        limbs = b.x_stats.total + b.y_stats.total + 3 * b.count
        return min(limbs, b.count * call.routine.bound(widest_cell(b.x_stats), widest_cell(b.y_stats)))
    for i in range(b.count):
        limbs += call.routine.bound(b.x[i], b.z[i])
    return limbs


cdef int measure(Call *call) except -1:
    cdef double limbs, nanoseconds
    cdef size_t index
    cdef Block b
    call.room = call.nanoseconds = call.longest_block = call.widest = 0
    for index in range(call.blocks):
        if index % POLL_BLOCKS == POLL_BLOCKS - 1:
            PyErr_CheckSignals()
        read_block(call, index, 0, &b)
        b.x_stats = stats_along(&call.operands[0], b.x, b.count)
        b.y_stats = stats_along(&call.operands[1], b.y, b.count) if call.inputs > 1 else b.x_stats
        limbs = bound_block(call, &b) if call.routine.bound else 0
        nanoseconds = nanoseconds_of(call.routine, &b, limbs)
        call.plans[index] = BlockPlan(b.x_stats, b.y_stats, call.room, 0, 0, Fault.NO_FAULT)
        # A bound from 1e15 on is sure to be refused, and may not fit an integer.
        call.room += <size_t>(limbs * (1 + 1.0 / LONG)) + OVERRUN + 1 if limbs < 1e15 else limbs
        call.nanoseconds += nanoseconds
        call.longest_block = max(call.longest_block, nanoseconds)
        call.widest = max(call.widest, b.x_stats.widest)
    return 0


cdef int cut_into_blocks(Call *call, size_t block, BlockPlan *only) except -1:
    """Cut the elements into blocks of this many, and measure them."""
    if call.plans != only:
        release(<limb *>call.plans)
    call.plans, call.block, call.blocks = only, block, ceil_div(call.count, block)
    if call.blocks > 1:
        call.plans = <BlockPlan *>allocate(ceil_div(call.blocks * sizeof(BlockPlan), sizeof(limb)))
    return measure(call)


cdef Snapshot make_room(Call *call, size_t threads, cell *local):
    """Room for each thread to gather a block of each operand. Returns its owner, or None if `local` will do."""
    cdef size_t cells = threads * call.inputs * call.block
    cdef Snapshot owner = blank_snapshot(cells, None) if cells > LOCAL_CELLS else None
    call.gathered = local if owner is None else owner.cells
    return owner


cdef int schedule_blocks(Call *call, Job *job, BlockPlan *only) except -1:
    """Blocks are cut smaller until each thread has four, so that uneven ones still keep all the threads busy."""
    schedule(job, call.nanoseconds, call.count, 0)
    if job.threads == 1:
        return 0
    cdef size_t block = ceil_div(call.count, 4 * job.threads)
    if block < call.block:
        block = round_up(block, LANE_ROWS) if call.widest <= LANE_LIMBS else block
        cut_into_blocks(call, min(block, call.block), only)
    return schedule(job, call.nanoseconds, call.blocks, call.longest_block)


cdef inline double room_of(const Call *call, size_t index) noexcept nogil:
    return (call.plans[index + 1].start if index + 1 < call.blocks else call.room) - call.plans[index].start


cdef void run_planned_block(void *argument, size_t task, size_t worker) noexcept nogil:
    cdef const Call *call = <const Call *>argument
    cdef size_t index = call.first_block + task, start = index * call.block
    cdef BlockPlan *plan = &call.plans[index]
    cdef limb *limbs = call.limbs + <size_t>(plan.start - call.plans[call.first_block].start) if call.limbs else NULL
    cdef Workspace w
    cdef Block b
    read_block(call, index, worker, &b)
    b.r = <cell *>(call.results + start * (1 if call.traits & GIVES_BOOLS else 8))
    b.second_r = call.second_results + start if call.second_results else NULL
    b.x_stats, b.y_stats, b.free, b.w, b.faulty = plan.x_stats, plan.y_stats, limbs, &w, 0
    open_workspace(&w, call.context)
    run_block(call.routine, &b)
    close_workspace(&w)
    check(b.free - limbs <= room_of(call, index))
    plan.used, plan.fault, plan.faulty = b.free - limbs, b.fault, start + b.faulty


cdef Dimensions broadcast(Dimensions x, Dimensions y, cnp.npy_intp *end) except *:
    """The shape of the result. Its extents are written just before `end`, and may overwrite those of x."""
    cdef int axes = max(x.axes, y.axes), axis
    cdef cnp.npy_intp p, q
    for axis in range(axes):
        p, q = extent_from_right(x, axis), extent_from_right(y, axis)
        if p != q and p != 1 and q != 1:
            raise ValueError(f"operands could not be broadcast together with shapes {as_tuple(x)} {as_tuple(y)}")
        (end - 1 - axis)[0] = q if p == 1 else p
    return Dimensions(axes, end - axes)


cdef size_t run(Call *call, Job *job, Dimensions shape, size_t first, size_t stop) except? 0:
    """Run these blocks, whose room starts at call.limbs. Returns the limbs that their results use."""
    cdef Context chain[MAX_CHAIN]
    cdef Method method = automatic()
    cdef size_t used = 0, index
    call.context, call.first_block = method.bind(chain, job), first
    run_tasks(job, run_planned_block, call, stop - first)
    finish(job)
    for index in range(first, stop):
        used += call.plans[index].used
        if call.plans[index].fault:
            raise_fault(call.plans[index].fault, position(call.plans[index].faulty, as_tuple(shape)))
    return used


cdef bint needs_stages(const Call *call, Snapshot x, Snapshot y, Snapshot z) noexcept:
    """Whether a loose bound asks for far more memory than the operands have, as it can when they broadcast."""
    cdef double at_hand = <double>call.count + max(held_by(x.heap), held_by(y.heap), held_by(z.heap))
    return call.traits & LOOSE_BOUND and call.count > 1 and STAGED_GROWTH * at_hand < call.room < 1e15


cdef Heap run_in_stages(Call *call, Job *job, Dimensions shape):
    """Run a few blocks at a time, and keep only the limbs that they use. Returns the heap of all the results.

    The call is refused as soon as the rest would not fit, if it used as much of its room as the stages so far.
    """
    cdef Store kept = new_store(None)
    cdef size_t first = 0, stop, start, count
    cdef double used = 0, room
    cdef Heap heap
    while first < call.blocks:
        stop, room = first + 1, room_of(call, first)
        while stop < call.blocks and room + room_of(call, stop) <= <double>STAGE_LIMBS:
            stop, room = stop + 1, room + room_of(call, stop)
        heap = None  # The last stage's memory is free before the next is allocated.
        heap = new_heap(room)
        call.limbs = heap.limbs
        used += run(call, job, shape, first, stop)
        require_memory(used * call.room / (call.plans[first].start + room), "the values")
        start = first * call.block
        count = min(stop * call.block, call.count) - start
        kept.keep_limbs(<cell *>call.results + start, count, heap)
        if call.second_results:
            kept.keep_limbs(call.second_results + start, count, heap)
        first = stop
        PyErr_CheckSignals()
    return kept.heap


cdef object apply_to_short_ints(Operation operation, object x, object y, object z):
    """Compute on the stack, with nothing to broadcast or schedule. None if the operands or the work are too long."""
    cdef limb limbs[6 * SHORT_INT_LIMBS + 2 * OVERRUN]
    cdef Context chain[MAX_CHAIN]
    cdef cell cells[5]
    cdef Workspace w
    cdef Block b
    cdef Job job
    if max(limbs_in(x), limbs_in(y), limbs_in(z)) > SHORT_INT_LIMBS:
        return None
    b.free = limbs
    cells[0] = write_int(&b.free, x)
    cells[1] = cells[0] if y is x else write_int(&b.free, y)
    cells[2] = cells[1] if z is y else write_int(&b.free, z)
    b.x, b.y, b.z, b.r, b.second_r, b.count, b.w = &cells[0], &cells[1], &cells[2], &cells[3], &cells[4], 1, &w
    b.x_stats, b.y_stats = stats_of_one(cells[0]), stats_of_one(cells[1])
    cdef double bound = operation.routine.bound(cells[0], cells[2])
    cdef double nanoseconds = nanoseconds_of(&operation.routine, &b, bound)
    if bound > <double>(3 * SHORT_INT_LIMBS) or not is_brief(nanoseconds):
        return None

    cdef Method method = automatic()
    begin(&job, None)
    open_workspace(&w, method.bind(chain, &job))
    run_block(&operation.routine, &b)
    close_workspace(&w)
    finish(&job)
    if b.fault:
        raise_fault(b.fault, "")
    return (int_of(cells[3]), int_of(cells[4])) if operation.traits & TWO_RESULTS else int_of(cells[3])


cdef inline int result_type(int traits) noexcept:
    return cnp.NPY_BOOL if traits & GIVES_BOOLS else cnp.NPY_DOUBLE if traits & GIVES_FLOATS else cnp.NPY_INT64


cdef class Operation:
    """Takes CellArrays and ints, which broadcast. A result with no axes is a scalar."""

    def __init__(self, *, int inputs, int variant=0, int traits=0, identity=None):
        self.inputs, self.routine.variant, self.traits, self.identity = inputs, variant, traits, identity

    cdef Operation by_blocks(self, BlockKernel kernel, Bound bound=NULL, Cost cost=NULL):
        self.routine.block, self.routine.bound, self.routine.cost = kernel, bound, cost
        return self

    cdef Operation by_elements(self, ElementKernel kernel, Bound bound=NULL, Cost cost=NULL):
        self.routine.element, self.routine.bound, self.routine.cost = kernel, bound, cost
        return self

    def __call__(self, *operands, workers=None):
        if len(operands) != self.inputs or not all([isinstance(x, (CellArray, int)) for x in operands]):
            raise TypeError(f"this operation takes {self.inputs} arrays or ints")
        return self.apply(operands[0], operands[self.inputs > 1], operands[self.inputs - 1], workers)

    cdef object apply(self, object x, object y, object z, object workers):
        if PyLong_Check(x) and PyLong_Check(y) and PyLong_Check(z) and workers is None and self.routine.bound:
            result = apply_to_short_ints(self, x, y, z)
            if result is not None:
                return result
        return self.apply_to_all(x, y, z, workers)

    cdef object apply_to_all(self, object x, object y, object z, object workers):
        cdef Snapshot first = strided_snapshot_of(x)
        cdef Snapshot second = strided_snapshot_of(y) if self.inputs > 1 and y is not x else first
        cdef Snapshot third = strided_snapshot_of(z) if self.inputs > 2 else second
        cdef cnp.npy_intp extents[NUMPY_AXES]
        cdef Dimensions shape = broadcast(first.shape, second.shape, &extents[0] + <int>NUMPY_AXES)
        cdef bint plain = self.traits & PLAIN_RESULTS
        cdef cnp.ndarray results = None, second_results = None
        cdef cell scalars[2]
        cdef cell local[LOCAL_CELLS]
        cdef Heap heap = None
        cdef Snapshot room
        cdef size_t used = 0, block
        cdef bint staged
        cdef BlockPlan only
        cdef Call call
        cdef Job job
        begin(&job, workers)
        if self.inputs > 2:
            shape = broadcast(shape, third.shape, &extents[0] + <int>NUMPY_AXES)
            walk_snapshot(&call.operands[2], third, shape)
        walk_snapshot(&call.operands[0], first, shape)
        walk_snapshot(&call.operands[1], second, shape)

        call.routine, call.results, call.second_results = &self.routine, <char *>&scalars[0], &scalars[1]
        call.inputs, call.traits, call.count = self.inputs, self.traits, size_of(shape)
        call.plans, call.limbs = &only, NULL
        if shape.axes or plain:
            results = new_ndarray(shape, result_type(self.traits))
            second_results = new_ndarray(shape, cnp.NPY_INT64) if self.traits & TWO_RESULTS else None
            call.results = cnp.PyArray_BYTES(results)
            call.second_results = NULL if second_results is None else <cell *>cnp.PyArray_DATA(second_results)
        try:
            call.block = min(call.count or 1, <size_t>BLOCK_CELLS)
            room = make_room(&call, 1, local)
            cut_into_blocks(&call, call.block, &only)
            staged = call.room > <double>MUCH_LIMBS and needs_stages(&call, first, second, third)
            if staged:
                block = <size_t>(call.count / call.room * <double>(STAGE_LIMBS // STAGE_BLOCKS)) or 1
                cut_into_blocks(&call, min(block, call.block), &only)
            schedule_blocks(&call, &job, &only)
            if job.threads > 1:
                room = make_room(&call, job.threads, local)  # no-cython-lint
            if staged:
                heap = run_in_stages(&call, &job, shape)
            else:
                if self.routine.bound:
                    heap = new_heap(call.room)
                    call.limbs = heap.limbs
                used = run(&call, &job, shape, 0, call.blocks)
        finally:
            if call.plans != &only:
                release(<limb *>call.plans)

        if plain:
            return results if shape.axes else results[()]
        if not shape.axes:
            return (int_of(scalars[0]), int_of(scalars[1])) if self.traits & TWO_RESULTS else int_of(scalars[0])
        if self.traits & TWO_RESULTS:
            return array_borrowing(results, heap), array_borrowing(second_results, heap)
        if self.traits & PICKS:
            return array_borrowing(results, joined(first.heap, second.heap))
        return array_borrowing(results, heap) if staged else array_owning(results, heap, used)
