"""Multiplication by a number-theoretic transform modulo three primes. arch/ntt.h describes the kernels."""

from libc.stdint cimport uintptr_t

from limbmul._core cimport backend
from limbmul._core.context cimport Algorithm, Context, Step
from limbmul._core.job cimport Job, interrupted, spread
from limbmul._core.kernels cimport (
    NTT_MAX_SIDE, NTT_PRIMES, NTT_SPILL_LIMBS, ROWS_MULTIPLY, ROWS_PREPARE, ROWS_REUSE, ROWS_SQUARE,
    Matrix, Products, RowWork, Transform, limb, row_at,
)
from limbmul._core.limbs cimport add, add_clipped, ceil_div, clear, copy, round_up
from limbmul._core.ntt_layout cimport (
    SHORTEST_DIGIT, Layout, cheapest_layout, digit_bits_for, in_strips, layout_for, most_digits
)
from limbmul._core.recorder cimport TRANSFORMS, count


cdef enum:
    ALIGNMENT_LIMBS = 8
    THREAD_LIMBS = 1 << 15  # of residues for each thread, to repay starting it for ten passes
    RUN_LIMBS = 1 << 18  # of residues in a run of strips, between two looks for Ctrl-C
    MAX_RUNS = 256  # of rows, in the recombination

cdef struct Limits:
    const Transform *transform
    size_t longest  # the most limbs of a product in one transform
    unsigned widest  # digit

# One product in progress. The tasks of a pass share it.
cdef struct Convolution:
    const Context *context
    const Transform *transform
    Layout layout
    size_t workers
    limb *residues[NTT_PRIMES]  # of a, and then of the product
    limb *factor[NTT_PRIMES]  # those of b; one area serves every prime unless b is prepared
    limb *work
    limb *spills
    limb *r
    const limb *a
    const limb *b
    size_t m, n, prime
    RowWork kind


cdef inline size_t strips(const Matrix *matrix) noexcept nogil:
    return matrix.width // matrix.strip


cdef inline size_t strip_runs(const Convolution *c) noexcept nogil:
    """Each strip prefetches the next, so a thread takes several in a row."""
    return min(strips(&c.layout.matrix), max(c.layout.residue_limbs // RUN_LIMBS, 4 * c.workers))


cdef void forward_columns(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    cdef const Matrix *matrix = &c.layout.matrix
    cdef size_t runs = strip_runs(c), run = index % runs, strip
    cdef limb *work = c.work + worker * c.layout.work_limbs
    for strip in range(run * strips(matrix) // runs, (run + 1) * strips(matrix) // runs):
        if index < runs:
            c.transform.forward_strip(matrix, c.prime, c.residues[c.prime], c.a, c.m, strip, work)
        else:
            c.transform.forward_strip(matrix, c.prime, c.factor[c.prime], c.b, c.n, strip, work)


cdef void convolve_row(void *argument, size_t row, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    c.transform.convolve_rows(
        &c.layout.matrix, c.prime, c.kind, c.residues[c.prime], c.factor[c.prime], row, 1,
        c.work + worker * c.layout.work_limbs,
    )


cdef void inverse_columns(void *argument, size_t run, size_t worker) noexcept nogil:
    cdef const Convolution *c = <const Convolution *>argument
    cdef const Matrix *matrix = &c.layout.matrix
    cdef size_t runs = strip_runs(c), strip
    cdef limb *work = c.work + worker * c.layout.work_limbs
    for strip in range(run * strips(matrix) // runs, (run + 1) * strips(matrix) // runs):
        c.transform.inverse_strip(matrix, c.prime, c.residues[c.prime], strip, work)


cdef inline size_t rows_in_run(const Convolution *c) noexcept nogil:
    return ceil_div(c.layout.matrix.rows, MAX_RUNS)


cdef inline size_t limbs_in_run(const Convolution *c) noexcept nogil:
    return rows_in_run(c) * c.layout.matrix.width * c.layout.lanes * c.layout.matrix.digit_bits // 64


cdef void recombine_run(void *argument, size_t run, size_t worker) noexcept nogil:
    cdef Convolution *c = <Convolution *>argument
    cdef size_t start = run * limbs_in_run(c)
    c.transform.recombine(
        &c.layout.matrix, c.residues, run * rows_in_run(c), c.r + start, min(limbs_in_run(c), c.m + c.n - start),
        c.spills + run * NTT_SPILL_LIMBS,
    )


cdef void convolve_in_strips(Convolution *c) noexcept nogil:
    cdef Job *job = c.context.job
    cdef size_t total = c.m + c.n, runs = ceil_div(total, limbs_in_run(c)), prime, run, start
    cdef limb spills[MAX_RUNS * NTT_SPILL_LIMBS]
    for prime in range(<size_t>NTT_PRIMES):
        c.prime = prime
        spread(job, c.workers, forward_columns, c, strip_runs(c) * (2 if c.kind == ROWS_MULTIPLY else 1))
        spread(job, c.workers, convolve_row, c, c.layout.matrix.rows)
        if c.kind != ROWS_PREPARE:
            spread(job, c.workers, inverse_columns, c, strip_runs(c))
    if c.kind == ROWS_PREPARE:
        return
    c.spills = spills
    spread(job, c.workers, recombine_run, c, runs)
    for run in range(0 if interrupted(job) else runs - 1):
        start = (run + 1) * limbs_in_run(c)
        add_clipped(c.context.kernels, c.r + start, total - start, spills + run * NTT_SPILL_LIMBS, NTT_SPILL_LIMBS)


cdef void convolve_in_place(Convolution *c) noexcept nogil:
    """Each transform overruns its residues into the area that follows, which is not yet in use."""
    cdef const Matrix *matrix = &c.layout.matrix
    cdef limb spill[NTT_SPILL_LIMBS]
    cdef size_t prime
    for prime in range(<size_t>NTT_PRIMES):
        c.transform.forward_strip(matrix, prime, c.residues[prime], c.a, c.m, 0, NULL)
        if c.kind == ROWS_MULTIPLY:
            c.factor[prime] = c.residues[prime] + c.layout.residue_limbs
            c.transform.forward_strip(matrix, prime, c.factor[prime], c.b, c.n, 0, NULL)
        c.transform.convolve_rows(matrix, prime, c.kind, c.residues[prime], c.factor[prime], 0, matrix.rows, c.work)
        if c.kind != ROWS_PREPARE:
            c.transform.inverse_strip(matrix, prime, c.residues[prime], 0, NULL)
    if c.kind != ROWS_PREPARE:
        c.transform.recombine(matrix, c.residues, 0, c.r, c.m + c.n, spill)


cdef void convolve(Convolution *c, RowWork kind, limb *r, const limb *a, size_t m) noexcept nogil:
    c.kind, c.r, c.m = kind, r, m
    c.a = a
    count(c.context.job, TRANSFORMS, 1 if kind == ROWS_PREPARE else 3 if kind == ROWS_MULTIPLY else 2)
    if in_strips(&c.layout):
        convolve_in_strips(c)
    else:
        convolve_in_place(c)


cdef size_t transform_workers(const Context *context, const Layout *layout) noexcept nogil:
    return min(context.job.workers, layout.residue_limbs // THREAD_LIMBS) or 1 if in_strips(layout) else 1


cdef size_t areas_need(const Context *context, const Layout *layout, size_t areas) noexcept nogil:
    return ALIGNMENT_LIMBS + areas * layout.residue_limbs + transform_workers(context, layout) * layout.work_limbs


cdef void use_areas(Convolution *c, limb *scratch, size_t areas) noexcept nogil:
    cdef size_t prime
    scratch = <limb *>round_up(<uintptr_t>scratch, 8 * ALIGNMENT_LIMBS)
    for prime in range(<size_t>NTT_PRIMES):
        c.residues[prime] = scratch + prime * c.layout.residue_limbs
    c.work = scratch + areas * c.layout.residue_limbs


cdef void set_up(
    Convolution *c, const Step *step, const Context *context, Layout layout, const limb *b, size_t n
) noexcept nogil:
    c.context = context
    c.transform = (<const Limits *>step.data).transform
    c.b = b
    c.layout, c.workers, c.n = layout, transform_workers(context, &layout), n


cdef limb *prepare(Convolution *c, limb *scratch) noexcept nogil:
    """Transform b into the start of the scratch, and return the rest."""
    use_areas(c, scratch, NTT_PRIMES)
    c.factor = c.residues
    convolve(c, ROWS_PREPARE, NULL, c.b, c.n)
    return c.work


# A long a is cut into one segment for each thread, and a segment into chunks.
cdef struct Segments:
    const Convolution *prepared
    size_t m, length, count, need
    limb *r
    const limb *a
    limb *scratch


cdef Segments segments_for(const Context *context, const Layout *layout, size_t m, size_t n) noexcept nogil:
    cdef size_t chunks = ceil_div(m, layout.chunk), threads = 1
    if transform_workers(context, layout) == 1:
        threads = min(context.job.workers, chunks // 2, m // THREAD_LIMBS) or 1
    cdef size_t length = ceil_div(chunks, threads) * layout.chunk
    cdef size_t need = n + (layout.chunk + n if threads > 1 else 0) + areas_need(context, layout, NTT_PRIMES)
    return Segments(NULL, m, length, ceil_div(m, length), need, NULL, NULL, NULL)


cdef void multiply_segment(void *argument, size_t index, size_t worker) noexcept nogil:
    """The top n limbs of its product belong to the next segment, and are left at the start of its scratch."""
    cdef const Segments *segments = <const Segments *>argument
    cdef Convolution c = segments.prepared[0]
    cdef size_t n = c.n, start = index * segments.length, stop = min(start + segments.length, segments.m), length
    cdef limb *overlap = segments.scratch + index * segments.need
    cdef limb *aside = overlap + n
    cdef limb *product
    use_areas(&c, aside + (c.layout.chunk + n if segments.count > 1 else 0), NTT_PRIMES)
    clear(overlap, n)
    while start < stop and not interrupted(c.context.job):
        length = min(c.layout.chunk, stop - start)
        product = aside if start + length + n > stop and stop < segments.m else segments.r + start
        convolve(&c, ROWS_REUSE, product, segments.a + start, length)
        add(c.context.kernels, product, product, length + n, overlap, n)
        copy(segments.r + start, product, length)
        copy(overlap, product + length, n)
        start += length


cdef void multiply_chunks(Convolution *c, limb *r, const limb *a, size_t m, limb *scratch) noexcept nogil:
    cdef Segments segments = segments_for(c.context, &c.layout, m, c.n)
    cdef size_t i, start
    segments.prepared = c
    segments.a = a
    segments.r, segments.scratch = r, prepare(c, scratch)
    spread(c.context.job, segments.count, multiply_segment, &segments, segments.count)
    for i in range(0 if c.context.job.cancelled else segments.count - 1):
        start = (i + 1) * segments.length
        add(c.context.kernels, r + start, r + start, m + c.n - start, segments.scratch + i * segments.need, c.n)


cdef Layout choose_layout(const Step *step, const Context *context, size_t m, size_t n, bint whole) noexcept nogil:
    cdef const Limits *limits = <const Limits *>step.data
    cdef unsigned bits = digit_bits_for(n, limits.widest)
    return (layout_for if whole else cheapest_layout)(limits.transform.lanes, m, n, bits, context.job.workers > 1)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef Convolution c
    cdef size_t prime
    set_up(&c, step, context, choose_layout(step, context, m, n, m < 2 * n), b, n)
    if c.layout.chunk < m:
        multiply_chunks(&c, r, a, m, scratch)
        return
    use_areas(&c, scratch, NTT_PRIMES + (b != NULL))
    for prime in range(<size_t>NTT_PRIMES):
        c.factor[prime] = c.residues[NTT_PRIMES - 1] + c.layout.residue_limbs
    convolve(&c, ROWS_MULTIPLY if b else ROWS_SQUARE, r, a, m)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef Layout layout = choose_layout(step, context, m, n, m < 2 * n)
    cdef Segments segments
    if layout.chunk == m:
        return areas_need(context, &layout, NTT_PRIMES + (not square))
    segments = segments_for(context, &layout, m, n)
    return ALIGNMENT_LIMBS + NTT_PRIMES * layout.residue_limbs + segments.count * segments.need


cdef void run_shared(const Step *step, const Context *context, const Products *p, limb *scratch) noexcept nogil:
    cdef Convolution c
    cdef size_t i
    set_up(&c, step, context, choose_layout(step, context, p.m, p.n, True), row_at(p.b, 0), p.n)
    use_areas(&c, prepare(&c, scratch), NTT_PRIMES)
    for i in range(p.count):
        if interrupted(context.job):
            return
        convolve(&c, ROWS_REUSE, row_at(p.r, i), row_at(p.a, i), p.m)


cdef size_t need_shared(const Step *step, const Context *context, size_t m, size_t n) noexcept nogil:
    cdef Layout layout = choose_layout(step, context, m, n, True)
    # A row that goes in chunks already shares b among them.
    return areas_need(context, &layout, 2 * NTT_PRIMES) if choose_layout(step, context, m, n, False).chunk == m else 0


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    cdef size_t longest = (<const Limits *>step.data).longest
    return m if m + n <= longest else max(longest - min(n, longest), longest // 2)


def exact_digits(unsigned bits):
    """The most digits of this size that the short operand may have."""
    return most_digits(bits)


cdef class NumberTheoreticTransform(Algorithm):
    """For the running back end. The arguments let tests reach the limits of huge products with small ones."""

    cdef Limits limits

    def __init__(self, size_t longest=0, unsigned widest=64):
        cdef const Transform *transform = backend.kernels.transform
        cdef size_t digits = <size_t>NTT_MAX_SIDE * NTT_MAX_SIDE * transform.lanes
        transform.build_tables()
        self.limits.transform = transform
        self.limits.longest, self.limits.widest = longest or (digits - 2) * SHORTEST_DIGIT // 64, widest
        self.label("ntt")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.run_shared = run_shared
        self.step.need_shared = need_shared
        self.step.data = &self.limits
