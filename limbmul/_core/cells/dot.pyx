"""Matrix products, in tiles, with no array of all the products.

Every value is padded to the widest of its matrix, so an uneven matrix is declined. Each result accumulates in two's
complement, in one limb more than a product takes.
"""

cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_for, multiply_rows, product_nanoseconds
from limbmul._core.arch.cells cimport LONG, LengthStats, cell
from limbmul._core.arch.kernels cimport (
    LANE_LIMBS, LANE_ROWS, SMALL_LIMBS, Kernels, Products, Rows, Tiling, lane_form_limbs, lane_work_limbs, limb,
    prefetch_ahead, row_at,
)
from limbmul._core.arch.limbs cimport ceil_div, clear, negate, round_up
from limbmul._core.cells.block cimport BLOCK_CELLS
from limbmul._core.cells.encoding cimport seal, stored_length
from limbmul._core.cells.staging cimport are_rows, rows_at, rows_of
from limbmul._core.cells.store cimport (
    Contents, Heap, Store, array_owning, contents_of, first_cell, int_of, new_heap, new_ndarray, stats_of
)
from limbmul._core.cells.strided cimport Dimensions, Walk, add_axis, cells_from, transfer
from limbmul._core.runtime.job cimport Job, begin, cancelled_at, finish, interrupted, run_tasks, schedule
from limbmul._core.runtime.memory cimport allocate, release

cnp.import_array()


cdef enum:
    TILE_SIDE = 32  # Staging a tile's operands is shared by this many dot products.
    TILE_LIMBS = 1 << 15  # of lane form, which the second-level cache holds
    WAITING_LIMBS = 1024  # of products that are made before they are added
    LONGEST_RUN = 128  # of terms
    PADDING = 4  # A matrix is even if padding makes it at most this many times as large.
    FLOAT_SIDE = 24  # From here on, matrices of short values are better multiplied as floats.

# Cells of shape (stack, lines, terms). Strides count cells.
cdef struct Matrices:
    cell *first
    ptrdiff_t strides[3]
    size_t lines, width

cdef struct Tile:
    size_t layer, rows, columns, first_row, first_column

# A run of the terms of one line.
cdef struct Line:
    Rows magnitudes
    char *signs

cdef struct Work:
    Job *job
    Matrices a, b  # b is transposed
    limb *sums
    size_t stack, terms, width, slot, run  # A sum has `width` limbs of its slot, and gets `run` terms at a time.
    bint in_lanes, outgrown
    Tiling tiling
    Multiplier multiplier
    limb *memory
    size_t worker_limbs


cdef inline limb *sum_at(const Work *work, const Tile *tile, size_t i, size_t j) noexcept nogil:
    cdef size_t row = tile.layer * work.a.lines + tile.first_row + i
    return work.sums + (row * work.b.lines + tile.first_column + j) * work.slot


cdef inline size_t staged_line_limbs(const Work *work, const Matrices *x) noexcept nogil:
    return round_up(LONGEST_RUN // 8 + work.run * x.width, 8)


cdef Line stage_line(
    Work *work, const Matrices *x, size_t layer, size_t index, size_t term, size_t count, limb *room
) noexcept nogil:
    """In the lanes, zeros fill up the last group."""
    cdef cell *first = x.first + <ptrdiff_t>layer * x.strides[0] + <ptrdiff_t>index * x.strides[1]
    cdef size_t padded = round_up(count, LANE_ROWS) if work.in_lanes else count, t
    cdef cell cells[LONGEST_RUN]
    cdef Walk walk
    walk.first, walk.axes, walk.extents[0], walk.strides[0] = first, 1, work.terms, x.strides[2]
    transfer(&walk, term, count, cells, True)
    cdef bint in_place = count == padded and are_rows(cells, count, x.width)
    if not in_place and stats_of(cells, count).widest > x.width:  # Another thread has assigned a wider value.
        work.outgrown, count = True, 0
    for t in range(count, padded):
        cells[t] = 0
    for t in range(padded):
        (<char *>room)[t] = <limb>cells[t] >> 63
    if in_place:
        return Line(rows_at(cells, count), <char *>room)
    return Line(rows_of(work.job.kernels, cells, padded, x.width, room + LONGEST_RUN // 8), <char *>room)


cdef inline size_t lane_line_limbs(const Work *work) noexcept nogil:
    return work.run // LANE_ROWS * (lane_form_limbs(work.tiling) + LANE_ROWS)


cdef void add_in_lanes(Work *work, const Tile *tile, size_t term, size_t count, limb *memory) noexcept nogil:
    cdef const Kernels *k = work.job.kernels
    cdef size_t size = lane_line_limbs(work), groups = ceil_div(count, LANE_ROWS), i, j
    cdef limb *columns = memory + tile.rows * size
    cdef limb *scratch = columns + tile.columns * size
    cdef limb *total = scratch + lane_work_limbs(work.tiling)
    cdef const Matrices *x
    cdef Line line
    for i in range(tile.rows + tile.columns):
        x = &work.a if i < tile.rows else &work.b
        j = tile.first_row + i if i < tile.rows else tile.first_column + i - tile.rows
        line = stage_line(work, x, tile.layer, j, term, count, scratch)
        k.lanes.read(memory + i * size, line.magnitudes, Rows(line.signs, 1), groups, x.width, &work.tiling)
    for i in range(tile.rows):
        for j in range(tile.columns):
            k.lanes.dot(total, work.width, memory + i * size, columns + j * size, groups, &work.tiling, scratch)
            k.add(sum_at(work, tile, i, j), sum_at(work, tile, i, j), total, work.width)


cdef void add_terms(const Work *work, limb *result, Line a, Line b, size_t count, limb *memory) noexcept nogil:
    """A product's sign picks one of two sums, which needs no branch."""
    cdef const Kernels *k = work.job.kernels
    cdef size_t width = work.width, t
    cdef limb *sums = memory + work.multiplier.capacity
    cdef limb *total
    cdef Products p = Products(
        Rows(<char *>(sums + 2 * width), 8 * width), a.magnitudes, b.magnitudes, work.multiplier.m, work.multiplier.n,
        count, False,
    )
    if work.a.width < work.b.width:
        p.a, p.b = p.b, p.a
    clear(sums, 2 * width)
    if p.n > SMALL_LIMBS:
        multiply_rows(&work.multiplier, &p, memory)
    for t in range(count):
        total = sums + (a.signs[t] ^ b.signs[t]) * width
        if p.n > SMALL_LIMBS:
            total[width - 1] += k.add(total, total, row_at(p.r, t), width - 1)
        else:
            prefetch_ahead(row_at(p.a, t), p.a, SMALL_LIMBS)
            prefetch_ahead(row_at(p.b, t), p.b, SMALL_LIMBS)
            total[width - 1] += k.addmul(total, row_at(p.a, t), p.m, row_at(p.b, t), p.n)
    k.add(result, result, sums, width)
    k.sub(result, result, sums + width, width)


cdef void add_by_rows(Work *work, const Tile *tile, size_t term, size_t count, limb *memory) noexcept nogil:
    cdef Line columns[TILE_SIDE]
    cdef Line row
    cdef size_t i, j
    for j in range(tile.columns):
        columns[j] = stage_line(work, &work.b, tile.layer, tile.first_column + j, term, count, memory)
        memory += staged_line_limbs(work, &work.b)
    for i in range(tile.rows):
        row = stage_line(work, &work.a, tile.layer, tile.first_row + i, term, count, memory)
        for j in range(tile.columns):
            if cancelled_at(work.job, work.width):
                return
            add_terms(work, sum_at(work, tile, i, j), row, columns[j], count, memory + staged_line_limbs(work, &work.a))


cdef inline size_t tiles_along(const Matrices *x) noexcept nogil:
    return ceil_div(x.lines, TILE_SIDE)


cdef void multiply_tile(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef Work *work = <Work *>argument
    cdef size_t first_column = index % tiles_along(&work.b) * TILE_SIDE, term = 0, i
    index //= tiles_along(&work.b)
    cdef size_t first_row = index % tiles_along(&work.a) * TILE_SIDE
    cdef Tile tile = Tile(
        index // tiles_along(&work.a), min(work.a.lines - first_row, <size_t>TILE_SIDE),
        min(work.b.lines - first_column, <size_t>TILE_SIDE), first_row, first_column,
    )
    for i in range(tile.rows):
        clear(sum_at(work, &tile, i, 0), tile.columns * work.slot)
    while term < work.terms and not (term and interrupted(work.job)):
        (add_in_lanes if work.in_lanes else add_by_rows)(
            work, &tile, term, min(work.run, work.terms - term), work.memory + worker * work.worker_limbs
        )
        term += work.run


cdef void choose_kernel(Work *work, const Context *context) noexcept:
    cdef size_t m = max(work.a.width, work.b.width), n = min(work.a.width, work.b.width)
    cdef size_t columns = min(work.b.lines, <size_t>TILE_SIDE), lines = min(work.a.lines, <size_t>TILE_SIDE) + columns
    cdef size_t groups
    cdef const Kernels *k = context.kernels
    # Lane form pads both operands to the wider one.
    cdef bint alike = m <= min(2 * n + 2, <size_t>LANE_LIMBS)
    work.in_lanes = k.lanes != NULL and alike and work.terms >= k.crossovers.lane_dot_terms
    if work.in_lanes:
        work.tiling = k.lanes.tiling(64 * m)
        groups = TILE_LIMBS // (lines * (lane_form_limbs(work.tiling) + LANE_ROWS))
        work.run = min(LANE_ROWS * (groups or 1), <size_t>LONGEST_RUN, round_up(work.terms, LANE_ROWS))
        work.worker_limbs = lines * lane_line_limbs(work) + lane_work_limbs(work.tiling) + work.width
    else:
        work.run = min(round_up(WAITING_LIMBS // work.width, LANE_ROWS) or 1, <size_t>LONGEST_RUN)
        work.multiplier = multiplier_for(context, True, m, n, False, work.run, False)
        work.worker_limbs = columns * staged_line_limbs(work, &work.b)
        work.worker_limbs += work.multiplier.capacity + (work.run + 2) * work.width
    work.worker_limbs += max(staged_line_limbs(work, &work.a), staged_line_limbs(work, &work.b))
    work.worker_limbs = round_up(work.worker_limbs, 8)


cdef bint measure_if_even(Matrices *x, const Work *work) noexcept:
    """Sets the width to that of the widest value, and returns whether padding to it wastes little enough."""
    cdef size_t count = 1, total = 0, start = 0, run
    cdef size_t[3] extents = [work.stack, x.lines, work.terms]
    cdef cell room[BLOCK_CELLS]
    cdef LengthStats stats
    cdef Walk walk
    cdef int axis
    walk.first, walk.axes, walk.extents[0], walk.strides[0] = x.first, 1, 1, 1
    for axis in reversed(range(3)):
        if x.strides[axis] or not extents[axis]:
            add_axis(&walk, extents[axis], x.strides[axis])
            count *= extents[axis]
    while start < count:
        run = min(count - start, <size_t>BLOCK_CELLS)
        stats = stats_of(cells_from(&walk, start, run, room), run)
        total, x.width, start = total + stats.total, max(x.width, stats.widest), start + run
    return x.width * count <= PADDING * (total + count)


cdef Matrices matrices_of(cnp.ndarray cells, int stack_axis, int line_axis, int term_axis) noexcept:
    """An axis of -1 is absent."""
    cdef Matrices x
    x.first, x.width, x.lines = first_cell(cells), 1, 1 if line_axis < 0 else cells.shape[line_axis]
    x.strides[0] = 0 if stack_axis < 0 else cells.strides[stack_axis] >> 3
    x.strides[1] = 0 if line_axis < 0 else cells.strides[line_axis] >> 3
    x.strides[2] = cells.strides[term_axis] >> 3
    return x


cdef object multiply_all(Work *work, Dimensions shape):
    cdef Context chain[MAX_CHAIN]
    cdef Method method = automatic()
    cdef Job job
    begin(&job, None)
    work.job, work.width, work.outgrown = &job, work.a.width + work.b.width + 1, False
    work.slot = work.width + (work.width >= LONG)
    cdef cnp.ndarray results = new_ndarray(shape, cnp.NPY_INT64)
    cdef size_t count = cnp.PyArray_SIZE(results), used = 0, i
    cdef Heap heap = new_heap(<double>count * work.slot)
    cdef size_t tiles = work.stack * tiles_along(&work.a) * tiles_along(&work.b)
    cdef double nanoseconds = <double>count * work.terms * product_nanoseconds(work.a.width, work.b.width)
    schedule(&job, nanoseconds, tiles, 0)
    choose_kernel(work, method.bind(chain, &job))
    work.sums, work.memory = heap.limbs, allocate(job.threads * work.worker_limbs)
    run_tasks(&job, multiply_tile, work, tiles)
    release(work.memory)
    finish(&job)

    cdef limb *total
    cdef bint negative
    for i in range(count):
        total = work.sums + i * work.slot
        negative = <int64_t>total[work.width - 1] < 0 and negate(total, total, work.width)
        first_cell(results)[i] = seal(&total, work.width, negative)
        used += stored_length(first_cell(results)[i])
    return array_owning(results, heap, used) if shape.axes else int_of(first_cell(results)[0])


cdef object multiply_pinned(Work *work, Store first, Store second, Dimensions shape, bint insist):
    """None if the matrices are declined, or a value outgrew its matrix meanwhile."""
    first.pin()
    second.pin()
    try:
        even = measure_if_even(&work.a, work) & measure_if_even(&work.b, work)
        suits_floats = min(work.a.lines, work.b.lines, work.terms) >= FLOAT_SIDE and work.a.width + work.b.width <= 3
        if not insist and (suits_floats or not even):
            return None
        result = multiply_all(work, shape)
        return None if work.outgrown else result
    finally:
        second.unpin()
        first.unpin()


cdef object matrix_product(CellArray a, CellArray b):
    """a @ b, for the aligned, even arrays of one or two axes that need no more thought. Otherwise None."""
    cdef Contents left = contents_of(a), right = contents_of(b)
    cdef cnp.ndarray x = left.cells, y = right.cells
    cdef cnp.npy_intp extents[2]
    cdef Work work
    if not (1 <= x.ndim <= 2 and 1 <= y.ndim <= 2 and x.shape[x.ndim - 1] == y.shape[0]):
        return None
    work.a, work.b = matrices_of(x, -1, x.ndim - 2, x.ndim - 1), matrices_of(y, -1, 1 if y.ndim == 2 else -1, 0)
    work.stack, work.terms, extents[0], extents[1] = 1, y.shape[0], work.a.lines, work.b.lines
    cdef Dimensions shape = Dimensions(x.ndim + y.ndim - 2, &extents[2 - x.ndim])
    return multiply_pinned(&work, left.store, right.store, shape, False)


def sums_of_products(CellArray a, CellArray b, bint insist=False):
    """For shapes (s, i, k) and (s, j, k): the sums over k, or None. To insist, the caller has the arrays to itself."""
    cdef Contents left = contents_of(a), right = contents_of(b)
    cdef cnp.ndarray x = left.cells, y = right.cells
    cdef cnp.npy_intp extents[3]
    cdef Work work
    if not (x.ndim == y.ndim == 3 and x.shape[0] == y.shape[0] and x.shape[2] == y.shape[2]):
        raise ValueError("the stacks of matrices are not aligned")
    work.a, work.b, work.stack, work.terms = matrices_of(x, 0, 1, 2), matrices_of(y, 0, 1, 2), x.shape[0], x.shape[2]
    extents[0], extents[1], extents[2] = work.stack, work.a.lines, work.b.lines
    return multiply_pinned(&work, left.store, right.store, Dimensions(3, &extents[0]), insist)
