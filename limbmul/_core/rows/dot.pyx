"""Matrix products of arrays. Every value is padded to the widest of its matrix, so an uneven matrix is declined."""

cimport numpy as cnp

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.limbs cimport clear
from limbmul._core.arithmetic.matrices cimport matrix_nanoseconds, multiply_matrices
from limbmul._core.arithmetic.numbers cimport Matrices, MatrixProduct, limbs_for, sum_bits
from limbmul._core.rows.array cimport PADDING, Entries, beside, method_in
from limbmul._core.rows.strided cimport Dimensions, as_tuple, dimensions_of, extent_from_right, size_of
from limbmul._core.runtime.job cimport Job, begin

from limbmul._core.arithmetic.matrices import METHODS

cnp.import_array()


cdef enum:
    IN_PLACE_ENTRIES = 4096  # From here on, a copy is worth saving if each entry is in only a few sums.
    FEW_SUMS = 4
    SLOW_NANOSECONDS = 1_000_000  # A product this long repays setting aside values that are only a little too wide.

cdef tuple MATRIX_METHODS = METHODS


cdef inline Matrices matrices_of(Entries x, int line_axis, int term_axis) noexcept:
    """Axes count from the right, and the third holds the layers."""
    cdef Matrices matrices
    matrices.numbers, matrices.lines = x.numbers, extent_from_right(x.shape, line_axis)
    matrices.line_step, matrices.term_step = x.strides[line_axis], x.strides[term_axis]
    matrices.layer_step = x.strides[2]
    return matrices


cdef inline bint is_used_little(Array array, Array other, int term_axis) except -1:
    """Whether the other factor has few lines. The shapes may yet change, so this only picks the way of reading."""
    cdef cnp.ndarray others = other.items()
    if cnp.PyArray_SIZE(array.items()) < IN_PLACE_ENTRIES:
        return False
    return others.ndim < 2 or extent_from_right(dimensions_of(others), 1 - term_axis) < FEW_SUMS


cdef object multiply_entries(
    MatrixProduct *p, Entries a, Entries b, Dimensions shape, size_t method, object workers, bint insist
):
    """None if the matrices are declined, or a value outgrew its matrix meanwhile."""
    cdef size_t bits = sum_bits(a.numbers.bits, b.numbers.bits, p.terms), count = size_of(shape)
    cdef double padding = 0 if insist else max(a.padding, b.padding)
    cdef Context chain[MAX_CHAIN]
    cdef Method products = automatic()
    cdef Job job
    begin(&job, workers)
    cdef const Context *context = products.bind(chain, &job)
    if not (count and p.terms):
        a.open_sums(&p.sums, shape, 1)
        clear(p.sums.first, count * p.sums.slot)
        return a.seal_sums(&job, p.sums)

    p.sums.width = limbs_for(bits)
    p.stored_limbs = a.stored_limbs + b.stored_limbs + count * (1.0 + p.sums.width * (bits > 63))
    if padding > PADDING:
        return None
    if padding > 1.5 and min(p.factors[0].lines, p.factors[1].lines) >= FEW_SUMS:
        if matrix_nanoseconds(context, p, method) > <double>SLOW_NANOSECONDS:
            return None
    a.open_sums(&p.sums, shape, bits)
    multiply_matrices(context, p, method)
    return None if a.is_outgrown() or b.is_outgrown() else a.seal_sums(&job, p.sums)


cpdef object matrix_product(Array left, Array right, object method, object workers):
    """left @ right, for the aligned, even arrays of one or two axes that need no more thought. Otherwise None."""
    if left.items().ndim > 2 or right.items().ndim > 2:
        return None
    left, right = beside(right, left), beside(left, right)
    cdef Entries a = left.entries(is_used_little(left, right, 1))
    cdef Entries b = right.entries(is_used_little(right, left, 0)) if right is not left else a
    cdef cnp.npy_intp extents[2]
    cdef MatrixProduct p
    if not (1 <= a.shape.axes <= 2 and 1 <= b.shape.axes <= 2 and extent_from_right(a.shape, 0) == b.shape.extents[0]):
        return None
    p.factors[0], p.factors[1] = matrices_of(a, 1, 0), matrices_of(b, 2 - b.shape.axes, b.shape.axes - 1)
    p.layers, p.terms, extents[0], extents[1] = 1, b.shape.extents[0], p.factors[0].lines, p.factors[1].lines
    if p.terms == 1 and extents[0] * extents[1] > IN_PLACE_ENTRIES // 64:
        return None  # An outer product is quicker elementwise.
    cdef Dimensions shape = Dimensions(a.shape.axes + b.shape.axes - 2, &extents[2 - a.shape.axes])
    return multiply_entries(&p, a, b, shape, method_in(MATRIX_METHODS, method), workers, False)


def sums_of_products(Array left, Array right, method, workers, bint insist=False):
    """For shapes (s, i, k) and (s, j, k): the sums over k, or None. If the caller insists, they are never declined."""
    cdef size_t chosen = method_in(MATRIX_METHODS, method)
    left, right = beside(right, left), beside(left, right)
    cdef Entries a = left.entries(not insist and is_used_little(left, right, 0))
    cdef Entries b = right.entries(not insist and is_used_little(right, left, 0))
    cdef cnp.npy_intp extents[3]
    cdef MatrixProduct p
    if not a.shape.axes == b.shape.axes == 3 or as_tuple(a.shape)[::2] != as_tuple(b.shape)[::2]:
        raise ValueError("the stacks of matrices are not aligned")
    p.factors[0], p.factors[1] = matrices_of(a, 1, 0), matrices_of(b, 1, 0)
    p.layers, p.terms = a.shape.extents[0], a.shape.extents[2]
    extents[0], extents[1], extents[2] = p.layers, p.factors[0].lines, p.factors[1].lines
    return multiply_entries(&p, a, b, Dimensions(3, &extents[0]), chosen, workers, insist)


def nanoseconds(size_t rows, size_t terms, size_t columns, size_t a_bits, size_t b_bits, method):
    """What the cost model expects of one product of even matrices. No argument is 0."""
    cdef Context chain[MAX_CHAIN]
    cdef Method products = automatic()
    cdef MatrixProduct p
    cdef Job job
    begin(&job, 1)
    p.factors[0].lines, p.factors[0].numbers.bits = rows, a_bits
    p.factors[1].lines, p.factors[1].numbers.bits = columns, b_bits
    p.layers, p.terms, p.sums.width = 1, terms, limbs_for(sum_bits(a_bits, b_bits, terms))
    p.stored_limbs = terms * (rows * (1.0 + a_bits // 64) + columns * (1.0 + b_bits // 64))
    p.stored_limbs += rows * (1.0 + p.sums.width) * columns
    return matrix_nanoseconds(products.bind(chain, &job), &p, method_in(MATRIX_METHODS, method))
