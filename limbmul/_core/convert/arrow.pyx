"""Arrow's C data interface, by which any library lends a column through capsules.

See https://arrow.apache.org/docs/format/CDataInterface.html. It does not say how long a buffer is: the reader works
that out from the layout.
"""

cimport cython
cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.errno cimport ENOMEM
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

cnp.import_array()


cdef struct ArrowSchema:
    const char *format
    const char *name
    const char *metadata
    int64_t flags, n_children
    ArrowSchema **children
    ArrowSchema *dictionary
    void (*release)(ArrowSchema *) noexcept nogil
    void *private_data

cdef struct ArrowArray:
    int64_t length, null_count, offset, n_buffers, n_children
    const void **buffers
    ArrowArray **children
    ArrowArray *dictionary
    void (*release)(ArrowArray *) noexcept nogil
    void *private_data

cdef struct ArrowArrayStream:
    int (*get_schema)(ArrowArrayStream *, ArrowSchema *) noexcept nogil
    int (*get_next)(ArrowArrayStream *, ArrowArray *) noexcept nogil
    const char *(*get_last_error)(ArrowArrayStream *) noexcept nogil
    void (*release)(ArrowArrayStream *) noexcept nogil
    void *private_data


cdef int require(bint condition, str problem) except -1:
    if not condition:
        raise ValueError(f"the column is damaged: {problem}")
    return 0


@cython.final
cdef class ArrowField:
    """The type of a column. That of a dictionary-encoded one has the format of its indices."""

    cdef readonly str format
    cdef readonly list children
    cdef readonly ArrowField dictionary
    cdef readonly str extension  # the name of its extension type, or None
    cdef readonly bytes description  # the parameters of that type


cdef int32_t take_count(const char **at) except -1:
    cdef int32_t count
    memcpy(&count, at[0], sizeof(count))
    require(count >= 0, "its metadata has a negative length")
    at[0] += sizeof(count)
    return count


cdef bytes take_bytes(const char **at):
    cdef int32_t length = take_count(at)
    at[0] += length
    return (at[0] - length)[:length]


cdef dict metadata_of(const ArrowSchema *schema):
    """It is a count of pairs, and then each key and value after its length."""
    cdef const char *at = schema.metadata
    metadata = {}
    for _ in range(take_count(&at) if at else 0):
        key = take_bytes(&at)
        metadata[key] = take_bytes(&at)
    return metadata


cdef ArrowField field_of(const ArrowSchema *schema):
    cdef ArrowField field = ArrowField.__new__(ArrowField)
    cdef int64_t i
    require(schema.release != NULL, "its type was already released")
    field.format, field.children = schema.format.decode(), []
    metadata = metadata_of(schema)
    if (name := metadata.get(b"ARROW:extension:name")) is not None:
        field.extension = name.decode(errors="replace")
    field.description = metadata.get(b"ARROW:extension:metadata", b"")
    for i in range(schema.n_children):
        field.children.append(field_of(schema.children[i]))
    if schema.dictionary:
        field.dictionary = field_of(schema.dictionary)
    return field


@cython.final
cdef class Chunk:
    """Some rows of a column, which start at `offset` in its buffers."""

    cdef ArrowArray *array
    cdef ArrowArray own  # what a stream handed over
    cdef object lender  # the capsule or chunk that holds it otherwise
    cdef readonly int64_t length, offset, null_count, buffer_count

    def __dealloc__(self):
        if self.own.release:
            self.own.release(&self.own)

    cdef Chunk describe(self, ArrowArray *array, object lender):
        require(array != NULL and array.release != NULL, "a part of it is absent")
        require(0 <= array.length < 1LL << 56 and 0 <= array.offset < 1LL << 56, "its length or offset is impossible")
        self.array, self.lender = array, lender
        self.length, self.offset = array.length, array.offset
        self.null_count, self.buffer_count = array.null_count, array.n_buffers
        return self

    def child(self, int64_t index):
        return lent_chunk(self.array.children[index] if 0 <= index < self.array.n_children else NULL, self)

    def dictionary(self):
        return lent_chunk(self.array.dictionary, self)

    def has_buffer(self, int64_t index):
        return 0 <= index < self.buffer_count and self.array.buffers[index] != NULL

    def buffer(self, int64_t index, cnp.npy_intp size):
        """Its first bytes, as a read-only ndarray that keeps the chunk alive."""
        if size == 0:
            return np.empty(0, np.uint8)
        require(size > 0 and self.has_buffer(index), "a buffer is absent, or has a negative length")
        cdef cnp.ndarray view = cnp.PyArray_SimpleNewFromData(
            1, &size, cnp.NPY_UINT8, <void *>self.array.buffers[index]
        )
        cnp.PyArray_CLEARFLAGS(view, cnp.NPY_ARRAY_WRITEABLE)
        cnp.set_array_base(view, self)
        return view


cdef Chunk lent_chunk(ArrowArray *array, object lender):
    return (<Chunk>Chunk.__new__(Chunk)).describe(array, lender)


@cython.final
cdef class ChunkStream:
    """An iterator over chunks."""

    cdef ArrowArrayStream *stream
    cdef object capsule

    def __cinit__(self, capsule):
        self.stream, self.capsule = <ArrowArrayStream *>PyCapsule_GetPointer(capsule, "arrow_array_stream"), capsule
        require(self.stream.release != NULL, "its stream was already released")

    cdef int check(self, int code) except -1:
        if not code:
            return 0
        cdef const char *cause = self.stream.get_last_error(self.stream)
        message = cause.decode(errors="replace") if cause else f"error {code}"
        raise (MemoryError if code == ENOMEM else ValueError)(f"the column could not be read: {message}")

    cdef ArrowField field(self):
        cdef ArrowSchema schema
        self.check(self.stream.get_schema(self.stream, &schema))
        try:
            return field_of(&schema)
        finally:
            if schema.release:
                schema.release(&schema)

    def __iter__(self):
        return self

    def __next__(self):
        cdef Chunk chunk = Chunk.__new__(Chunk)
        cdef int code
        with nogil:  # The lender may wait for threads of its own that need the GIL.
            code = self.stream.get_next(self.stream, &chunk.own)
        self.check(code)
        if not chunk.own.release:
            raise StopIteration
        return chunk.describe(&chunk.own, None)


def borrow(column):
    """The field of a column, and an iterable of its chunks."""
    if hasattr(column, "__arrow_c_array__"):
        schema, array = column.__arrow_c_array__()
        field = field_of(<ArrowSchema *>PyCapsule_GetPointer(schema, "arrow_schema"))
        return field, [lent_chunk(<ArrowArray *>PyCapsule_GetPointer(array, "arrow_array"), array)]
    cdef ChunkStream stream = ChunkStream(column.__arrow_c_stream__())
    return stream.field(), stream
