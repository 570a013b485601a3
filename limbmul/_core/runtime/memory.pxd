from limbmul._core.arch.kernels cimport limb


cdef extern from * nogil:
    """
    #ifdef NDEBUG
    #define EXACT_SIZES 0
    #else
    #define EXACT_SIZES 1
    #endif
    """
    const bint EXACT_SIZES  # A build with assertions allocates no more than is asked for, for the sanitizers.

cdef enum:
    MUCH_LIMBS = 1 << 23  # From 64 MiB on, asking whether a size fits costs nothing beside filling it.

# Working memory is aligned to 64 bytes, and no limbs are a null pointer.
cdef limb *allocate(size_t limbs) except? NULL
cdef void release(limb *memory) noexcept
# The same for limbs > 0, with null for a failure. tracemalloc does not see these, since telling it may take the GIL.
cdef limb *allocate_untracked(size_t limbs) noexcept nogil
cdef void release_untracked(limb *memory) noexcept nogil

cdef limb *allocate_values(size_t *limbs) noexcept
cdef void release_values(limb *memory) noexcept
cdef int refuse(double limbs, str what) except -1
cdef bint has_room(double limbs) noexcept nogil
cdef int require_much_memory(double limbs, str what) except -1


cdef inline int require_memory(double limbs, str what) except -1:
    """Refuse a size that cannot fit. The system might grant it, and kill the process once the pages are used."""
    return require_much_memory(limbs, what) if limbs >= <double>MUCH_LIMBS else 0
