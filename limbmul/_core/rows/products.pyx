"""Running a method on one pair of numbers, or on every row of a batch."""

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Choice, choose
from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_to_width, multiply_rows, product_nanoseconds
from limbmul._core.algorithms.short cimport multiply_to_width, need_to_width
from limbmul._core.arch.kernels cimport LANE_LIMBS, LANE_ROWS, SMALL_LIMBS, Products, Rows
from limbmul._core.arch.limbs cimport ceil_div, clear
from limbmul._core.rows.batch cimport Batch, dtype_of, items_in
from limbmul._core.runtime.job cimport drop_gil, finish, is_brief, schedule, take_gil
from limbmul._core.runtime.memory cimport EXACT_SIZES, allocate, release

cnp.import_array()


cdef enum:
    SHARED_ROWS = 64  # Preparing b once for this many rows leaves 1/64 of its cost.
    STACK_SCRATCH_LIMBS = 1700  # for 88 limbs on avx2. Beyond that, allocating takes under 5% of the time.


cdef inline double row_nanoseconds(size_t width, size_t m, size_t n) noexcept:
    return max(product_nanoseconds(m, n), 0.25 * width)  # Padding may be most of the work.


cdef bint took_stack(const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n) noexcept:
    """Makes a brief product with one look at the method, if its scratch fits the stack."""
    cdef limb scratch[STACK_SCRATCH_LIMBS]
    cdef bint swapped = m < n, square = b == NULL
    a, b, m, n = b if swapped else a, a if swapped else b, max(m, n), min(m, n)
    cdef Choice choice = choose(context, m, n, square)
    if choice.piece < m or (choice.step.need and EXACT_SIZES):
        return False
    if choice.step.need and choice.step.need(choice.step, choice.below, m, n, square) > STACK_SCRATCH_LIMBS:
        return False
    choice.step.run(choice.step, choice.below, r, a, m, b, n, scratch)
    return True


cdef int multiply_pair(
    Job *job, Method method, limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n
) except -1:
    """r[0, width) = a b modulo B^width, or a square if b is null, of any lengths in any order."""
    cdef Context chain[MAX_CHAIN]
    cdef double nanoseconds = row_nanoseconds(width, m, n)
    cdef const Context *context = method.bind(chain, job)
    if is_brief(nanoseconds) and m and n and width >= m + n and not job.recorder and took_stack(context, r, a, m, b, n):
        clear(r + m + n, width - m - n)
        return 0

    schedule(job, nanoseconds, 1, nanoseconds)
    cdef limb *scratch = allocate(need_to_width(context, width, m, n, b == NULL))
    drop_gil(job)
    multiply_to_width(context, r, width, a, m, b, n, scratch)
    take_gil(job)
    release(scratch)
    return finish(job)


cdef struct ProductRows:  # in the order in which they join the batch
    Rows a, b, r


cdef void multiply_block(void *argument, const Rows *operands, size_t count, limb *scratch) noexcept nogil:
    cdef const Multiplier *multiplier = <const Multiplier *>argument
    cdef const ProductRows *rows = <const ProductRows *>operands
    cdef Products p = Products(rows.r, rows.a, rows.b, multiplier.m, multiplier.n, count, multiplier.square)
    multiply_rows(multiplier, &p, scratch)


cdef inline bint is_one_row(cnp.ndarray limbs) noexcept:
    cdef int axis
    for axis in range(cnp.PyArray_NDIM(limbs) - 1):
        if cnp.PyArray_DIM(limbs, axis) > 1 and cnp.PyArray_STRIDE(limbs, axis):
            return False
    return True


cdef cnp.ndarray multiply_arrays(Job *job, Method method, cnp.ndarray a, cnp.ndarray b, size_t items, object out):
    """The low `items` of the broadcast products of limbs of one dtype, or of the squares of a if b is None.

    Neither operand takes more 64-bit limbs than the result.
    """
    cdef Context chain[MAX_CHAIN]
    cdef bint square = b is None
    if square:
        b = a
    elif items_in(a) < items_in(b) or (items_in(a) == items_in(b) and is_one_row(a)):
        a, b = b, a

    cdef Batch batch = Batch()
    cdef size_t m = batch.read(a), n = batch.read(b), width = ceil_div(items * cnp.PyArray_ITEMSIZE(a), 8)
    if m <= SMALL_LIMBS and m < width < m + n:
        width = m + n  # The unrolled kernels make halves and wholes. Staging drops the rest for less than others cost.
    out = batch.write(dtype_of(a), items, width, out)
    batch.plan_threads(job, row_nanoseconds(width, m, n))
    cdef Multiplier multiplier = multiplier_to_width(
        method.bind(chain, job), method.automatic, width, m, n, square, batch.rows, is_one_row(b)
    )
    batch.least_block = SHARED_ROWS if multiplier.shared else LANE_ROWS if n <= LANE_LIMBS else 1
    batch.run(job, multiply_block, &multiplier, multiplier.capacity)
    return out
