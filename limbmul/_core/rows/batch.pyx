"""Looping over the rows of broadcast limb arrays, in blocks and on several threads.

Arrays that the kernels cannot read as they are (strided limbs, other byte orders, odd numbers of 32-bit
limbs) are staged one block at a time, so no input is ever copied whole.
"""

import sys

import numpy as np

from libc.stdint cimport uint32_t, uintptr_t
from libc.string cimport memcpy

from limbmul._core.arch.kernels cimport LANE_ROWS, check, prefetch, reverse_bytes, row_at
from limbmul._core.arch.limbs cimport ceil_div, clear, round_up
from limbmul._core.runtime.job cimport finish, run_tasks, schedule
from limbmul._core.runtime.memory cimport allocate, release

cnp.import_array()


cdef extern from * nogil:
    uint32_t swap32 "__builtin_bswap32" (uint32_t x) noexcept


cdef enum:
    BLOCK_NANOSECONDS = 50_000
    STAGE_LIMBS = 3072  # The kernel finds a staged block in the first-level cache.
    MOST_STAGE_LIMBS = 1 << 18  # for a kernel that asks for longer blocks

cdef cnp.dtype UINT32 = np.dtype(np.uint32), UINT64 = np.dtype(np.uint64)


cdef cnp.ndarray checked_limbs(object value, str name):
    if not cnp.PyArray_Check(value) or not cnp.PyArray_NDIM(value):
        raise TypeError(
            f"{name} is {type(value).__name__}, where an array of uint32 or uint64 limbs is needed; "
            "make limbs with limbmul.to_limbs, or an array of values with limbmul.array"
        )
    cdef cnp.ndarray array = <cnp.ndarray>value
    if not (cnp.PyArray_ISUNSIGNED(array) and cnp.PyArray_ITEMSIZE(array) >= 4):
        raise TypeError(
            f"{name} has dtype {array.dtype}, but limbs are uint32 or uint64; "
            "if it holds values, convert it with limbmul.to_limbs or limbmul.array"
        )
    if not cnp.PyArray_CheckExact(array) and isinstance(array, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ())):
        raise TypeError(f"{name} is a masked array, and a limb cannot be missing; use its filled() method")
    return array


cdef int require_same_dtype(cnp.ndarray a, cnp.ndarray b) except -1:
    if cnp.PyArray_ITEMSIZE(a) != cnp.PyArray_ITEMSIZE(b):
        raise TypeError(
            f"cannot mix {dtype_of(a)} limbs with {dtype_of(b)} limbs; "
            "convert one with limbmul.to_limbs(limbmul.from_limbs(x), dtype)"
        )
    return 0


cdef cnp.dtype dtype_of(cnp.ndarray limbs):
    return UINT32 if cnp.PyArray_ITEMSIZE(limbs) == 4 else UINT64


cdef inline void move_item(const Operand *operand, char *to, const char *source) noexcept nogil:
    cdef uint32_t half
    cdef limb whole
    if operand.item_size == 4:
        memcpy(&half, source, 4)
        half = swap32(half) if operand.swapped else half
        memcpy(to, &half, 4)
    else:
        memcpy(&whole, source, 8)
        whole = reverse_bytes(whole) if operand.swapped else whole
        memcpy(to, &whole, 8)


cdef inline void copy_by_ends(Rows to, Rows source, size_t count, size_t size, size_t end, bint padded) noexcept nogil:
    """Rows of end <= size <= 2 end bytes. With `end` a constant, each takes a few moves and no call."""
    cdef uint32_t zero = 0
    cdef size_t to_ahead = count * to.stride, source_ahead = count * source.stride  # the next block
    for _ in range(count):
        prefetch(<char *>(<uintptr_t>to.first + to_ahead))
        prefetch(<char *>(<uintptr_t>source.first + source_ahead))
        memcpy(to.first, source.first, end)
        if size > end:
            memcpy(to.first + size - end, source.first + size - end, end)
        if padded:
            memcpy(to.first + size, &zero, 4)
        to.first += to.stride
        source.first += source.stride


cdef void copy_rows(Rows to, Rows source, size_t count, size_t size, bint padded) noexcept nogil:
    """Contiguous rows of size >= 4 bytes. If `padded`, half a limb of zeros follows each copy."""
    if size <= 8:
        copy_by_ends(to, source, count, size, 4, padded)
    elif size <= 16:
        copy_by_ends(to, source, count, size, 8, padded)
    elif size <= 32:
        copy_by_ends(to, source, count, size, 16, padded)
    elif size <= 64:
        copy_by_ends(to, source, count, size, 32, padded)
    elif size <= 128:
        copy_by_ends(to, source, count, size, 64, padded)
    else:
        copy_by_ends(to, source, count, size, size, padded)


cdef void move_rows(const Operand *operand, Rows array, Rows stage, size_t count, bint inward) noexcept nogil:
    cdef size_t size = operand.item_size, row_size = operand.items * size, whole_limbs = row_size // 8, row, i
    cdef char *outer
    cdef char *inner
    if operand.item_stride == <ptrdiff_t>size and row_size and not operand.swapped:
        if inward:
            copy_rows(stage, array, count, row_size, row_size % 8 != 0)
        else:
            copy_rows(array, stage, count, row_size, False)
        return
    for row in range(count):
        outer, inner = array.first + <ptrdiff_t>row * array.stride, <char *>row_at(stage, row)
        if inward:
            clear(row_at(stage, row) + whole_limbs, operand.limbs - whole_limbs)
            for i in range(operand.items):
                move_item(operand, inner + i * size, outer + <ptrdiff_t>i * operand.item_stride)
        else:
            for i in range(operand.items):
                move_item(operand, outer + <ptrdiff_t>i * operand.item_stride, inner + i * size)


cdef void run_along_last_axis(const Loop *loop, size_t row, size_t count, limb *memory) noexcept nogil:
    cdef Rows arrays[MAX_OPERANDS]
    cdef Rows seen[MAX_OPERANDS]
    cdef const Operand *operand
    cdef limb *stage = memory + loop.kernel_limbs
    cdef size_t last = loop.axes - 1, axis, index, i
    for i in range(loop.operand_count):
        arrays[i] = Rows(loop.operands[i].data, loop.operands[i].strides[last])
    for axis in reversed(range(loop.axes)):
        row, index = row // loop.extents[axis], row % loop.extents[axis]
        for i in range(loop.operand_count):
            arrays[i].first += <ptrdiff_t>index * loop.operands[i].strides[axis]

    for i in range(loop.operand_count):
        operand = &loop.operands[i]
        seen[i] = arrays[i]
        if operand.staged:
            seen[i] = Rows(<char *>stage, 8 * operand.limbs if arrays[i].stride else 0)
            stage += loop.block * operand.limbs
            if operand.read:
                move_rows(operand, arrays[i], seen[i], count if arrays[i].stride else 1, True)
    loop.kernel(loop.argument, seen, count, memory)
    for i in range(loop.operand_count):
        if loop.operands[i].staged and loop.operands[i].written:
            move_rows(&loop.operands[i], arrays[i], seen[i], count, False)


cdef void run_block(void *argument, size_t block, size_t worker) noexcept nogil:
    cdef const Loop *loop = <const Loop *>argument
    cdef size_t row = block * loop.block, stop = min(row + loop.block, loop.rows), count
    cdef size_t extent = loop.extents[loop.axes - 1]
    while row < stop:
        count = min(stop - row, extent - row % extent)
        run_along_last_axis(loop, row, count, loop.memory + worker * loop.worker_limbs)
        row += count


cdef bint continues(const Loop *loop, size_t outer, size_t inner) noexcept:
    """Whether two axes can be walked as one."""
    cdef size_t i
    for i in range(loop.operand_count):
        if loop.operands[i].strides[outer] != loop.operands[i].strides[inner] * <ptrdiff_t>loop.extents[inner]:
            return False
    return True


cdef void exchange_axes(Loop *loop, size_t x, size_t y) noexcept:
    cdef ptrdiff_t *strides
    cdef size_t i
    loop.extents[x], loop.extents[y] = loop.extents[y], loop.extents[x]
    for i in range(loop.operand_count):
        strides = loop.operands[i].strides
        strides[x], strides[y] = strides[y], strides[x]


cdef void simplify_axes(Loop *loop) noexcept:
    """Merge the axes that can be merged, and end on one that is long enough for the vector lanes."""
    cdef size_t kept = 0, axis, longest = 0
    for axis in range(1, loop.axes):
        if loop.extents[axis] == 1:
            continue
        if loop.extents[kept] == 1 or continues(loop, kept, axis):
            loop.extents[axis] *= loop.extents[kept]
        else:
            kept += 1
        exchange_axes(loop, kept, axis)
    loop.axes = kept + 1
    for axis in range(loop.axes):
        if loop.extents[axis] > loop.extents[longest]:
            longest = axis
    if loop.extents[kept] < 2 * LANE_ROWS:
        exchange_axes(loop, kept, longest)


cdef class Batch:
    """Add the inputs, then the outputs; `plan_threads`; then `run` a kernel over the rows."""

    def __cinit__(self):
        self.arrays, self.shape, self.rows, self.least_block = [], (), 1, 1

    cdef Operand *add(self, cnp.ndarray array, bint has_limbs) except NULL:
        cdef Operand *operand = &self.loop.operands[len(self.arrays)]
        cdef size_t axes = cnp.PyArray_NDIM(array) - has_limbs, axis
        shape = tuple([cnp.PyArray_DIM(array, axis) for axis in range(axes)])
        if shape and shape != self.shape:
            self.shape = broadcast(self.shape, shape) if self.shape else shape
            self.rows = 1
            for extent in self.shape:
                self.rows *= <size_t>extent
        check(len(self.arrays) < MAX_OPERANDS)
        self.arrays.append(array)
        if has_limbs:
            operand.items, operand.item_size = items_in(array), cnp.PyArray_ITEMSIZE(array)
            operand.limbs = ceil_div(operand.items * operand.item_size, 8)
        return operand

    cdef size_t read(self, cnp.ndarray limbs) except? 0:
        """Add an input, and return its width in 64-bit limbs."""
        cdef Operand *operand = self.add(limbs, True)
        operand.read = True
        return operand.limbs

    cdef int read_flags(self, cnp.ndarray flags) except -1:
        """Add an aligned, native input with one item for each row."""
        self.add(flags, False).read = True
        return 0

    cdef size_t update(self, cnp.ndarray limbs, str name) except? 0:
        """Add an operand that is changed in place."""
        shape = (<object>limbs).shape[: cnp.PyArray_NDIM(limbs) - 1]
        if broadcast(self.shape, shape) != shape:
            raise ValueError(f"{name} has batch shape {shape}, too small for operands of batch shape {self.shape}")
        self.protect_inputs(limbs, name)
        cdef Operand *operand = self.add(limbs, True)
        operand.read = operand.written = True
        return operand.limbs

    cdef cnp.ndarray write(self, cnp.dtype dtype, size_t items, size_t limbs, object out=None):
        """Add an output. The kernel writes `limbs` 64-bit limbs, of which the first `items` are kept."""
        shape = (*self.shape, items)
        if out is None:
            out = new_array(shape, dtype)
        else:
            if dtype_of(checked_limbs(out, "out")) is not dtype:
                raise TypeError(f"out has dtype {out.dtype}, but the operands are {dtype}; pass an array of {dtype}")
            if out.shape != shape:
                raise ValueError(f"out has shape {out.shape}, but the result needs {shape}")
            self.protect_inputs(out, "out")
        cdef Operand *operand = self.add(out, True)
        operand.written, operand.limbs = True, limbs
        return out

    cdef cnp.ndarray write_flags(self, cnp.dtype dtype):
        cdef cnp.ndarray flags = new_array(self.shape, dtype)
        self.add(flags, False).written = True
        return flags

    cdef int protect_inputs(self, cnp.ndarray out, str name) except -1:
        if not cnp.PyArray_ISWRITEABLE(out):
            raise ValueError(f"{name} is read-only; pass a writable array")
        for i, array in enumerate(self.arrays):
            if not self.loop.operands[<size_t>i].written and np.may_share_memory(array, out):
                self.arrays[i] = array.copy()
        return 0

    cdef int plan_threads(self, Job *job, double row_nanoseconds) except -1:
        self.row_nanoseconds = max(row_nanoseconds, 1.0)
        return schedule(job, self.rows * self.row_nanoseconds, self.rows, row_nanoseconds)

    cdef void lay_out(self) noexcept:
        cdef Loop *loop = &self.loop
        cdef Operand *operand
        cdef cnp.ndarray array
        cdef size_t axes, axis, i
        cdef uintptr_t alignment
        loop.operand_count, loop.rows, loop.axes = len(self.arrays), self.rows, max(len(self.shape), 1)
        for axis in range(loop.axes):
            loop.extents[axis] = <size_t>self.shape[axis] if self.shape else 1
        for i in range(loop.operand_count):
            operand, array = &loop.operands[i], <cnp.ndarray>self.arrays[i]
            operand.data = cnp.PyArray_BYTES(array)
            alignment = <uintptr_t>operand.data
            axes = cnp.PyArray_NDIM(array) - (operand.item_size != 0)
            for axis in range(axes):
                if cnp.PyArray_DIM(array, axis) > 1:
                    operand.strides[loop.axes - axes + axis] = cnp.PyArray_STRIDE(array, axis)
                    alignment |= cnp.PyArray_STRIDE(array, axis)
            if operand.item_size:
                operand.item_stride = cnp.PyArray_STRIDE(array, axes) if operand.items > 1 else operand.item_size
                operand.swapped = not cnp.PyArray_ISNOTSWAPPED(array)
                operand.staged = operand.limbs != 0 and (
                    operand.swapped
                    or alignment % 8 != 0
                    or operand.item_stride != <ptrdiff_t>operand.item_size
                    or operand.items * operand.item_size != 8 * operand.limbs
                )
        simplify_axes(loop)

    cdef int run(self, Job *job, Kernel kernel, void *argument, size_t scratch_limbs) except -1:
        cdef Loop *loop = &self.loop
        cdef size_t staged_limbs = 0, least, i
        if not self.rows:
            return 0
        self.lay_out()
        for i in range(loop.operand_count):
            staged_limbs += loop.operands[i].limbs if loop.operands[i].staged else 0

        loop.block = max(<size_t>(<double>BLOCK_NANOSECONDS / self.row_nanoseconds), self.least_block)
        if staged_limbs:
            least = min(self.least_block, MOST_STAGE_LIMBS // staged_limbs or 1)
            loop.block = min(loop.block, max(STAGE_LIMBS // staged_limbs, least))
        loop.block = min(loop.block, ceil_div(self.rows, job.threads))
        if loop.block > 1:
            loop.block = min(round_up(loop.block, LANE_ROWS), self.rows)

        loop.kernel, loop.argument, loop.kernel_limbs = kernel, argument, scratch_limbs
        loop.worker_limbs = scratch_limbs + loop.block * staged_limbs
        if job.threads > 1:
            loop.worker_limbs = round_up(loop.worker_limbs, 16)
        loop.memory = allocate(job.threads * loop.worker_limbs)
        run_tasks(job, run_block, loop, ceil_div(self.rows, loop.block))
        release(loop.memory)
        return finish(job)


cdef tuple broadcast(tuple first, tuple second):
    longer, shorter = (first, second) if len(first) >= len(second) else (second, first)
    shape = list(longer)
    for axis, extent in enumerate(shorter, len(longer) - len(shorter)):
        if shape[axis] == 1:
            shape[axis] = extent
        elif extent != 1 and extent != shape[axis]:
            raise ValueError(
                f"batch shapes {first} and {second} do not broadcast; aligned from the right, "
                "their lengths must be equal or 1 (a limb axis does not count)"
            )
    return tuple(shape)


cdef cnp.ndarray new_array(tuple shape, cnp.dtype dtype):
    try:
        return np.empty(shape, dtype)
    except ValueError:  # numpy's word for a size that overflows
        raise MemoryError(f"cannot allocate a result of shape {shape}") from None
