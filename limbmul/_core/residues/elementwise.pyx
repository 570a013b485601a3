"""Running a kernel over two ndarrays of items that broadcast. The result is always new, and in C order."""

from limbmul._core.arch.kernels cimport LANE_ROWS, limb, row_at, rows_from
from limbmul._core.arch.limbs cimport copy_rows, rows_of
from limbmul._core.arithmetic.modular cimport (
    MONTGOMERY, Calculator, add_residues, from_integers, from_signed_words, subtract_residues, to_integers
)
from limbmul._core.arithmetic.modular_powers cimport invert_residues, power_residues
from limbmul._core.arithmetic.workspace cimport take
from limbmul._core.residues.modulus cimport Work, new_items, run_work
from limbmul._core.rows.strided cimport (
    NUMPY_AXES, Dimensions, add_axis, begin_walk, as_tuple, dimensions_of, extent_from_right, size_of
)

from limbmul._core.convert.nesting import position

import numpy as np

cnp.import_array()


cdef enum:
    SHORTEST_RUN = 32  # Shorter runs are gathered, so that the kernels get whole vectors and few calls.
    INVERTED_ROWS = 512  # At least so many share an inversion, which takes as long as some hundred products.

cdef struct Operand:
    Walk walk
    size_t limbs

cdef struct Elements:
    Kernel kernel
    Rows results
    Operand operands[2]
    size_t block

cdef cnp.dtype BOOL = np.dtype(bool)


cdef Dimensions broadcast(Dimensions a, Dimensions b, cnp.npy_intp *extents) except *:
    cdef int axes = max(a.axes, b.axes), axis
    cdef cnp.npy_intp left, right
    for axis in range(axes):
        left, right = extent_from_right(a, axis), extent_from_right(b, axis)
        if left != right and left != 1 and right != 1:
            raise ValueError(f"operands could not be broadcast together with shapes {as_tuple(a)} {as_tuple(b)}")
        extents[axes - 1 - axis] = right if left == 1 else left
    return Dimensions(axes, extents)


cdef inline void set_operand(Operand *x, cnp.ndarray items, Dimensions shape) noexcept:
    cdef int axis
    x.limbs = cnp.PyArray_ITEMSIZE(items) // sizeof(limb)
    begin_walk(&x.walk, items.data)
    for axis in range(shape.axes):
        add_axis(
            &x.walk, extent_from_right(shape, axis),
            items.strides[items.ndim - 1 - axis] >> 3 if extent_from_right(dimensions_of(items), axis) != 1 else 0,
        )


cdef inline bint is_gathered(const Operand *x) noexcept nogil:
    return x.walk.axes > 1 and x.walk.extents[0] < SHORTEST_RUN


cdef inline Rows rows_in(const Operand *x, size_t start, size_t count, limb *room) noexcept nogil:
    if not is_gathered(x):
        return run_at(&x.walk, start)
    cdef size_t done = 0, run
    while done < count:
        run = min(left_in_run(&x.walk, start + done), count - done)
        copy_rows(rows_of(room + done * x.limbs, x.limbs), run_at(&x.walk, start + done), x.limbs, run)
        done += run
    return rows_of(room, x.limbs)


cdef void take_blocks(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    cdef const Elements *e = <const Elements *>argument
    cdef const Operand *a = &e.operands[0]
    cdef const Operand *b = &e.operands[1]
    cdef size_t block = min(e.block, stop - start), count
    cdef limb *room = take(c.w, block * (a.limbs + b.limbs) if is_gathered(a) or is_gathered(b) else 0)
    while start < stop and not c.w.job.cancelled:
        count = min(block, stop - start)
        count = count if is_gathered(a) else min(count, left_in_run(&a.walk, start))
        count = count if is_gathered(b) else min(count, left_in_run(&b.walk, start))
        e.kernel(
            c, rows_from(e.results, start), rows_in(a, start, count, room),
            rows_in(b, start, count, room + block * a.limbs * is_gathered(b)), count,
        )
        start += count


cdef cnp.ndarray apply(
    Modulus modulus, Kernel kernel, cnp.ndarray a, cnp.ndarray b, cnp.dtype dtype, double nanoseconds, size_t width
):
    """None if a residue had no inverse."""
    cdef cnp.npy_intp extents[NUMPY_AXES]
    cdef Dimensions shape = broadcast(dimensions_of(a), dimensions_of(b), extents)
    cdef cnp.ndarray results = new_items(dtype, shape)
    cdef size_t least = LANE_ROWS if nanoseconds < 1e7 else 1
    if kernel == invert_residues:
        least = max(4 * modulus.block, <size_t>INVERTED_ROWS)
    cdef Elements e
    e.kernel, e.results, e.block = kernel, Rows(results.data, dtype.itemsize), max(modulus.block, least)
    set_operand(&e.operands[0], a, shape)
    set_operand(&e.operands[1], b, shape)
    cdef Work work = Work(take_blocks, &e, size_of(shape), least, nanoseconds, width)
    return results if run_work(modulus, &work) else None


cdef double cost_of(Modulus modulus, Kernel kernel) noexcept:
    """The nanoseconds for one row, roughly."""
    cdef bint converts = kernel == from_integers or kernel == from_signed_words or kernel == to_integers
    if kernel == add_residues or kernel == subtract_residues or (converts and modulus.ring.form != MONTGOMERY):
        return modulus.sum_cost
    return modulus.product_cost


cdef cnp.ndarray elementwise(Modulus modulus, Kernel kernel, cnp.ndarray a, cnp.ndarray b):
    return apply(modulus, kernel, a, b, modulus.dtype, cost_of(modulus, kernel), cnp.PyArray_ITEMSIZE(b) // 8)


cdef inline void compare_rows(Rows r, Rows a, Rows b, size_t n, size_t count, bint wanted) noexcept nogil:
    cdef size_t i, j
    cdef limb differences
    for i in range(count):
        differences = 0
        for j in range(n):
            differences |= row_at(a, i)[j] ^ row_at(b, i)[j]
            if n > 4 and differences:
                break
        r.first[i] = (differences == 0) == wanted


cdef void test_equality(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil:
    """The width says which outcome is true."""
    if c.ring.n == 1:
        compare_rows(r, a, b, 1, count, c.width)
    else:
        compare_rows(r, a, b, c.ring.n, count, c.width)


cdef cnp.ndarray equality(Modulus modulus, cnp.ndarray a, cnp.ndarray b, bint wanted):
    return apply(modulus, test_equality, a, b, BOOL, 2, wanted)


cdef cnp.ndarray powers_of(Modulus modulus, cnp.ndarray a, cnp.ndarray exponents, size_t bits):
    cdef size_t width = cnp.PyArray_ITEMSIZE(exponents) // 8
    return apply(modulus, power_residues, a, exponents, modulus.dtype, (1 + 1.2 * bits) * modulus.product_cost, width)


cdef cnp.ndarray try_inverses(Modulus modulus, cnp.ndarray flat):
    return apply(modulus, invert_residues, flat, flat, modulus.dtype, 3 * modulus.product_cost, 0)


cdef cnp.ndarray inverses_of(Modulus modulus, cnp.ndarray a):
    """Raises a ValueError that gives the first residue without one, which it finds by halving."""
    cdef cnp.ndarray flat = cnp.PyArray_Ravel(a, cnp.NPY_CORDER), inverses = try_inverses(modulus, flat)
    shape = as_tuple(dimensions_of(a))
    if inverses is not None:
        return inverses.reshape(shape)
    cdef size_t low = 0, high = len(flat), middle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if try_inverses(modulus, flat[low:middle]) is None else (middle, high)
    raise ValueError(
        f"the value{position(low, shape)} has no inverse, since it shares a factor with the modulus; "
        "lm.gcd(lm.array(x), x.modulus) shows which values do"
    )
