# cells.h documents each of these.
from libc.stdint cimport int64_t

from limbmul._core.arch.kernels cimport Kernels, Rows, limb


cdef extern from "cells.h" nogil:
    """
    #define cell_kernels(kernels) ((kernels)->cells)
    """
    ctypedef int64_t cell
    const limb CELL_ADDRESS
    const limb CELL_SIGN

    enum:
        SMALL_BITS "CELL_SMALL_BITS"
        LONG "CELL_LONG"
        CELL_LANE_LIMBS, CELL_FACTOR_LIMBS
        OVERRUN "CELL_OVERRUN"
        CELLS_LESS, CELLS_EQUAL, CELLS_GREATER

    ctypedef struct LengthStats:
        size_t total, widest
        bint any_negative

    ctypedef enum Combination:
        CELLS_ADD, CELLS_SUBTRACT, CELLS_AND, CELLS_OR, CELLS_XOR, CELLS_SHIFT_DOWN, CELLS_REDUCE

    struct CellKernels:
        LengthStats (*length_stats)(const cell *, size_t) noexcept nogil
        size_t (*combine)(Combination, cell *, const cell *, const cell *, size_t, limb **) noexcept nogil
        void (*accumulate)(cell *, const cell *, size_t, size_t, limb **) noexcept nogil
        size_t (*compare)(char *, const cell *, const cell *, size_t, int) noexcept nogil
        size_t (*pick)(cell *, const cell *, const cell *, size_t, int) noexcept nogil
        void (*multiply)(cell *, const cell *, const cell *, size_t, limb **) noexcept nogil
        void (*divide)(cell *, cell *, const cell *, size_t, cell, size_t, limb **) noexcept nogil
        void (*stage)(limb *, size_t, const cell *, size_t) noexcept nogil
        void (*keep_quotients)(
            cell *, cell *, Rows, size_t, Rows, size_t, const cell *, cell, size_t, limb **
        ) noexcept nogil

    void load_padded(limb *x, cell c, size_t n) noexcept
    const CellKernels *cell_kernels(const Kernels *kernels) noexcept
