"""Multiplication by a number-theoretic transform modulo three primes: whole, in chunks, or with a shared b."""

from math import log2

from limbmul._core.algorithms.context cimport Algorithm, Context, Step
from limbmul._core.arch.kernels cimport (
    NTT_MAX_SIDE, NTT_PRIMES, ROWS_MULTIPLY, ROWS_PREPARE, ROWS_REUSE, ROWS_SQUARE, Products, RowFactors, Transform,
    limb, row_at,
)
from limbmul._core.arch.limbs cimport add, ceil_div, clear, copy, increment
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode
from limbmul._core.runtime.job cimport interrupted, spread
from limbmul._core.runtime.recorder cimport WORD_PRODUCTS, count

from limbmul._core.algorithms.counts import Counts

include "ntt_layout.pxi"
include "ntt_convolution.pxi"
include "ntt_spectra.pxi"


cdef struct Limits:
    const Transform *transform
    size_t longest  # the most limbs of a product in one transform
    unsigned widest  # digit


cdef inline const Transform *transform_of(const Step *step) noexcept nogil:
    return (<const Limits *>step.data).transform


cdef void set_up(
    Convolution *c, const Transform *transform, const Context *context, Layout layout, const limb *b, size_t n
) noexcept nogil:
    c.context = context
    c.transform = transform
    c.b = b
    c.a_signs = c.b_signs = NULL
    c.width = 0
    c.layout, c.workers, c.n = layout, transform_workers(context, &layout), n


# A long a is cut into one stretch for each thread, and a stretch into chunks.
cdef struct Stretches:
    const Convolution *prepared
    size_t m, length, count, need
    limb *r
    const limb *a
    limb *scratch


cdef Stretches stretches_for(const Context *context, const Layout *layout, size_t m, size_t n) noexcept nogil:
    cdef size_t chunks = ceil_div(m, layout.chunk), threads = 1
    if transform_workers(context, layout) == 1:
        threads = min(context.job.workers, chunks // 2, m // THREAD_LIMBS) or 1
    cdef size_t length = ceil_div(chunks, threads) * layout.chunk
    cdef size_t need = n + (layout.chunk + n if threads > 1 else 0) + areas_need(context, layout, False)
    return Stretches(NULL, m, length, ceil_div(m, length), need, NULL, NULL, NULL)


cdef void multiply_stretch(void *argument, size_t index, size_t worker) noexcept nogil:
    """The top n limbs of its product belong to the next stretch, and are left at the start of its scratch."""
    cdef const Stretches *stretches = <const Stretches *>argument
    cdef Convolution c = stretches.prepared[0]
    cdef size_t n = c.n, start = index * stretches.length, stop = min(start + stretches.length, stretches.m), length
    cdef limb *overlap = stretches.scratch + index * stretches.need
    cdef limb *aside = overlap + n
    cdef limb *product
    use_areas(&c, aside + (c.layout.chunk + n if stretches.count > 1 else 0), False)
    clear(overlap, n)
    while start < stop and not interrupted(c.context.job):
        length = min(c.layout.chunk, stop - start)
        product = aside if start + length + n > stop and stop < stretches.m else stretches.r + start
        convolve(&c, ROWS_REUSE, product, length + n, stretches.a + start, length)
        add(c.context.kernels, product, product, length + n, overlap, n)
        copy(stretches.r + start, product, length)
        copy(overlap, product + length, n)
        start += length


cdef void multiply_chunks(Convolution *c, limb *r, const limb *a, size_t m, limb *scratch) noexcept nogil:
    cdef Stretches stretches = stretches_for(c.context, &c.layout, m, c.n)
    cdef size_t i, start
    stretches.prepared = c
    stretches.a = a
    stretches.r, stretches.scratch = r, prepare(c, scratch)
    spread(c.context.job, stretches.count, multiply_stretch, &stretches, stretches.count)
    for i in range(0 if c.context.job.cancelled else stretches.count - 1):
        start = (i + 1) * stretches.length
        add(c.context.kernels, r + start, r + start, m + c.n - start, stretches.scratch + i * stretches.need, c.n)


cdef inline unsigned digit_bits(const Step *step, size_t n) noexcept nogil:
    return digit_bits_for(n, (<const Limits *>step.data).widest)


cdef inline bint has_threads(const Context *context) noexcept nogil:
    return context.job.workers > 1


cdef Layout choose_layout(const Step *step, bint threaded, size_t m, size_t n, bint whole) noexcept nogil:
    cdef size_t lanes = transform_of(step).lanes
    return (layout_for if whole else cheapest_layout)(lanes, m, n, digit_bits(step, n), threaded)


cdef inline size_t peeled(const Step *step, size_t m, size_t n, bint square) noexcept nogil:
    """The top limbs of a that are left to schoolbook."""
    return overhang(m, n, digit_bits(step, n)) // (1 + square)


cdef void add_top_rows(
    const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n, size_t top
) noexcept nogil:
    """Completes r, which holds the product or the square of a without its top limbs."""
    cdef size_t low = m - top
    if b:
        clear(r + low + n, top)
    else:
        clear(r + 2 * low, 2 * top)
        increment(r + 2 * low + top, top, context.kernels.addmul(r + low, a, low, a + low, top))
    context.kernels.addmul(r + low, b if b else a, n, a + low, top)
    count(context.job, WORD_PRODUCTS, top * (n if b else n + low))


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef Convolution c
    cdef size_t top = peeled(step, m, n, b == NULL), low = m - top, other = n if b else low
    cdef Layout layout = choose_layout(step, has_threads(context), low, other, m < 2 * n)
    set_up(&c, transform_of(step), context, layout, b, other)
    if c.layout.chunk < low:
        multiply_chunks(&c, r, a, low, scratch)
    else:
        use_areas(&c, scratch, b != NULL)
        convolve(&c, ROWS_MULTIPLY if b else ROWS_SQUARE, r, low + other, a, low)
    if top:
        add_top_rows(context, r, a, m, b, n, top)


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef size_t low = m - peeled(step, m, n, square)
    cdef Layout layout = choose_layout(step, has_threads(context), low, low if square else n, m < 2 * n)
    if layout.chunk == low:
        return areas_need(context, &layout, not square)
    cdef Stretches stretches = stretches_for(context, &layout, low, n)
    return ALIGNMENT_LIMBS + NTT_PRIMES * layout.residue_limbs + stretches.count * stretches.need


cdef void run_shared(const Step *step, const Context *context, const Products *p, limb *scratch) noexcept nogil:
    cdef Convolution c
    cdef size_t i
    cdef Layout layout = choose_layout(step, has_threads(context), p.m, p.n, True)
    set_up(&c, transform_of(step), context, layout, row_at(p.b, 0), p.n)
    use_areas(&c, prepare(&c, scratch), False)
    for i in range(p.count):
        if interrupted(context.job):
            return
        convolve(&c, ROWS_REUSE, row_at(p.r, i), p.m + p.n, row_at(p.a, i), p.m)


cdef size_t need_shared(const Step *step, const Context *context, size_t m, size_t n) noexcept nogil:
    cdef Layout layout = choose_layout(step, has_threads(context), m, n, True)
    # A row that goes in chunks already shares b among them.
    if choose_layout(step, has_threads(context), m, n, False).chunk < m:
        return 0
    return NTT_PRIMES * layout.residue_limbs + areas_need(context, &layout, False)


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    cdef size_t longest = (<const Limits *>step.data).longest
    return m if m + n <= longest else max(longest - min(n, longest), longest // 2)


def exact_digits(unsigned bits):
    """The most digits of this size that the short operand may have."""
    return most_digits(bits)


def transform_counts(m, n):
    """Three transforms of the whole product, or two for each chunk of about seven times n."""
    whole = 3 * (m + n) * (log2(m + n) + 3)
    chunked = (2.2 * 8 / 7 * m + 8 * n) * (log2(8 * n) + 3)
    return Counts({}, transformed_limbs=min(whole, chunked), calls=30)


cdef class NumberTheoreticTransform(Algorithm):
    """For the running back end. The arguments let tests reach the limits of huge products with small ones."""

    cdef Limits limits

    def __init__(self, size_t longest=0, unsigned widest=64):
        cdef const Transform *transform = backend.kernels.transform
        cdef size_t digits = longest_transform(transform)
        build_tables(transform)
        self.limits.transform = transform
        self.limits.longest, self.limits.widest = longest or (digits - 2) * SHORTEST_DIGIT // 64, widest
        self.label("ntt")
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.run_shared = run_shared
        self.step.need_shared = need_shared
        self.step.data = &self.limits

    def layout(self, size_t m, size_t n, bint threaded):
        """For a product: the bits of a digit, the limbs of a in one transform, and whether that goes in strips."""
        cdef unsigned bits = digit_bits(&self.step, n)
        cdef Layout layout = choose_layout(&self.step, threaded, m - peeled(&self.step, m, n, False), n, m < 2 * n)
        return bits, layout.chunk, in_strips(&layout)

    def counts(self, m, n):
        return transform_counts(m, n)
