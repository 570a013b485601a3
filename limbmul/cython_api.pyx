"""limbmul's arithmetic for compiled loops. This module has only C functions, which cython_api.pxd describes."""

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN
from limbmul._core.algorithms.methods cimport bind_automatic, keep_automatic_ready
from limbmul._core.algorithms.short cimport multiply_to_width, need_to_width
from limbmul._core.arch cimport limbs
from limbmul._core.arch.kernels cimport SMALL_LIMBS, Kernels, Products, limb
from limbmul._core.arch.limbs cimport clear, decrement, increment, rows_of, trimmed
from limbmul._core.arithmetic.division cimport divide_padded
from limbmul._core.arithmetic.passes cimport combine_padded
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace, take
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.job cimport Job, begin_unpolled


cdef enum:
    STAGED_LIMBS = 128  # A result of up to so many limbs waits on the stack if it cannot go straight to its place.

cdef struct Call:
    Job job
    Context chain[MAX_CHAIN]
    Workspace w

keep_automatic_ready()


cdef inline Workspace *open_call(Call *call) noexcept nogil:
    begin_unpolled(&call.job)
    open_workspace(&call.w, bind_automatic(call.chain, &call.job))
    return &call.w


cdef inline int close_call(Call *call, int outcome) noexcept nogil:
    close_workspace(&call.w)
    return NO_MEMORY if call.job.cancelled else outcome


cdef inline bint overlap(const limb *x, size_t m, const limb *y, size_t n) noexcept nogil:
    return x < y + n and y < x + m


cdef inline void multiply_small(limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil:
    cdef Products p = Products(rows_of(r, 0), rows_of(a, 0), rows_of(b, 0), m, n, 1, False)
    backend.kernels.mul_small_low(&p, width)


cdef inline bint took_base_case(limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil:
    """Makes the product if one kernel does, without a job or scratch. r overlaps no operand.

    As in the core, n <= m <= width, and a null b asks for a square.
    """
    cdef const Kernels *k = backend.kernels
    if not n or m >= k.crossovers.dispatched:
        return False
    if width >= m + n:
        if b:
            k.mul(r, a, m, b, n)
        else:
            k.sqr(r, a, m)
        clear(r + m + n, width - m - n)
    elif m <= SMALL_LIMBS:
        multiply_small(r, width, a, m, b if b else a, n)
    else:
        k.mul_part(r, a, m, b if b else a, n, 0, width)
    return True


cdef inline int deliver(limb *r, size_t width, const limb *product, size_t n, int sign) noexcept nogil:
    """With a sign of 0, r becomes the product. Otherwise that is added or subtracted, and the carry is returned."""
    if sign:
        return combine_padded(backend.kernels, r, r, width, product, n, 0, sign < 0, 0)
    limbs.copy_padded(r, width, product, n)
    return 0


cdef int multiply_any(limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n, int sign) noexcept nogil:
    """As `deliver` of the product. Leading zeros cost nothing."""
    cdef limb staged[STAGED_LIMBS]
    cdef bint direct = not (sign or overlap(r, width, a, m) or (b and overlap(r, width, b, n)))
    m = trimmed(a, m)
    n = trimmed(b, n) if b else m
    if m < n:
        a, m, b, n = b, n, a, m
    cdef size_t length = min(width, m + n)
    if length <= STAGED_LIMBS and took_base_case(staged, length, a, m, b, n):
        return deliver(r, width, staged, length, sign)

    cdef Call call
    cdef Workspace *w = open_call(&call)
    cdef size_t need = need_to_width(w.context, length, m, n, b == NULL)
    cdef limb *scratch = take(w, need + (0 if direct else length))
    if not scratch:
        return close_call(&call, NO_MEMORY)
    cdef limb *product = r if direct else scratch + need
    multiply_to_width(w.context, product, length, a, m, b, n, scratch)
    return close_call(&call, deliver(r, width, product, length, sign))


cdef int multiply(limb *r, size_t width, const limb *a, size_t m, const limb *b, size_t n) noexcept nogil:
    """For operands in either order, of any lengths."""
    m, n = min(m, width), min(n, width)
    if not (m and n):  # An empty operand may be null.
        clear(r, width)
        return 0
    if m < n:
        a, m, b, n = b, n, a, m
    cdef bint is_apart = not (overlap(r, width, a, m) or overlap(r, width, b, n))
    if a == b and m == n:
        b = NULL
    return 0 if is_apart and took_base_case(r, width, a, m, b, n) else multiply_any(r, width, a, m, b, n, 0)


cdef inline int accumulate(
    limb *acc, size_t width, const limb *a, size_t m, const limb *b, size_t n, int sign
) noexcept nogil:
    cdef const Kernels *k = backend.kernels
    if m < n:
        a, m, b, n = b, n, a, m
    if not n:
        return 0
    if n > (<size_t>SMALL_LIMBS if sign > 0 else 1) or overlap(acc, width, a, m) or overlap(acc, width, b, n):
        return multiply_any(acc, width, a, m, b, n, sign)
    if sign > 0:
        return increment(acc + m + n, width - m - n, k.addmul(acc, a, m, b, n))
    return decrement(acc + m, width - m, k.submul_1(acc, acc, a, m, b[0]))


cdef int mul(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    return multiply(r, m + n, a, m, b, n)


cdef int sqr(uint64_t *r, const uint64_t *a, size_t n) noexcept nogil:
    return multiply(r, 2 * n, a, n, a, n)


cdef int mul_low(uint64_t *r, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    """Short numbers that wrap around are the usual case, and take little longer than choosing a kernel would."""
    if not (0 < width <= SMALL_LIMBS and m == n == width) or overlap(r, m, a, m) or overlap(r, m, b, m):
        return multiply(r, width, a, m, b, n)
    multiply_small(r, m, a, m, b, m)
    return 0


cdef int sqr_low(uint64_t *r, size_t width, const uint64_t *a, size_t n) noexcept nogil:
    return mul_low(r, width, a, n, a, n)


cdef int addmul(uint64_t *acc, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    return accumulate(acc, width, a, m, b, n, 1)


cdef int submul(uint64_t *acc, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    return accumulate(acc, width, a, m, b, n, -1)


cdef int divmod(uint64_t *q, uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    if not trimmed(b, n):
        return ZERO_DIVISOR
    cdef Call call
    divide_padded(open_call(&call), q, r, a, m, b, n)
    return close_call(&call, 0)


cdef int add(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n, int carry) noexcept nogil:
    return combine_padded(backend.kernels, r, a, m, b, n, 0, False, carry)


cdef int sub(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n, int borrow) noexcept nogil:
    return combine_padded(backend.kernels, r, a, m, b, n, 0, True, borrow)


cdef uint64_t sa(uint64_t *r, const uint64_t *x, size_t m, const uint64_t *y, size_t n, int e, int op) noexcept nogil:
    return combine_padded(backend.kernels, r, y, n, x, m, e, op < 0, 0)


cdef int compare(const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil:
    return limbs.compare(a, m, b, n)
