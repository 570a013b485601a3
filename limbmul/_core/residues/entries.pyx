"""Residues as the products of matrices and polynomials read them. Each sum of products is reduced once."""

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.kernels cimport Rows, Signed, limb
from limbmul._core.arch.limbs cimport clear, copy_rows, rows_of
from limbmul._core.arithmetic.modular cimport from_sums
from limbmul._core.arithmetic.numbers cimport Numbers, Sums, limbs_for, sign_limbs
from limbmul._core.residues.elementwise cimport elementwise
from limbmul._core.residues.items cimport modulus_in, new_integers, value_of
from limbmul._core.residues.modulus cimport Modulus
from limbmul._core.rows.strided cimport Dimensions, dimensions_of
from limbmul._core.runtime.job cimport Job

cnp.import_array()


cdef void read_words(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *words) noexcept nogil:
    copy_rows(rows_of(words, 1), Rows(<char *>(<limb *>x.data + first), 8 * step), 1, count)


cdef Signed read(const Numbers *x, ptrdiff_t first, ptrdiff_t step, size_t count, limb *room) noexcept nogil:
    cdef Rows rows = Rows(<char *>(<limb *>x.data + first), 8 * step)
    clear(room, sign_limbs(count))
    if x.bits <= 64 and step != 1:
        rows = rows_of(room + sign_limbs(count), 1)
        read_words(x, first, step, count, <limb *>rows.first)
    return Signed(rows, <char *>room)


@cython.final
@cython.no_gc
cdef class ResidueEntries(Entries):
    cdef Modulus modulus
    cdef cnp.ndarray items, sums

    cdef int open_sums(self, Sums *sums, Dimensions shape, size_t bits) except -1:
        sums.width = limbs_for(bits)
        sums.slot = max(sums.width, self.modulus.ring.n)
        self.sums = new_integers(sums.slot, shape)
        sums.first = <limb *>self.sums.data
        return 0

    cdef object seal_sums(self, Job *job, Sums sums):
        return value_of(self.modulus, elementwise(self.modulus, from_sums, self.sums, self.sums))


cdef Entries entries_of(ResidueArray array):
    cdef ResidueEntries x = ResidueEntries.__new__(ResidueEntries)
    cdef cnp.ndarray items = array.items()
    cdef int axis
    x.modulus, x.items, x.shape, x.padding = modulus_in(array), items, dimensions_of(items), 1
    x.numbers = Numbers(read, read_words, items.data, x.modulus.ring.bits)
    x.stored_limbs = x.modulus.ring.n
    for axis in range(items.ndim):
        x.stored_limbs *= items.shape[axis] if items.strides[axis] else 1
    for axis in range(min(items.ndim, 3)):
        x.strides[axis] = items.strides[items.ndim - 1 - axis] >> 3
    return x
