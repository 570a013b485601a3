"""Running a compiled method under observation: traced, timed, or in memory that the caller lays out."""

cimport numpy as cnp
from cpython.object cimport PyObject

from limbmul._core.algorithms.context cimport Context, multiply, need
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport resolve_split
from limbmul._core.algorithms.multiplier cimport Multiplier, multiplier_for, multiply_rows
from limbmul._core.algorithms.short cimport HIGH, LOW, multiply_short, short_need
from limbmul._core.arch.kernels cimport Products, Rows, limb
from limbmul._core.arithmetic.factors cimport multiply_pairs, subtract_product
from limbmul._core.arithmetic.halves cimport multiply_high
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.rows.products cimport multiply_pair
from limbmul._core.runtime.job cimport Job, begin, finish, interrupted
from limbmul._core.runtime.memory cimport allocate, release

cnp.import_array()


cdef limb *data(cnp.ndarray limbs) except? NULL:
    if limbs is None:
        return NULL
    if not (cnp.PyArray_ISCARRAY_RO(limbs) and cnp.PyArray_TYPE(limbs) == cnp.NPY_UINT64):
        raise TypeError("a probe takes contiguous uint64 limbs")
    return <limb *>cnp.PyArray_DATA(limbs)


def compiled(method, split, size_t m, size_t n):
    """The Method that `mul` settles on for many products of this shape."""
    return resolve_split(method, split, m, n, 1 << 40)


def scratch_limbs(Method method, size_t m, size_t n, bint square, workers=1):
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    begin(&job, workers)
    return need(method.bind(chain, &job), m, n, square)


def trace(Method method, recorder, cnp.ndarray r, cnp.ndarray a, cnp.ndarray b):
    """r = a b, or a^2 if b is None, with each step and pass reported to the recorder."""
    cdef Job job
    begin(&job, 1)
    job.recorder = <PyObject *>recorder
    multiply_pair(&job, method, data(r), len(r), data(a), len(a), data(b), len(a if b is None else b))


def multiply_in(Method method, cnp.ndarray scratch, cnp.ndarray r, cnp.ndarray a, cnp.ndarray b, workers=1):
    """r = a b, or a^2 if b is None, at their full lengths and in the given scratch."""
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    begin(&job, workers)
    multiply(method.bind(chain, &job), data(r), data(a), len(a), data(b), len(a if b is None else b), data(scratch))
    finish(&job)


def difference(Method method, cnp.ndarray u, size_t size, cnp.ndarray a, cnp.ndarray b, workers=1):
    """u[:size] = u - a b, which must be below B^size / 2. u is as long as a and b together."""
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    cdef Workspace w
    begin(&job, workers)
    open_workspace(&w, method.bind(chain, &job))
    subtract_product(&w, data(u), size, data(a), len(a), data(b), len(b))
    close_workspace(&w)
    finish(&job)


def matrix_product(Method method, cnp.ndarray r, cnp.ndarray a, cnp.ndarray v, workers=1):
    """r = a v, for the shapes (2, 2, m + n + 1), (2, 2, m) and (2, 2, n)."""
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    cdef Workspace w
    cdef size_t m = a.shape[2], n = v.shape[2], i
    cdef const limb *left[4]
    cdef const limb *right[4]
    for i in range(4):
        left[i] = data(a) + i * m
        right[i] = data(v) + i * n
    begin(&job, workers)
    open_workspace(&w, method.bind(chain, &job))
    multiply_pairs(&w, data(r), left, m, 2, right, n)
    close_workspace(&w)
    finish(&job)


def multiply_part(cnp.ndarray r, cnp.ndarray a, cnp.ndarray b, size_t start):
    """The kernel `mul_part`, for len(r) limbs from `start`."""
    cdef Job job
    begin(&job, 1)
    job.kernels.mul_part(data(r), data(a), len(a), data(b), len(b), start, start + len(r))


def seconds(Method method, cnp.ndarray r, cnp.ndarray a, cnp.ndarray b, clock, size_t repeats):
    """The mean time of the products r = a b of 2-D limbs, in a compiled loop on one thread.

    The rows of a are at least as long as those of b. If b is None they are squared.
    """
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    cdef bint square = b is None
    cdef size_t rows = len(a), m = a.shape[1], n = m if square else b.shape[1], i
    cdef Products p = Products(
        Rows(<char *>data(r), 8 * (m + n)), Rows(<char *>data(a), 8 * m),
        Rows(<char *>data(a if square else b), 8 * n), m, n, rows, square,
    )
    begin(&job, 1)
    cdef Multiplier multiplier = multiplier_for(method.bind(chain, &job), method.automatic, m, n, square, rows, False)
    cdef limb *scratch = allocate(multiplier.capacity)
    try:
        start = clock()
        with nogil:
            for i in range(repeats):
                multiply_rows(&multiplier, &p, scratch)
                if i % 4096 == 4095 and interrupted(&job):
                    break
        finish(&job)
        return (clock() - start) / repeats
    finally:
        release(scratch)


def short_scratch_limbs(Method method, size_t width, size_t m, size_t n, bint square):
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    begin(&job, 1)
    return short_need(method.bind(chain, &job), width, m, n, square)


def multiply_short_in(Method method, cnp.ndarray scratch, cnp.ndarray r, cnp.ndarray a, cnp.ndarray b, bint high):
    """As `multiply_in`, for the low or the high len(r) limbs."""
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    begin(&job, 1)
    multiply_short(
        method.bind(chain, &job), HIGH if high else LOW, data(r), len(r),
        data(a), len(a), data(b), len(a if b is None else b), data(scratch),
    )
    finish(&job)


def multiply_high_exactly(Method method, cnp.ndarray r, cnp.ndarray a, cnp.ndarray b, size_t dropped):
    """r[dropped:] = the limbs of a b from there on."""
    cdef Context chain[MAX_CHAIN]
    cdef Job job
    cdef Workspace w
    begin(&job, 1)
    open_workspace(&w, method.bind(chain, &job))
    multiply_high(&w, data(r), data(a), len(a), data(b), len(b), dropped)
    close_workspace(&w)
    finish(&job)
