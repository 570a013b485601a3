# Walking the items of an ndarray in C order, whatever its strides, and as if broadcast to a shape. An item is a cell,
# or some limbs that the walk takes for the cell that they start with.
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy

from limbmul._core.arch.cells cimport cell


cdef enum:
    NUMPY_AXES = 64

cdef struct Dimensions:
    int axes
    const cnp.npy_intp *extents

# Innermost axis first, with those merged that can be. Strides count cells.
cdef struct Walk:
    cell *first
    int axes
    size_t extents[NUMPY_AXES]
    ptrdiff_t strides[NUMPY_AXES]


cdef inline Dimensions dimensions_of(cnp.ndarray array) noexcept:
    return Dimensions(cnp.PyArray_NDIM(array), cnp.PyArray_DIMS(array))


cdef inline size_t size_of(Dimensions shape) noexcept nogil:
    cdef size_t size = 1
    cdef int axis
    for axis in range(shape.axes):
        size *= shape.extents[axis]
    return size


cdef inline cnp.npy_intp extent_from_right(Dimensions shape, int axis) noexcept nogil:
    return shape.extents[shape.axes - 1 - axis] if axis < shape.axes else 1


cdef inline tuple as_tuple(Dimensions shape):
    return tuple([shape.extents[axis] for axis in range(shape.axes)])


cdef inline void begin_walk(Walk *walk, void *first) noexcept nogil:
    """Over one element, to which `add_axis` adds the axes from the innermost on."""
    walk.first, walk.axes, walk.extents[0], walk.strides[0] = <cell *>first, 1, 1, 1


cdef inline void add_axis(Walk *walk, size_t extent, ptrdiff_t stride) noexcept nogil:
    cdef int last = walk.axes - 1
    if walk.extents[last] == 1:
        walk.extents[last], walk.strides[last] = extent, stride
    elif stride == walk.strides[last] * <ptrdiff_t>walk.extents[last]:
        walk.extents[last] *= extent
    elif extent != 1:
        walk.extents[last + 1], walk.strides[last + 1], walk.axes = extent, stride, last + 2


cdef inline void walk_array(Walk *walk, cnp.ndarray array) noexcept:
    cdef int axis
    begin_walk(walk, cnp.PyArray_DATA(array))
    for axis in reversed(range(cnp.PyArray_NDIM(array))):
        add_axis(walk, cnp.PyArray_DIM(array, axis), cnp.PyArray_STRIDE(array, axis) >> 3)


cdef inline void walk_broadcast(Walk *walk, cell *first, Dimensions own, Dimensions shape) noexcept nogil:
    """Over contiguous cells whose own shape broadcasts to `shape`."""
    cdef ptrdiff_t stride = 1
    cdef int axis
    begin_walk(walk, first)
    for axis in range(shape.axes):
        add_axis(walk, extent_from_right(shape, axis), stride if extent_from_right(own, axis) != 1 else 0)
        stride *= extent_from_right(own, axis)


cdef inline void walk_strides(
    Walk *walk, cell *first, const ptrdiff_t *strides, int axes, Dimensions shape
) noexcept nogil:
    """Over cells with these strides, innermost first, as if broadcast to `shape`. An axis of length 1 has stride 0."""
    cdef int axis
    begin_walk(walk, first)
    for axis in range(shape.axes):
        add_axis(walk, extent_from_right(shape, axis), strides[axis] if axis < axes else 0)


cdef inline size_t skip_broadcast_axes(Walk *walk) noexcept nogil:
    """Remove the axes of stride 0. Returns the number of cells that the walk then has."""
    cdef size_t count = 1
    cdef int kept = 0, axis
    for axis in range(walk.axes):
        if walk.strides[axis]:
            walk.extents[kept], walk.strides[kept] = walk.extents[axis], walk.strides[axis]
            count, kept = count * walk.extents[axis], kept + 1
    if not kept:
        walk.extents[0], walk.strides[0] = 1, 1
    walk.axes = kept or 1
    return count


cdef inline size_t walk_without_repeats(Walk *walk, cnp.ndarray array, ptrdiff_t *strides, ptrdiff_t *offset) noexcept:
    """Shorten the walk of a view that is not empty, so that it still meets every cell. Returns its new length.

    It skips the broadcast axes. If the others overlap, as in sliding windows, it goes from the lowest cell to the
    highest instead, by the greatest step that divides all strides. In a copy of what it meets, the view starts at
    `offset` and has `strides`, innermost first.
    """
    cdef size_t count = skip_broadcast_axes(walk)
    cdef ptrdiff_t lowest = 0, highest = 0, step = 0, dense = 1, stride, extent
    cdef int axes = cnp.PyArray_NDIM(array), axis
    for axis in range(walk.axes):
        stride, extent = walk.strides[axis], walk.extents[axis]
        lowest, highest = lowest + min(stride, 0) * (extent - 1), highest + max(stride, 0) * (extent - 1)
        while stride:
            step, stride = stride, step % stride
    step = max(step, -step)
    cdef size_t span = (highest - lowest) // step + 1
    for axis in range(axes):
        extent = cnp.PyArray_DIM(array, axes - 1 - axis)
        stride = cnp.PyArray_STRIDE(array, axes - 1 - axis) >> 3 if extent > 1 else 0
        strides[axis] = stride // step if span < count else dense if stride else 0
        dense *= extent if stride else 1
    if span >= count:
        offset[0] = 0
        return count
    walk.first, walk.axes, walk.extents[0], walk.strides[0] = walk.first + lowest, 1, span, step
    offset[0] = -lowest // step
    return span


cdef inline cell *cell_at(const Walk *walk, size_t index) noexcept nogil:
    cdef cell *at = walk.first
    cdef int axis
    for axis in range(walk.axes - 1):
        at += <ptrdiff_t>(index % walk.extents[axis]) * walk.strides[axis]
        index //= walk.extents[axis]
    return at + <ptrdiff_t>index * walk.strides[walk.axes - 1]


cdef inline void transfer(const Walk *walk, size_t start, size_t count, cell *flat, bint inward) noexcept nogil:
    """Copy cells [start, start + count) of the walk to `flat` if inward, and otherwise from it."""
    cdef ptrdiff_t stride = walk.strides[0]
    cdef size_t run, i
    cdef cell *at
    while count:
        at = cell_at(walk, start)
        run = count if walk.axes == 1 else min(count, walk.extents[0] - start % walk.extents[0])
        if inward and stride == 1:
            memcpy(flat, at, run * sizeof(cell))
        elif inward:
            for i in range(run):
                flat[i] = at[<ptrdiff_t>i * stride]
        else:
            for i in range(run):
                at[<ptrdiff_t>i * stride] = flat[i]
        flat, start, count = flat + run, start + run, count - run


cdef inline const cell *cells_from(const Walk *walk, size_t start, size_t count, cell *room) noexcept nogil:
    """Cells [start, start + count), where they lie or gathered into `room`."""
    if walk.axes == 1 and walk.strides[0] == 1:
        return walk.first + start
    transfer(walk, start, count, room, True)
    return room
