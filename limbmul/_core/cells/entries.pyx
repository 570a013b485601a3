"""Cells as the products of matrices and polynomials read them, and the sums that those write as cells again."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from limbmul._core.arch.cells cimport LONG, SMALL_BITS, LengthStats, cell, cell_kernels
from limbmul._core.arch.kernels cimport Rows, Signed, limb
from limbmul._core.arch.limbs cimport ceil_div, copy_padded, negate
from limbmul._core.arithmetic.numbers cimport Numbers, Sums, bits_for, limbs_for, sign_limbs
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.encoding cimport Value, is_big, read_value, seal, stored_length, top_limb
from limbmul._core.cells.staging cimport are_rows, rows_at
from limbmul._core.cells.store cimport (
    Contents, Heap, Snapshot, Store, array_owning, contents_of, first_cell, int_of, new_heap, new_ndarray, stats_of,
    strided_snapshot_of,
)
from limbmul._core.rows.strided cimport (
    NUMPY_AXES, Dimensions, Walk, cells_from, dimensions_of, size_of, walk_array, walk_without_repeats
)
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.job cimport Job, finish, run_tasks, schedule

cnp.import_array()


cdef extern from * nogil:
    """
    #define atomic_add(at, count) __atomic_fetch_add(at, count, __ATOMIC_RELAXED)
    """
    void atomic_add(size_t *at, size_t count) noexcept


cdef enum:
    RUN_CELLS = 128
    LONGEST_IN_PLACE = 16  # A longer value may be read in pieces, which must all be of one moment.
    BRANCHLESS_LIMBS = 12  # Up to here, a chain of carries costs less than a branch on random signs.
    SEALED_LIMBS = 1 << 15  # in one task

cdef struct CellSource:
    const cell *first
    bint is_live  # These are an array's own cells, and not a snapshot.
    bint outgrown

cdef struct Sealing:
    Sums sums
    cell *cells
    size_t count, run, used


cdef Signed read_small(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *room) noexcept nogil:
    cdef CellSource *source = <CellSource *>x.data
    cdef const cell *cells = source.first + first
    cdef limb *magnitudes = room + sign_limbs(count)
    cdef limb mask = ~<limb>0 >> (64 - x.bits), seen = 0, doubled
    cdef size_t i
    cdef cell c
    for i in range(count):
        c = cells[<ptrdiff_t>i * step]
        doubled = (c ^ c >> 63) - <limb>(c >> 63)
        seen, magnitudes[i], (<char *>room)[i] = seen | doubled, doubled >> 1 & mask, <limb>c >> 63
    if seen & ~(mask << 1):
        source.outgrown = True
    return Signed(Rows(<char *>magnitudes, sizeof(limb)), <char *>room)


cdef void read_words(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *words) noexcept nogil:
    """A cell that still fits, plus the greatest such cell, is at most twice the greatest."""
    cdef CellSource *source = <CellSource *>x.data
    cdef const cell *cells = source.first + first
    cdef limb greatest = (<limb>2 << x.bits) - 2, strays = 0
    cdef size_t i
    cdef cell c
    if not source.is_live:
        for i in range(count):
            words[i] = cells[<ptrdiff_t>i * step] >> 1
        return
    for i in range(count):
        c = cells[<ptrdiff_t>i * step]
        words[i], strays = c >> 1, strays | c & 1 | (c + greatest > 2 * greatest)
    if strays:
        source.outgrown = True


cdef Signed read_any(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *room) noexcept nogil:
    """The limbs stay where they are if they already form rows."""
    cdef CellSource *source = <CellSource *>x.data
    cdef size_t width = limbs_for(x.bits), done = 0, run, i
    cdef limb *rows = room + sign_limbs(count)
    cdef cell cells[RUN_CELLS]
    cdef Value v
    while done < count:
        run = min(count - done, <size_t>RUN_CELLS)
        for i in range(run):
            cells[i] = source.first[first + <ptrdiff_t>(done + i) * step]
        for i in range(run):
            (<char *>room)[done + i] = <limb>cells[i] >> 63
        if run == count and width > 1 and are_rows(cells, run, width):
            return Signed(rows_at(cells, run), <char *>room)
        if source.is_live and stats_of(cells, run).widest > width:
            source.outgrown = True
            for i in range(run):
                cells[i] = 0
        if width == 1:
            for i in range(run):
                rows[done + i] = top_limb(cells[i])
        elif width < LONG:
            cell_kernels(backend.kernels).stage(rows + done * width, width, cells, run)
        else:
            for i in range(run):
                read_value(&v, cells[i])
                copy_padded(rows + (done + i) * width, width, v.limbs, v.n)
        done += run
    return Signed(Rows(<char *>rows, width * sizeof(limb)), <char *>room)


cdef inline limb doubled_magnitudes(const cell *cells, size_t count) noexcept nogil:
    """The bits that are set in the magnitude of any cell. The lowest is clear only if all the values are small."""
    cdef limb bits = 0, sign
    cdef size_t i
    for i in range(count):
        sign = <limb>cells[i] >> 63  # Vectors of SSE2 have no signed shift.
        bits |= (cells[i] ^ -sign) + sign
    return bits


cdef inline limb top_bits(const cell *cells, size_t count, size_t widest) noexcept nogil:
    """The bits that are set in the top limb of any value of this stored length."""
    cdef limb bits = 0
    cdef size_t i
    for i in range(count):
        if bits >> 63:
            break
        if stored_length(cells[i]) == widest:
            bits |= top_limb(cells[i])
    return bits


cdef int measure(CellEntries x, const Walk *walk, bint exactly) except -1:
    """Unless it must be exact, the top limb of a long value is taken to be full, so that no limb is read."""
    cdef cell room[BLOCK_CELLS]
    cdef size_t start = 0, run
    cdef const cell *cells
    cdef LengthStats stats
    cdef limb top = 0, small = 0
    while start < x.count:
        run = min(x.count - start, <size_t>BLOCK_CELLS)
        cells = cells_from(walk, start, run, room)
        small |= 1 if x.widest or is_big(cells[0]) else doubled_magnitudes(cells, run)
        if small & 1:
            stats = stats_of(cells, run)
            if stats.widest > x.widest:
                x.widest, top = stats.widest, 0 if exactly else ~<limb>0
            if x.widest and stats.widest == x.widest and not top >> 63:
                top |= top_bits(cells, run, x.widest)
            x.stored_limbs += stats.total
        start += run
        if start % (1024 * BLOCK_CELLS) == 0:
            PyErr_CheckSignals()
    x.stored_limbs += x.count
    x.padding = <double>x.widest * x.count / max(x.stored_limbs, 1.0)
    x.numbers.bits = 64 * (x.widest - 1) + bits_for(top) if x.widest else min(bits_for(small >> 1), <size_t>SMALL_BITS)
    x.numbers.read, x.numbers.read_words, x.numbers.data = read_any if x.widest else read_small, read_words, &x.source
    return 0


@cython.final
@cython.no_gc
cdef class CellEntries(Entries):
    cdef CellSource source
    cdef size_t count, widest  # Cells that a view repeats count once.
    cdef object owner
    cdef Store pinned
    cdef cnp.ndarray cells  # of the sums
    cdef Heap heap

    def __dealloc__(self):
        if self.pinned is not None:
            self.pinned.unpin()

    cdef bint is_outgrown(self) noexcept:
        return self.source.outgrown

    cdef int open_sums(self, Sums *sums, Dimensions shape, size_t bits) except -1:
        """Small sums lie in the cells, and need no heap."""
        sums.width = limbs_for(bits)
        sums.slot = sums.width + (sums.width >= LONG)
        self.cells = new_ndarray(shape, cnp.NPY_INT64)
        self.heap = None if bits <= SMALL_BITS + 1 else new_heap(<double>size_of(shape) * sums.slot)
        sums.first = <limb *>first_cell(self.cells) if self.heap is None else self.heap.limbs
        return 0

    cdef object seal_sums(self, Job *job, Sums sums):
        cdef size_t count = cnp.PyArray_SIZE(self.cells)
        cdef Sealing s = Sealing(sums, first_cell(self.cells), count, SEALED_LIMBS // sums.width or 1, 0)
        schedule(job, count * (0.3 if self.heap is None else 2.0 + sums.width), ceil_div(count, s.run), 0)
        run_tasks(job, seal_run, &s, ceil_div(count, s.run))
        finish(job)
        return array_owning(self.cells, self.heap, s.used) if self.cells.ndim else int_of(s.cells[0])


cdef CellEntries entries_in_place(CellArray array):
    cdef CellEntries x = CellEntries.__new__(CellEntries)
    cdef Contents contents = contents_of(array)
    cdef ptrdiff_t strides[NUMPY_AXES]
    cdef ptrdiff_t offset
    cdef Walk walk
    cdef int axis
    contents.store.pin()
    x.owner, x.pinned, x.shape = contents, contents.store, dimensions_of(contents.cells)
    x.source.first, x.source.is_live = first_cell(contents.cells), True
    for axis in range(min(x.shape.axes, 3)):
        x.strides[axis] = contents.cells.strides[x.shape.axes - 1 - axis] >> 3
    walk_array(&walk, contents.cells)
    x.count = walk_without_repeats(&walk, contents.cells, strides, &offset) if cnp.PyArray_SIZE(contents.cells) else 0
    measure(x, &walk, False)
    return x


cdef Entries entries_of(CellArray array, bint in_place):
    """From a snapshot, or in place where a copy of the cells would cost about as much as their use."""
    cdef CellEntries x = entries_in_place(array) if in_place else None
    if x is not None and x.widest <= LONGEST_IN_PLACE:
        return x
    cdef Snapshot snapshot = strided_snapshot_of(array)
    cdef ptrdiff_t dense = 1
    cdef Walk walk
    cdef int axis
    x = CellEntries.__new__(CellEntries)
    x.owner, x.shape, x.count = snapshot, snapshot.shape, snapshot.count
    x.source.first = snapshot.first if snapshot.strides else snapshot.cells
    for axis in range(min(x.shape.axes, 3)):
        x.strides[axis] = snapshot.strides[axis] if snapshot.strides else dense
        dense *= x.shape.extents[x.shape.axes - 1 - axis]
    walk.first, walk.axes, walk.extents[0], walk.strides[0] = snapshot.cells, 1, snapshot.count, 1
    measure(x, &walk, True)
    return x


cdef inline size_t seal_each(cell *cells, limb *slots, size_t count, size_t width, size_t slot) noexcept nogil:
    """Each value stays in its slot. Returns the limbs in use."""
    cdef size_t used = 0, i, j
    cdef limb mask, carry
    cdef limb *x
    for i in range(count):
        x = slots + i * slot
        mask = <int64_t>x[width - 1] >> 63
        carry = mask & 1
        if mask and width > BRANCHLESS_LIMBS:
            negate(x, x, width)
        for j in range(width if width <= BRANCHLESS_LIMBS else 0):
            x[j] = (x[j] ^ mask) + carry
            carry &= x[j] == 0
        cells[i] = seal(&x, width, mask & 1)
        used += x - (slots + i * slot)
    return used


cdef void seal_run(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef Sealing *s = <Sealing *>argument
    cdef size_t start = index * s.run, count = min(s.run, s.count - start), width = s.sums.width, i
    cdef limb *slots = s.sums.first + start * s.sums.slot
    cdef cell *cells = s.cells + start
    if s.sums.first == <limb *>s.cells:
        for i in range(count):
            slots[i] <<= 1
    elif width == 2:
        atomic_add(&s.used, seal_each(cells, slots, count, 2, 2))
    elif width == 3:
        atomic_add(&s.used, seal_each(cells, slots, count, 3, 3))
    else:
        atomic_add(&s.used, seal_each(cells, slots, count, width, s.sums.slot))
