"""Sums and products along the last axis of an array of residues, whole or running. strips.pxd explains the words."""

from limbmul._core.arch.kernels cimport LANE_ROWS, SMALL_LIMBS, Rows, limb, row_at, rows_from
from limbmul._core.arch.limbs cimport clear, copy, copy_rows, rows_of
from limbmul._core.arithmetic.modular cimport (
    Calculator, add_residues, combine_in_order, multiply_residues, reduce_rows, subtract_residues
)
from limbmul._core.arithmetic.workspace cimport give_back, take
from limbmul._core.residues.elementwise cimport cost_of
from limbmul._core.residues.items cimport ResidueArray, array_of, modulus_in
from limbmul._core.residues.modulus cimport Loop, Work, new_items, run_work
from limbmul._core.residues.strips cimport Strips, across, along, set_lines, set_strips, strip_at
from limbmul._core.rows.strided cimport Dimensions, as_tuple, dimensions_of
from limbmul._core.runtime.polling cimport cancelled_among, cancelled_before

import numpy as np

cnp.import_array()


cdef enum:
    SHORT_LINE = 64  # terms, which are too few for the calls of a fold along them
    PARTS_OF_A_LINE = 64  # for threads to take
    PARTED_NANOSECONDS = 1_000_000  # A quicker line would not repay threads.

cdef struct Fold:
    Kernel kernel
    Strips strips
    size_t block
    const cnp.npy_intp *starts  # of segments of the only line
    const cnp.npy_intp *stops


cdef size_t set_fold(Fold *f, Modulus modulus, Kernel kernel, cnp.ndarray source, cnp.ndarray target) noexcept:
    """Returns the number of lines."""
    f.kernel, f.block = kernel, modulus.block
    return set_strips(&f.strips, source, target)


cdef inline bint stopped(Calculator *c, size_t *unpolled, size_t rows) noexcept nogil:
    return cancelled_among(c.w.job, unpolled, rows * c.ring.n * c.ring.n)


cdef void combine_across(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    """Each term of the target is the one before, combined with that of the source. A fold's target has a step of 0."""
    cdef const Fold *f = <const Fold *>argument
    cdef size_t unpolled = 0, count
    cdef Rows r, x
    while start < stop:
        count = strip_at(&f.strips, start, min(f.block, stop - start))
        r, x = across(&f.strips.target, start, 0), across(&f.strips.source, start, 0)
        copy_rows(r, x, c.ring.n, count)
        for _ in range(f.strips.terms - 1):
            if stopped(c, &unpolled, count):
                return
            x.first += f.strips.source.step
            f.kernel(c, Rows(r.first + f.strips.target.step, r.stride), r, x, count)
            r.first += f.strips.target.step
        start += count


cdef void sum_lazily(Calculator *c, limb *r, Rows x, size_t terms) noexcept nogil:
    """Long residues add up as integers, with a limb for the carries, and are reduced once."""
    cdef size_t n = c.ring.n, i
    cdef limb *total = take(c.w, n + 1)
    if not total:
        return
    clear(total, n + 1)
    for i in range(terms):
        if cancelled_before(c.w.job, i, n):
            break
        total[n] += c.w.kernels.add(total, total, row_at(x, i), n)
    reduce_rows(c, rows_of(r, n), rows_of(total, 0), n + 1, 1)
    give_back(c.w, total)


cdef void fold_run(Calculator *c, const Fold *f, limb *r, Rows x, size_t terms) noexcept nogil:
    """A block of partial results takes in one block of terms after another, and is then halved down to one."""
    cdef size_t n = c.ring.n, count = min(f.block, terms // 2), done = 2 * count, unpolled = 0, run
    if terms < 2:
        copy(r, row_at(x, 0) if terms else c.ring.one, n)
        clear(r, 0 if terms or f.kernel == multiply_residues else n)
        return
    if f.kernel == add_residues and n > SMALL_LIMBS and terms >= LANE_ROWS:
        sum_lazily(c, r, x, terms)
        return
    cdef Rows partial = rows_of(take(c.w, count * n), n)
    if not partial.first:
        return
    f.kernel(c, partial, x, rows_from(x, count), count)
    while done < terms and not stopped(c, &unpolled, count):
        run = min(count, terms - done)
        f.kernel(c, partial, partial, rows_from(x, done), run)
        done += run
    while count > 1:
        run, count = count // 2, count - count // 2
        f.kernel(c, partial, partial, rows_from(partial, count), run)
    copy(r, row_at(partial, 0), n)
    give_back(c.w, row_at(partial, 0))


cdef void fold_along(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    cdef const Fold *f = <const Fold *>argument
    cdef size_t i
    for i in range(start, stop):
        fold_run(c, f, row_at(across(&f.strips.target, i, 0), 0), along(&f.strips.source, i, 0), f.strips.terms)


cdef void fold_each_segment(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    cdef const Fold *f = <const Fold *>argument
    cdef size_t unpolled = 0, terms, i
    for i in range(start, stop):
        terms = f.stops[i] - f.starts[i]
        if stopped(c, &unpolled, terms):
            return
        fold_run(c, f, row_at(across(&f.strips.target, i, 0), 0), along(&f.strips.source, 0, f.starts[i]), terms)


cdef void scan_along(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    cdef const Fold *f = <const Fold *>argument
    cdef size_t unpolled = 0, done, count, i
    cdef Rows r, x
    for i in range(start, stop):
        r, x, done = along(&f.strips.target, i, 0), along(&f.strips.source, i, 0), 1
        copy_rows(r, x, c.ring.n, 1)
        while done < f.strips.terms and not stopped(c, &unpolled, f.block):
            count = min(f.block, f.strips.terms - done)
            combine_in_order(c, f.kernel, rows_from(r, done), rows_from(r, done - 1), rows_from(x, done), count)
            done += count


cdef inline bint suits_strips(const Fold *f) noexcept:
    """Whether the strips are wide enough for vectors, and the lines short or further spread than a strip."""
    if strip_at(&f.strips, 0, LANE_ROWS) < LANE_ROWS or not f.strips.terms:
        return False
    return f.strips.terms < SHORT_LINE or abs(8 * f.strips.source.walk.strides[0]) < abs(f.strips.source.step)


cdef int run_lines(Modulus modulus, Fold *f, size_t lines, Loop loop) except -1:
    """By the loop, which goes along each line, unless it is quicker to go across strips."""
    cdef Work work = Work(loop, f, lines, 1, 20 + f.strips.terms * cost_of(modulus, f.kernel), 0)
    if loop != fold_each_segment and suits_strips(f):
        work.loop, work.least_parts = combine_across, min(modulus.block, <size_t>SHORT_LINE)
    return run_work(modulus, &work)


cdef cnp.ndarray fold_lines(Modulus modulus, Kernel kernel, cnp.ndarray items):
    """The sum or the product of each line. A few long ones are first cut into parts, which threads can share."""
    cdef Fold f
    cdef cnp.ndarray results = new_items(modulus.dtype, Dimensions(items.ndim - 1, items.shape))
    cdef size_t lines = set_fold(&f, modulus, kernel, items, results), part = f.strips.terms // PARTS_OF_A_LINE
    if lines < LANE_ROWS and part > 1 and f.strips.terms * cost_of(modulus, kernel) > <double>PARTED_NANOSECONDS:
        head, tail = np.split(items, [part * PARTS_OF_A_LINE], -1)
        parts = fold_lines(modulus, kernel, head.reshape(*as_tuple(dimensions_of(results)), PARTS_OF_A_LINE, part))
        items = np.concatenate([parts, tail], -1)
        set_fold(&f, modulus, kernel, items, results)
    run_lines(modulus, &f, lines, fold_along)
    return results


cdef Kernel kernel_for(operation, bint must_associate) except NULL:
    name = operation.name
    if name not in ("add", "multiply") and (must_associate or name != "subtract"):
        raise TypeError(f"residues have no such fold of {name}")
    return add_residues if name == "add" else multiply_residues if name == "multiply" else subtract_residues


def fold_rows(operation, ResidueArray values not None):
    cdef Modulus modulus = modulus_in(values)
    return array_of(modulus, fold_lines(modulus, kernel_for(operation, True), with_lines(values)))


def fold(operation, ResidueArray values not None, starts, stops):
    """The fold of each segment [start, stop) of the values in C order."""
    cdef Modulus modulus = modulus_in(values)
    cdef cnp.ndarray items = values.items().reshape(-1), bounds = np.array([starts, stops], np.intp)
    if not (0 <= bounds[0]).all() or not (bounds[0] <= bounds[1]).all() or not (bounds[1] <= len(items)).all():
        raise IndexError("a segment lies outside the array")
    cdef size_t count = bounds.shape[1]
    cdef cnp.ndarray results = new_items(modulus.dtype, Dimensions(1, bounds.shape + 1))
    cdef Fold f
    set_fold(&f, modulus, kernel_for(operation, True), items, results)
    set_lines(&f.strips.target, results, 1)
    f.starts, f.stops = <cnp.npy_intp *>bounds.data, <cnp.npy_intp *>bounds.data + count
    f.strips.terms = (bounds[1] - bounds[0]).sum(dtype=float) / (count or 1)
    run_lines(modulus, &f, count, fold_each_segment)
    return array_of(modulus, results)


def scan(operation, ResidueArray values not None):
    """The running folds along the last axis. The result has its axes in the same order in memory."""
    cdef Modulus modulus = modulus_in(values)
    cdef cnp.ndarray items = with_lines(values), results = new_items(modulus.dtype, dimensions_of(items))
    cdef Fold f
    if items.ndim > 1 and not cnp.PyArray_IS_C_CONTIGUOUS(items):
        results = np.empty_like(items)
    cdef size_t lines = set_fold(&f, modulus, kernel_for(operation, False), items, results)
    run_lines(modulus, &f, lines if f.strips.terms else 0, scan_along)
    return array_of(modulus, results)


cdef cnp.ndarray with_lines(ResidueArray values):
    cdef cnp.ndarray items = values.items()
    if not items.ndim:
        raise ValueError("an array with no axes has no lines")
    return items
