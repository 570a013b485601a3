"""An operation whose next operands depend on its last results, so that the driver cannot size them all in advance."""

from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.cells cimport CELL_LANE_LIMBS, OVERRUN, cell_kernels
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arithmetic.workspace cimport close_workspace, open_workspace
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.driver cimport nanoseconds_of, raise_fault, run_block
from limbmul._core.cells.encoding cimport bits_of, length, room_for
from limbmul._core.cells.store cimport stats_of, stats_of_one
from limbmul._core.runtime.job cimport begin, drop_gil, finish, interrupted, schedule, take_gil
from limbmul._core.runtime.memory cimport require_memory


cdef enum:
    POLL_STEPS = 256  # Brief steps between two looks at the clock. Together they take some 5 ms at most.


cdef class Stepper:
    """Runs an operation on a few cells at a time, and puts the limbs of its results straight into a store."""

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

    cdef size_t add_up(self, cell *terms, size_t count) except? 0:
        """Continue the running sum at terms[-1] in place, while the terms suit the lanes. Returns their number."""
        count = min(count, <size_t>BLOCK_CELLS)
        cdef size_t widest = stats_of(terms, count).widest or 1
        if widest > CELL_LANE_LIMBS:
            count, widest = 0, CELL_LANE_LIMBS
            while length(terms[count]) <= widest:
                count += 1
        # The terms add up to less than 2^10 B^widest. With a sum so far below 2^62 B^widest, a limb more holds it all.
        widest = max(widest, (bits_of((terms - 1)[0]) + 1) // 64)
        self.store.reserve(count * (widest + 1))
        cell_kernels(self.job.kernels).accumulate(terms, terms, count, widest, &self.store.free)
        self.count_steps(count, False)
        return count

    cdef int count_steps(self, size_t count, bint slow) except -1:
        self.steps += count
        if slow or self.steps >= POLL_STEPS:
            self.steps = 0
            interrupted(&self.job)
        return finish(&self.job)
