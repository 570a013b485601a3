"""A prepared modulus, and the routine that runs any loop over its residues."""

cimport cython
from cpython.number cimport PyNumber_Index
from cpython.ref cimport Py_INCREF

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.kernels cimport LANE_ROWS
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.modular cimport RING_NUMBERS, form_for, prepare_ring, product_cost
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.convert.ints cimport bits_in, limbs_in, read_int
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.job cimport Job, begin, finish, run_tasks, schedule
from limbmul._core.runtime.memory cimport allocate, release, require_memory

import weakref
from collections import deque

import numpy as np

cnp.import_array()


cdef extern from "numpy/arrayobject.h":
    object PyArray_NewFromDescr(
        type kind, cnp.dtype dtype, int axes, const cnp.npy_intp *extents, const cnp.npy_intp *strides, void *data,
        int flags, void *base,
    )


cdef enum:
    TASK_NANOSECONDS = 200_000  # It dwarfs opening a workspace.
    RECENT_MODULI = 32
    LONGEST_RECENT = 1024  # limbs, so that those moduli keep under 2 MB

# Arrays have the same modulus exactly if they have the same Modulus. One stays prepared while it is in use or recent.
cdef object prepared = weakref.WeakValueDictionary(), recent = deque(maxlen=RECENT_MODULI)

cdef struct Tasks:
    const Work *work
    const Context *context
    const Ring *ring
    size_t parts
    bint refused


@cython.no_gc
cdef class Modulus:
    def __dealloc__(self):
        release(self.ring.m)


cdef void prepare(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    prepare_ring(c.w, c.ring)


cdef Modulus new_modulus(object value):
    cdef Modulus modulus = Modulus.__new__(Modulus)
    cdef Ring *ring = &modulus.ring
    ring.bits = bits_in(value - 1) or 1
    ring.n = ceil_div(ring.bits, 64)
    modulus.value, modulus.dtype = value, np.dtype((np.void, 8 * ring.n))
    ring.m = allocate(RING_NUMBERS * ring.n)
    read_int(ring.m, limbs_in(value), value)  # The top limb of B^n lands in the next number, and is then overwritten.
    ring.form = form_for(ring.m, limbs_in(value))
    ring.unit, ring.one = ring.m + ring.n, ring.m + 2 * ring.n
    ring.radix_square, ring.inverse = ring.m + 3 * ring.n, ring.m + 4 * ring.n

    modulus.block = round_up(BLOCK_LIMBS // ring.n or 1, LANE_ROWS)
    modulus.sum_cost, modulus.product_cost = 0.4 * ring.n, product_cost(backend.kernels, ring)
    cdef Work work = Work(prepare, NULL, 1, 1, 0, 0)
    run_work(modulus, &work)
    return modulus


cpdef Modulus modulus_of(object value):
    try:
        value = int(PyNumber_Index(value))
    except TypeError:
        raise TypeError(f"a modulus must be an integer, not {type(value).__name__}") from None
    if value < 1:
        shown = "0" if value == 0 else "negative"
        raise ValueError(f"a modulus must be at least 1, but is {shown}; for plain integers, leave it out")
    modulus = prepared.get(value)
    if modulus is None:
        modulus = prepared.setdefault(value, new_modulus(value))
        if limbs_in(value) <= LONGEST_RECENT:
            recent.append(modulus)
    return modulus


cdef cnp.ndarray new_items(cnp.dtype dtype, Dimensions shape):
    cdef double limbs = dtype.itemsize / 8.0
    cdef int axis
    for axis in range(shape.axes):
        limbs *= shape.extents[axis]
    require_memory(limbs, "the result")
    Py_INCREF(dtype)
    return PyArray_NewFromDescr(cnp.ndarray, dtype, shape.axes, shape.extents, NULL, NULL, 0, NULL)


cdef void run_task(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef Tasks *tasks = <Tasks *>argument
    cdef const Work *work = tasks.work
    cdef Workspace w
    open_workspace(&w, tasks.context)
    cdef Calculator c = Calculator(&w, tasks.ring, work.width, False)
    work.loop(&c, work.argument, index * tasks.parts, min((index + 1) * tasks.parts, work.parts))
    close_workspace(&w)
    if c.refused:
        tasks.refused = True


cdef bint run_work(Modulus modulus, const Work *work) except -1:
    """Returns False if a residue had no inverse."""
    cdef Context chain[MAX_CHAIN]
    cdef Method products = automatic()
    cdef Job job
    begin(&job, None)
    cdef Tasks tasks = Tasks(work, products.bind(chain, &job), &modulus.ring, work.parts, False)
    cdef double nanoseconds = work.parts * work.part_nanoseconds
    cdef size_t count = work.parts != 0
    if nanoseconds > <double>TASK_NANOSECONDS:
        tasks.parts = round_up(<size_t>(<double>TASK_NANOSECONDS / work.part_nanoseconds) or 1, work.least_parts)
        count = ceil_div(work.parts, tasks.parts)
    schedule(&job, nanoseconds, count, min(tasks.parts, work.parts) * work.part_nanoseconds)
    run_tasks(&job, run_task, &tasks, count)
    finish(&job)
    return not tasks.refused
