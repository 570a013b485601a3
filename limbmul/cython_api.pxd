# limbmul's arithmetic for compiled loops. Write `from limbmul.cython_api cimport mul`; nothing needs to be linked.
#
# A number is a pointer and a length: that many limbs, least significant first, of which B = 2^64 is the base. It may
# have leading zeros, and a length of 0 stands for 0. Either operand may be the longer one.
#
# Every function runs on the calling thread, needs no GIL, and does not look for Ctrl-C. Threads may call them at once.
from libc.stdint cimport uint64_t


# What a function that returns an int gives if it fails. Its results are then unchanged.
cdef enum:
    NO_MEMORY = -1
    ZERO_DIVISOR = -2


# In this group, a result may overlap the operands in any way.

# r[0, m + n) = a b, and r[0, 2n) = a^2. They return 0 or NO_MEMORY.
cdef int mul(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil
cdef int sqr(uint64_t *r, const uint64_t *a, size_t n) noexcept nogil

# r[0, width) = the same modulo B^width, for any width.
cdef int mul_low(uint64_t *r, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil
cdef int sqr_low(uint64_t *r, size_t width, const uint64_t *a, size_t n) noexcept nogil

# acc[0, width) += a b, or -= a b, for width >= m + n. They return the carry or borrow, which is 0 or 1, or NO_MEMORY.
cdef int addmul(uint64_t *acc, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil
cdef int submul(uint64_t *acc, size_t width, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil

# q[0, m) = a // b, and then r[0, n) = a % b. Either may be NULL. It returns 0, ZERO_DIVISOR or NO_MEMORY.
cdef int divmod(uint64_t *q, uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil


# In this group, r has max(m, n) limbs. It may be an operand of that length, and must not overlap one otherwise. None of
# these can fail.

# r = a + b + carry, or a - b - borrow, where that is 0 or 1. They return the carry or borrow out of the top.
cdef int add(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n, int carry) noexcept nogil
cdef int sub(uint64_t *r, const uint64_t *a, size_t m, const uint64_t *b, size_t n, int borrow) noexcept nogil

# r = y + op floor(2^e x), for -64 < e < 64 and an op of 1 or -1. It returns the magnitude of what leaves the top.
cdef uint64_t sa(uint64_t *r, const uint64_t *x, size_t m, const uint64_t *y, size_t n, int e, int op) noexcept nogil

# The sign of a - b: -1, 0 or 1.
cdef int compare(const uint64_t *a, size_t m, const uint64_t *b, size_t n) noexcept nogil
