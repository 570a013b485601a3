"""The Cython interface for arrays of one axis that may be strided, and may overlap in any way.

Code that numba has cached calls these functions by name, also after an upgrade. So their names, their arguments and
`Vector` never change. Each takes its vectors, with the results first, and two numbers, and checks them all.
"""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from limbmul cimport cython_api as api


cdef enum:
    MOST_VECTORS = 4
    STAGED_LIMBS = 256  # Copies of up to so many limbs in all lie on the stack.
    WRONG_LENGTH = -3
    BAD_NUMBER = -4

cdef struct Vector:
    uint64_t *limbs
    size_t length
    ptrdiff_t stride  # in bytes

# It returns a carry, or a failure. The carry of `sa` is at most 2^63, and so is never taken for one.
ctypedef int64_t (*Call)(const Vector *v, int64_t first, int64_t second) noexcept nogil


cdef inline bint are_plain(const Vector *v, size_t count) noexcept nogil:
    cdef uintptr_t strays = 0
    cdef size_t i
    for i in range(count):
        strays |= <uintptr_t>v[i].limbs % 8 | (v[i].stride ^ 8)
    return not strays


cdef inline bint clash(const Vector *r, const Vector *x) noexcept nogil:
    """Whether plain vectors overlap without being the same, which a linear pass does not allow."""
    if r.limbs == x.limbs and r.length == x.length:
        return False
    return r.limbs < x.limbs + x.length and x.limbs < r.limbs + r.length


cdef inline bint suit_a_pass(const Vector *v) noexcept nogil:
    return are_plain(v, 3) and not (clash(v, v + 1) or clash(v, v + 2))


cdef void move(const Vector *to, const Vector *source) noexcept nogil:
    cdef ptrdiff_t i
    for i in range(<ptrdiff_t>to.length):
        memcpy(<char *>to.limbs + i * to.stride, <char *>source.limbs + i * source.stride, 8)


cdef int64_t on_copies(
    Call call, const Vector *v, size_t results, size_t count, int64_t first, int64_t second
) noexcept nogil:
    """Make the call again on plain copies of all the vectors, and copy its results back."""
    cdef uint64_t local[STAGED_LIMBS]
    cdef Vector copies[MOST_VECTORS]
    cdef size_t total = 0, used = 0, i
    for i in range(count):
        total += min(v[i].length, <size_t>1 << 56)  # A broadcast view may be so long that its bytes would overflow.
    cdef uint64_t *room = &local[0] if total <= STAGED_LIMBS else <uint64_t *>malloc(8 * total)
    if not room:
        return api.NO_MEMORY
    for i in range(count):
        copies[i] = Vector(room + used, v[i].length, 8)
        move(&copies[i], v + i)
        used += v[i].length
    cdef int64_t outcome = call(copies, first, second)
    for i in range(0 if outcome == api.NO_MEMORY or outcome == api.ZERO_DIVISOR else results):
        move(v + i, &copies[i])
    if room != local:
        free(room)
    return outcome


cdef int64_t mul(const Vector *v, int64_t width, int64_t workers) noexcept nogil:
    if <int64_t>v[0].length != width or workers < 1:
        return BAD_NUMBER if workers < 1 else WRONG_LENGTH
    if not are_plain(v, 3):
        return on_copies(mul, v, 1, 3, width, workers)
    return api.mul_low(v[0].limbs, width, v[1].limbs, v[1].length, v[2].limbs, v[2].length)


cdef int64_t accumulate(const Vector *v, int64_t sign, int64_t workers) noexcept nogil:
    if v[0].length < v[1].length + v[2].length or workers < 1:
        return BAD_NUMBER if workers < 1 else WRONG_LENGTH
    if not are_plain(v, 3):
        return on_copies(accumulate, v, 1, 3, sign, workers)
    if sign > 0:
        return api.addmul(v[0].limbs, v[0].length, v[1].limbs, v[1].length, v[2].limbs, v[2].length)
    return api.submul(v[0].limbs, v[0].length, v[1].limbs, v[1].length, v[2].limbs, v[2].length)


cdef int64_t combine(const Vector *v, int64_t sign, int64_t carry) noexcept nogil:
    if v[0].length != max(v[1].length, v[2].length) or carry >> 1:
        return BAD_NUMBER if carry >> 1 else WRONG_LENGTH
    if not suit_a_pass(v):
        return on_copies(combine, v, 1, 3, sign, carry)
    if sign > 0:
        return api.add(v[0].limbs, v[1].limbs, v[1].length, v[2].limbs, v[2].length, carry)
    return api.sub(v[0].limbs, v[1].limbs, v[1].length, v[2].limbs, v[2].length, carry)


cdef int64_t sa(const Vector *v, int64_t e, int64_t op) noexcept nogil:
    if not (-64 < e < 64 and op in (1, -1)):
        return BAD_NUMBER
    if v[0].length != max(v[1].length, v[2].length):
        return WRONG_LENGTH
    if not suit_a_pass(v):
        return on_copies(sa, v, 1, 3, e, op)
    return api.sa(v[0].limbs, v[1].limbs, v[1].length, v[2].limbs, v[2].length, e, op)


cdef int64_t compare(const Vector *v, int64_t first, int64_t second) noexcept nogil:
    """One more than the sign, so that it is no failure."""
    if not are_plain(v, 2):
        return on_copies(compare, v, 0, 2, first, second)
    return 1 + api.compare(v[0].limbs, v[0].length, v[1].limbs, v[1].length)


cdef int64_t divide(const Vector *v, int64_t first, int64_t second) noexcept nogil:
    if v[0].length != v[2].length or v[1].length != v[3].length:
        return WRONG_LENGTH
    if not are_plain(v, 4):
        return on_copies(divide, v, 2, 4, first, second)
    return api.divmod(v[0].limbs, v[1].limbs, v[2].limbs, v[2].length, v[3].limbs, v[3].length)


FAILURES = {"memory": api.NO_MEMORY, "divisor": api.ZERO_DIVISOR, "length": WRONG_LENGTH, "number": BAD_NUMBER}
ADDRESSES = {
    "mul": <uintptr_t>mul, "accumulate": <uintptr_t>accumulate, "combine": <uintptr_t>combine, "sa": <uintptr_t>sa,
    "compare": <uintptr_t>compare, "divide": <uintptr_t>divide,
}
