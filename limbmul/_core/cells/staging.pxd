# From cells to the equally spaced rows that the batch kernels take.
from libc.stddef cimport ptrdiff_t

from limbmul._core.arch.cells cimport CELL_ADDRESS, CELL_SIGN, LONG, cell, cell_kernels
from limbmul._core.arch.kernels cimport Kernels, Rows, limb
from limbmul._core.arch.limbs cimport copy_padded
from limbmul._core.cells.encoding cimport Value, address, length_field, read_value


cdef inline bint are_equal(const cell *cells, size_t count) noexcept nogil:
    cdef cell differences = 0
    cdef size_t i
    for i in range(count):
        differences |= cells[i] ^ cells[0]
    return not differences


cdef inline bint are_rows(const cell *cells, size_t count, size_t width) noexcept nogil:
    """Whether the limbs already lie equally spaced and `width` long, as in a new array of one length."""
    cdef limb expected = cells[0] & ~CELL_SIGN, step = (cells[count > 1] & ~CELL_SIGN) - expected, differences = 0
    cdef size_t i
    if width >= LONG or length_field(cells[0]) != width or (cells[0] ^ cells[count - 1]) & ~(CELL_SIGN | CELL_ADDRESS):
        return False
    if (cells[0] ^ cells[count > 1]) & ~(CELL_SIGN | CELL_ADDRESS):
        return False
    if (cells[count - 1] ^ (expected + (count - 1) * step)) & ~CELL_SIGN:
        return False
    for i in range(count):
        differences |= cells[i] ^ expected
        expected += step
    return not differences & ~CELL_SIGN


cdef inline Rows rows_at(const cell *cells, size_t count) noexcept nogil:
    """For cells that are rows."""
    return Rows(<char *>address(cells[0]), <char *>address(cells[count > 1]) - <char *>address(cells[0]))


cdef inline Rows rows_of(const Kernels *k, const cell *cells, size_t count, size_t width, limb *room) noexcept nogil:
    """The magnitudes of count >= 1 cells as rows of `width` limbs, which hold them. Equal cells share one row."""
    cdef size_t i
    cdef Value v
    if are_rows(cells, count, width):
        return rows_at(cells, count)
    if cells[0] == cells[count - 1] and are_equal(cells, count):
        count = 1
    if width < LONG:
        cell_kernels(k).stage(room, width, cells, count)
    else:
        for i in range(count):
            read_value(&v, cells[i])
            copy_padded(room + i * width, width, v.limbs, v.n)
    return Rows(<char *>room, <ptrdiff_t>(8 * width) if count > 1 else 0)
