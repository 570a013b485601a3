"""Working memory, and the refusal of sizes that cannot fit.

Faulting in fresh pages can take as long as the transform that runs in them, so two areas of bounded size
are kept for the next calls. So are a few areas that held values: malloc hands those of an expression's temporaries
back to the system, and faulting them in again takes twice as long as the arithmetic.
"""

from libc.stdint cimport uintptr_t
from libc.stdlib cimport free
from posix.stdlib cimport posix_memalign


cdef extern from * nogil:
    """
    #include <sys/mman.h>
    #ifdef MADV_HUGEPAGE
    #define ask_for_huge_pages(start, bytes) madvise(start, bytes, MADV_HUGEPAGE)
    #else
    #define ask_for_huge_pages(start, bytes) ((void)0)
    #endif
    #define try_lock(flag) (!__atomic_test_and_set(flag, __ATOMIC_ACQUIRE))
    #define unlock(flag) __atomic_clear(flag, __ATOMIC_RELEASE)
    """
    void ask_for_huge_pages(void *start, size_t size) noexcept
    bint try_lock(char *flag) noexcept
    void unlock(char *flag) noexcept
    int PyTraceMalloc_Track(unsigned domain, uintptr_t memory, size_t size) noexcept
    int PyTraceMalloc_Untrack(unsigned domain, uintptr_t memory) noexcept


cdef enum:
    HEADER_LIMBS = 8  # An area starts with its capacity, and keeps its alignment after it.
    # These bound what an idle process keeps, as docs/limits.md promises: 16 MiB in one area, and 32 MiB of values.
    KEPT_LIMBS = 1 << 21
    RETIRED_LIMBS = 1 << 22
    RETIRED_AREAS = 8  # enough for the temporaries of one expression
    TRACEMALLOC_DOMAIN = 0x6c696d62  # "limb" in ASCII
    HUGE_PAGE = 1 << 21  # in bytes, on x86-64 and on ARM with 4 KiB pages

# Nobody waits for the lock: a thread that finds it taken does without the kept areas.
cdef char lock = 0
cdef limb *smaller = NULL
cdef limb *larger = NULL

cdef limb *retired[RETIRED_AREAS]  # The newest is first. The GIL guards them.

cdef double most_limbs = 2.0**56  # until a size is large enough to ask the system


cdef inline size_t capacity(const limb *area) noexcept nogil:
    return area[0] if area else 0


cdef limb *new_area(size_t limbs) noexcept nogil:
    cdef void *area = NULL
    cdef size_t size = (HEADER_LIMBS + limbs) * sizeof(limb)
    if limbs >> 56 or posix_memalign(&area, HUGE_PAGE if size >= HUGE_PAGE else 64, size):
        return NULL
    if size >= HUGE_PAGE:
        ask_for_huge_pages(area, size)
    (<limb *>area)[0] = limbs
    return <limb *>area


cdef limb *allocate_untracked(size_t limbs) noexcept nogil:
    global smaller, larger
    cdef limb *area = NULL
    if try_lock(&lock):
        if limbs <= capacity(smaller):
            area, smaller = smaller, NULL
        elif limbs <= capacity(larger):
            area, larger, smaller = larger, smaller, NULL
        unlock(&lock)
    if not area:
        area = new_area(limbs)
    return area + HEADER_LIMBS if area else NULL


cdef limb *allocate(size_t limbs) except? NULL:
    cdef limb *memory = allocate_untracked(limbs) if limbs else NULL
    if limbs and not memory:
        refuse(limbs, "working memory")
    if memory:
        PyTraceMalloc_Track(TRACEMALLOC_DOMAIN, <uintptr_t>memory, limbs * sizeof(limb))
    return memory


cdef void release(limb *memory) noexcept:
    if memory:
        PyTraceMalloc_Untrack(TRACEMALLOC_DOMAIN, <uintptr_t>memory)
        release_untracked(memory)


cdef void release_untracked(limb *memory) noexcept nogil:
    global smaller, larger
    cdef limb *area = memory - HEADER_LIMBS
    if capacity(area) <= KEPT_LIMBS and not EXACT_SIZES and try_lock(&lock):
        if capacity(smaller) < capacity(area):
            area, smaller = smaller, area
        if capacity(smaller) > capacity(larger):
            smaller, larger = larger, smaller
        unlock(&lock)
    free(area)


cdef void drop_retired(size_t spared_limbs) noexcept:
    """Free the retired areas, but for the newest ones that have `spared_limbs` in all at most."""
    cdef size_t total = 0, i
    for i in range(<size_t>RETIRED_AREAS):
        total += capacity(retired[i])
        if total > spared_limbs:
            free(retired[i])
            retired[i] = NULL


cdef limb *allocate_values(size_t *limbs) noexcept:
    """An area that may live long, and so is at most an eighth too large. Sets its true size, or returns null."""
    cdef limb *area = NULL
    cdef size_t i
    for i in range(<size_t>RETIRED_AREAS):
        if not area and limbs[0] <= capacity(retired[i]) <= limbs[0] + limbs[0] // 8:
            area, retired[i] = retired[i], NULL
    if not area:
        area = new_area(limbs[0])
    if not area:
        drop_retired(0)
        area = new_area(limbs[0])
    if not area:
        return NULL
    limbs[0] = capacity(area)
    PyTraceMalloc_Track(TRACEMALLOC_DOMAIN, <uintptr_t>(area + HEADER_LIMBS), limbs[0] * sizeof(limb))
    return area + HEADER_LIMBS


cdef void release_values(limb *memory) noexcept:
    cdef limb *area = memory - HEADER_LIMBS
    cdef size_t i
    PyTraceMalloc_Untrack(TRACEMALLOC_DOMAIN, <uintptr_t>memory)
    if capacity(area) <= KEPT_LIMBS and not EXACT_SIZES:
        for i in range(<size_t>RETIRED_AREAS):  # The older ones move down as far as the first gap.
            if area:
                area, retired[i] = retired[i], area
        drop_retired(RETIRED_LIMBS)
    free(area)


cdef int refuse(double limbs, str what) except -1:
    size = 8 * limbs / 2**20
    for unit in ("MiB", "GiB", "TiB", "PiB", "EiB"):
        if size < 1024 or unit == "EiB":
            raise MemoryError(f"cannot allocate {size:.4g} {unit} for {what}")
        size /= 1024


cdef bint has_room(double limbs) noexcept nogil:
    if limbs < <double>MUCH_LIMBS or limbs > most_limbs:
        return limbs <= most_limbs
    cdef limb *trial = new_area(<size_t>limbs)
    free(trial)
    return trial != NULL


cdef int require_much_memory(double limbs, str what) except -1:
    global most_limbs
    from limbmul._core.runtime.capacity import memory_bytes

    most_limbs = min(memory_bytes() / 8, 2.0**56)
    return 0 if has_room(limbs) else refuse(limbs, what)


def require(double limbs, str what):
    require_memory(limbs, what)
