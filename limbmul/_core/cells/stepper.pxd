cimport cython

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.arch.cells cimport cell
from limbmul._core.arithmetic.workspace cimport Workspace
from limbmul._core.cells.block cimport Block
from limbmul._core.cells.driver cimport Operation
from limbmul._core.cells.store cimport Store
from limbmul._core.runtime.job cimport Job


@cython.final
cdef class Stepper:
    cdef Operation operation
    cdef Store store
    cdef Method method
    cdef Job job
    cdef Context chain[MAX_CHAIN]
    cdef Workspace w
    cdef size_t steps

    cdef int run(self, Block *b, cell *results, const cell *x, const cell *y, size_t count) except -1
    cdef cell step(self, cell x, cell y) except? 0
    cdef size_t add_up(self, cell *terms, size_t count) except? 0
    cdef int count_steps(self, size_t count, bint slow) except -1
