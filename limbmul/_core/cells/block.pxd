# What an elementwise operation is to the driver.
from limbmul._core.arch.cells cimport LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arithmetic.workspace cimport Workspace


cdef enum:
    BLOCK_CELLS = 1024  # The cells of two operands and a result then take 24 KiB, and fit the first-level cache.
    SHORT_LIMBS = 8  # Up to here, loops of fixed length beat calls of the kernels.

cdef enum Fault:
    NO_FAULT
    ZERO_DIVISOR
    ZERO_MODULUS
    NO_INVERSE
    NEGATIVE_SHIFT
    NEGATIVE_EXPONENT
    NEGATIVE_RADICAND
    FLOAT_OVERFLOW

# Up to BLOCK_CELLS elements of each operand and result. Operands that an operation lacks repeat its last one.
cdef struct Block:
    const cell *x
    const cell *y
    const cell *z
    cell *r  # or bools or doubles
    cell *second_r
    size_t count
    LengthStats x_stats, y_stats
    limb *free  # for the limbs of the results
    Workspace *w
    int variant
    Fault fault
    size_t faulty  # the first element that has one

# The limbs that the results of one element may need, from its first and its last operand. It must cover every route
# through the kernels.
ctypedef double (*Bound)(cell x, cell z) noexcept nogil
# Nanoseconds for each limb of the operands and results, within a small factor.
ctypedef double (*Cost)(const Block *b) noexcept nogil
ctypedef void (*ElementKernel)(Block *b, size_t i) noexcept nogil
ctypedef void (*BlockKernel)(Block *b) noexcept nogil

# The part of an operation that runs without the GIL. It has one of the two kernels, and the other is null.
cdef struct Routine:
    ElementKernel element
    BlockKernel block
    Bound bound  # null if the operation makes no limbs
    Cost cost  # null if the kernel makes a single pass over the limbs
    int variant  # tells apart the operations that have one kernel


cdef inline void report(Block *b, size_t i, Fault fault) noexcept nogil:
    if not b.fault or i < b.faulty:
        b.fault, b.faulty = fault, i
