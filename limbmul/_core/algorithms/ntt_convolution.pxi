# The passes of one number-theoretic convolution, shared among threads. arch/ntt.h describes the kernels.
# They may compute in doubles, so each task that calls them sets the floating-point mode of its own thread.
#
# Scratch is a row of areas, each for one operand modulo one prime, and then a work area for each thread:
#
#     a product       | a0 | a1 | a2 | b  | work |
#     a square        | a0 | a1 | a2 | work |
#     a prepared b    | b0 | b1 | b2 | a0 | a1 | a2 | work |
#
# In strips, b's area serves each prime in turn. It holds only the last few rows: the others lie in the output, which is
# idle until the last pass. A work area holds a column for each prime, or the twiddles of a row.
#
# In place, a transform needs `height` rows where an area has `rows`, and b goes in the area after a's. As
# rows > height / 2, the overrun (~) is shorter than an area. It falls only on what is dead or not yet in use, and the
# work area is as long as the last one:
#
#     prime 0         | a0 | b  |~   |    |      |
#     prime 1         | r0 | a1 | b  |~   |      |     The transform of a overruns before b is there,
#     prime 2         | r0 | r1 | a2 | b  |~     |     and its inverse when b is no longer needed.

from libc.stdint cimport uintptr_t

from limbmul._core.algorithms.context cimport Context
from limbmul._core.arch.kernels cimport (
    NTT_PRIMES, NTT_SPILL_LIMBS, ROWS_MULTIPLY, ROWS_PREPARE, ROWS_REUSE, ROWS_SQUARE, ROWS_SUM,
    Kernels, Matrix, RowFactors, RowWork, check, limb, prefetch,
)
from limbmul._core.arch.limbs cimport add_clipped, copy, increment, round_up
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode
from limbmul._core.runtime.job cimport Job, interrupted, spread
from limbmul._core.runtime.recorder cimport TRANSFORMS, count


cdef enum:
    THREAD_LIMBS = 1 << 15  # of residues for each thread, to repay starting it for seven passes
    RUN_LIMBS = 1 << 18  # of residues in a run of strips, between two looks for Ctrl-C
    PAGE_LIMBS = 512
    SPILLS_AHEAD = 8  # Each lies in a cache line of its own, and so does its place in the product.


cdef inline size_t strips(const Matrix *matrix) noexcept nogil:
    return matrix.width // matrix.strip


cdef inline size_t strip_runs(const Convolution *c) noexcept nogil:
    """Neighbouring strips share pages, so a thread takes several in a row."""
    return min(strips(&c.layout.matrix), max(c.layout.residue_limbs // RUN_LIMBS, 16 * c.workers))


cdef inline limb *aligned(limb *x) noexcept nogil:
    return <limb *>round_up(<uintptr_t>x, 8 * ALIGNMENT_LIMBS)


cdef inline limb *factor_row(const Convolution *c, size_t row) noexcept nogil:
    if row < c.layout.lent_rows:
        return aligned(c.r) + row * row_limbs(&c.layout)
    return c.factor + (row - c.layout.lent_rows) * row_limbs(&c.layout)


cdef void forward_columns(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    cdef const Matrix *matrix = &c.layout.matrix
    cdef size_t runs = strip_runs(c), run = index % runs, across = strip_limbs(&c.layout), strip
    cdef size_t lent = c.layout.lent_rows
    cdef limb *column = c.work + worker * c.layout.work_limbs
    cdef FloatMode mode = enter_default_mode()
    for strip in range(run * strips(matrix) // runs, (run + 1) * strips(matrix) // runs):
        if index < runs:
            c.transform.forward_strip(matrix, c.prime, column, c.a, c.a_signs, c.m, strip)
            c.transform.scatter(matrix, c.residues[c.prime] + strip * across, column, matrix.rows)
        else:
            c.transform.forward_strip(matrix, c.prime, column, c.b, c.b_signs, c.n, strip)
            c.transform.scatter(matrix, factor_row(c, 0) + strip * across, column, lent)
            c.transform.scatter(
                matrix, factor_row(c, lent) + strip * across, column + lent * across, matrix.rows - lent
            )
    restore_mode(mode)


cdef void touch_run(void *area, size_t run, size_t worker) noexcept nogil:
    cdef size_t page
    for page in range(<size_t>(RUN_LIMBS // PAGE_LIMBS)):
        (<limb *>area)[run * RUN_LIMBS + page * PAGE_LIMBS] = 0


cdef void fault_in(const Convolution *c, limb *area, size_t limbs) noexcept nogil:
    """The first strip reaches every huge page of a fresh area, which would take too long to interrupt."""
    if limbs >= 16 * RUN_LIMBS:
        spread(c.context.job, c.workers, touch_run, area, limbs // RUN_LIMBS)


cdef void convolve_rows(const Convolution *c, size_t first, size_t rows, limb *factor, limb *work) noexcept nogil:
    cdef size_t at = first * row_limbs(&c.layout), in_spectrum = c.prime * c.layout.residue_limbs + at
    cdef limb *a = c.residues[c.prime] + at
    cdef RowFactors b = RowFactors(factor, NULL, 1, 0)
    if c.kind == ROWS_SQUARE:
        b.x = a
    elif c.kind == ROWS_SUM:
        b = RowFactors(c.spectra.x + in_spectrum, c.spectra.y + in_spectrum, c.spectra.terms, c.spectra.spacing)
    elif c.kind == ROWS_REUSE:
        b.x = c.spectra.x + in_spectrum
    c.transform.convolve_rows(&c.layout.matrix, c.prime, c.kind, a, &b, first, rows, work)


cdef void convolve_row(void *argument, size_t row, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    cdef limb *factor = factor_row(c, row) if c.kind == ROWS_MULTIPLY else NULL
    cdef FloatMode mode = enter_default_mode()
    convolve_rows(c, row, 1, factor, c.work + worker * c.layout.work_limbs)
    restore_mode(mode)


# A piece is one row of one strip. Each is recombined apart, and leaves its spill in place of its first residues.
cdef inline size_t piece_limbs(const Convolution *c) noexcept nogil:
    return strip_limbs(&c.layout) * c.layout.matrix.digit_bits // 64


cdef inline limb *spill_of(const Convolution *c, size_t row, size_t strip) noexcept nogil:
    return c.residues[0] + row * row_limbs(&c.layout) + strip * strip_limbs(&c.layout)


cdef inline void write_run(
    const Convolution *c, limb **residues, size_t start, size_t length, limb *spill
) noexcept nogil:
    if c.width:
        c.transform.reconstruct(&c.layout.matrix, residues, c.layout.primes, c.r + start * c.width, c.width, length)
    else:
        c.transform.recombine(&c.layout.matrix, residues, c.r + start, length, spill)


cdef void finish_strip(const Convolution *c, size_t strip, limb *work) noexcept nogil:
    """Back through the columns of every prime, and into the output while they are in cache."""
    cdef const Matrix *matrix = &c.layout.matrix
    cdef size_t across = strip_limbs(&c.layout), piece = piece_limbs(c), down = strips(matrix) * piece
    cdef size_t start = strip * piece, row = 0, prime, line
    cdef limb *columns[NTT_PRIMES]
    for prime in range(c.layout.primes):
        columns[prime] = work + prime * matrix.height * across
        c.transform.gather(matrix, columns[prime], c.residues[prime] + strip * across, matrix.rows)
        c.transform.inverse_strip(matrix, prime, columns[prime])
    while start < c.length:
        for line in range(piece * (c.width or 1) // 8 + 1 if start + down + piece < c.length else 0):
            prefetch(c.r + (start + down) * (c.width or 1) + 8 * line)
        write_run(c, columns, start, min(piece, c.length - start), spill_of(c, row, strip))
        for prime in range(c.layout.primes):
            columns[prime] += across
        start, row = start + down, row + 1


cdef void finish_columns(void *argument, size_t run, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    cdef size_t runs = strip_runs(c), total = strips(&c.layout.matrix), strip
    cdef FloatMode mode = enter_default_mode()
    for strip in range(run * total // runs, (run + 1) * total // runs):
        finish_strip(c, strip, c.work + worker * c.layout.work_limbs)
    restore_mode(mode)


cdef void add_spills(Convolution *c) noexcept nogil:
    """A carry that runs far leaves zeros, which stop the later ones. So the time is linear."""
    cdef const Kernels *k = c.context.kernels
    cdef size_t piece = piece_limbs(c), end = 0, row, strip
    cdef limb carries = 0
    for row in range(c.layout.matrix.rows):
        if interrupted(c.context.job):
            return
        for strip in range(strips(&c.layout.matrix)):
            end += piece
            prefetch(c.r + min(end + SPILLS_AHEAD * piece, c.length))
            prefetch(spill_of(c, row, min(strip + SPILLS_AHEAD, strips(&c.layout.matrix))))
            if end < c.length:
                carries += add_clipped(k, c.r + end, c.length - end, spill_of(c, row, strip), NTT_SPILL_LIMBS)
            elif end == c.length:
                copy(c.spill, spill_of(c, row, strip), NTT_SPILL_LIMBS)
                increment(c.spill, NTT_SPILL_LIMBS, carries)


cdef inline size_t operands(const Convolution *c) noexcept nogil:
    """Those that are still to be transformed."""
    return 0 if c.kind == ROWS_SUM else 2 if c.kind == ROWS_MULTIPLY else 1


cdef void convolve_in_strips(Convolution *c) noexcept nogil:
    cdef Job *job = c.context.job
    cdef size_t prime
    if c.kind != ROWS_PREPARE:
        fault_in(c, c.r, c.length * (c.width or 1))
    if c.kind == ROWS_MULTIPLY:
        fault_in(c, c.factor, factor_limbs(&c.layout))
    for prime in range(c.layout.primes):
        c.prime = prime
        fault_in(c, c.residues[prime], c.layout.residue_limbs)
        if operands(c):
            spread(job, c.workers, forward_columns, c, strip_runs(c) * operands(c))
        spread(job, c.workers, convolve_row, c, c.layout.matrix.rows)
    if c.kind != ROWS_PREPARE:
        spread(job, c.workers, finish_columns, c, strip_runs(c))
    if c.kind != ROWS_PREPARE and not c.width:
        add_spills(c)


cdef void convolve_in_place(Convolution *c) noexcept nogil:
    cdef const Matrix *matrix = &c.layout.matrix
    cdef limb *factor
    cdef size_t prime
    check(2 * matrix.rows > matrix.height)
    check(matrix.height * matrix.width * c.layout.lanes <= c.layout.residue_limbs + c.layout.work_limbs)
    cdef FloatMode mode = enter_default_mode()
    for prime in range(c.layout.primes):
        c.prime, factor = prime, c.residues[prime] + c.layout.residue_limbs
        if operands(c):
            c.transform.forward_strip(matrix, prime, c.residues[prime], c.a, c.a_signs, c.m, 0)
        if c.kind == ROWS_MULTIPLY:
            c.transform.forward_strip(matrix, prime, factor, c.b, c.b_signs, c.n, 0)
        convolve_rows(c, 0, matrix.rows, factor, c.work)
        if c.kind != ROWS_PREPARE:
            c.transform.inverse_strip(matrix, prime, c.residues[prime])
    if c.kind != ROWS_PREPARE:
        write_run(c, c.residues, 0, c.length, c.spill)
    restore_mode(mode)


cdef void convolve(Convolution *c, RowWork kind, limb *r, size_t length, const limb *a, size_t m) noexcept nogil:
    c.kind, c.r, c.m, c.length = kind, r, m, length
    c.a = a
    count(c.context.job, TRANSFORMS, operands(c) + (kind != ROWS_PREPARE))
    if in_strips(&c.layout):
        convolve_in_strips(c)
    else:
        convolve_in_place(c)


cdef size_t transform_workers(const Context *context, const Layout *layout) noexcept nogil:
    """Their work areas together stay within half the size of one residue area."""
    if not in_strips(layout):
        return 1
    return min(context.job.workers, layout.residue_limbs // max(<size_t>THREAD_LIMBS, 2 * layout.work_limbs)) or 1


cdef inline size_t factor_limbs(const Layout *layout) noexcept nogil:
    """The area for a b that is not prepared."""
    return layout.residue_limbs - layout.lent_rows * row_limbs(layout)


cdef size_t areas_need(const Context *context, const Layout *layout, bint with_factor) noexcept nogil:
    cdef size_t areas = layout.primes * layout.residue_limbs + (factor_limbs(layout) if with_factor else 0)
    return ALIGNMENT_LIMBS + areas + transform_workers(context, layout) * layout.work_limbs


cdef void use_areas(Convolution *c, limb *scratch, bint with_factor) noexcept nogil:
    cdef size_t prime
    scratch = aligned(scratch)
    for prime in range(c.layout.primes):
        c.residues[prime] = scratch + prime * c.layout.residue_limbs
    c.factor = scratch + c.layout.primes * c.layout.residue_limbs
    c.work = c.factor + (factor_limbs(&c.layout) if with_factor else 0)


cdef limb *prepare(Convolution *c, limb *scratch) noexcept nogil:
    """Transform b into the start of the scratch, and return the rest."""
    use_areas(c, scratch, False)
    c.spectra.x = c.residues[0]
    convolve(c, ROWS_PREPARE, NULL, 0, c.b, c.n)
    return c.work
