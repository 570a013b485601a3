# A plain text is ASCII digits, with at most a minus and a 0x before them. Any other goes through numerals.plain, which
# raises or makes it plain and no longer. So the lengths of the texts alone bound the room for their values.

cdef struct Reader:
    Converter converter
    size_t longest  # text
    bint decimal_only, has_powers
    limb *free


cdef Py_ssize_t read_long_decimal(Reader *reader, const char *text, size_t digits) except -2:
    cdef Converter *c = &reader.converter
    if not all_digits(text, digits, 0):
        return NOT_PLAIN
    start_converting(c, most_limbs(digits if reader.has_powers else reader.longest))
    reader.has_powers = reader.has_powers or prepare_reading(&c.w, &c.powers, reader.longest)
    cdef size_t n = read_digits(&c.w, &c.powers, reader.free, text, digits) if reader.has_powers else 0
    take_gil(&c.job)
    return n


cdef bint read_plain(Reader *reader, cell *result, const char *text, size_t length) except -1:
    """Whether the text was plain."""
    cdef bint negative = length > 0 and text[0] == ord("-")
    cdef Py_ssize_t n
    text, length = text + negative, length - negative
    if length > 2 and text[1] | 32 == ord("x") and text[0] == ord("0") and not reader.decimal_only:
        n = read_hexadecimal(reader.free, text + 2, length - 2)
    elif length <= CHUNK_DIGITS * SHORT_TEXT_LIMBS:
        n = read_short_decimal(reader.free, text, length)
    else:
        n = read_long_decimal(reader, text, length)
    if n != NOT_PLAIN:
        result[0] = seal_trimmed(&reader.free, n, negative)
    return n != NOT_PLAIN


cdef inline bint read_plain_str(Reader *reader, cell *result, object text) except -1:
    return PyUnicode_IS_ASCII(text) and read_plain(
        reader, result, <const char *>PyUnicode_DATA(text), PyUnicode_GET_LENGTH(text)
    )


cdef Heap open_reader(Reader *reader, size_t limbs, size_t longest, bint decimal_only):
    cdef Heap heap = new_heap(room_for(limbs))
    reader.longest, reader.decimal_only, reader.has_powers, reader.free = longest, decimal_only, False, heap.limbs
    open_converter(&reader.converter)
    return heap


cdef inline Py_ssize_t characters_for(object item) noexcept:
    """The length of a str, or of an int in hexadecimal; -1 for anything else."""
    if PyUnicode_Check(item):
        return PyUnicode_GET_LENGTH(item)
    return <Py_ssize_t>(NIBBLES * limbs_in(item)) if PyLong_Check(item) else -1


cpdef CellArray from_texts(list items, tuple shape=None, bint decimal_only=False):
    """From ints and strs. None if the list holds anything else, or if other code changes it meanwhile."""
    cdef cnp.npy_intp count = len(items), i
    cdef Py_ssize_t length, longest = 0, limbs = 0
    for i in range(count):
        length = characters_for(items[i] if i < len(items) else None)
        if length < 0:
            return None
        limbs, longest = limbs + ceil_div(length, NIBBLES), max(longest, length)
        check_signals(i, 0)

    cdef cnp.ndarray cells = new_ndarray(Dimensions(1, &count), cnp.NPY_INT64) if shape is None else new_cells(shape)
    cdef cell *results = first_cell(cells)
    cdef Reader reader
    cdef Heap heap = open_reader(&reader, limbs, longest, decimal_only)
    try:
        for i in range(count):
            item = items[i] if i < len(items) else None
            length = characters_for(item)
            limbs -= ceil_div(length, NIBBLES)
            if not 0 <= length <= longest or limbs < 0:
                return None
            if PyLong_Check(item):
                results[i] = write_int(&reader.free, item)
            elif not read_plain_str(&reader, results + i, item):
                item = plain(item, decimal_only, position, i, (<object>cells).shape)
                read_plain_str(&reader, results + i, item)
            poll(&reader.converter, i, length // NIBBLES)
    finally:
        close_converter(&reader.converter)
    return array_owning(cells, heap, reader.free - heap.limbs)


def from_spans(list buffers, which, starts, ends, where):
    """From the UTF-8 texts buffers[which[i]][starts[i]:ends[i]], or from the only buffer if `which` is None.

    The buffers are contiguous ndarrays. A span outside them is an error, in which where(i) says where it stands.
    """
    cdef cnp.ndarray chosen = None if which is None else np.array(which, np.int64)
    cdef cnp.ndarray cells = np.array(starts, np.int64), stops = np.array(ends, np.int64)
    cdef cell *results = first_cell(cells)  # The address of each text waits here,
    cdef int64_t *lengths = first_cell(stops)  # and its length here.
    cdef size_t count = len(cells), limbs = 0, longest = 0, buffer, size = 0, current = -1, i
    cdef const char *text = NULL
    for i in range(count):
        buffer = 0 if chosen is None else first_cell(chosen)[i]
        if buffer != current and buffer < <size_t>len(buffers):
            current, size = buffer, cnp.PyArray_NBYTES(<cnp.ndarray?>buffers[buffer])
            text = cnp.PyArray_BYTES(<cnp.ndarray>buffers[buffer])
        if buffer != current or not <size_t>results[i] <= <size_t>lengths[i] <= size:
            raise ValueError(f"the column is damaged: the text{where(i)} lies outside its buffer")
        lengths[i] -= results[i]
        results[i] += <size_t>text
        limbs, longest = limbs + ceil_div(lengths[i], NIBBLES), max(longest, <size_t>lengths[i])

    cdef Reader reader
    cdef Heap heap = open_reader(&reader, limbs, longest, False)
    try:
        for i in range(count):
            text = <const char *>results[i]
            if not read_plain(&reader, results + i, text, lengths[i]):
                item = PyUnicode_DecodeUTF8(text, lengths[i], "replace")
                read_plain_str(&reader, results + i, plain(item, False, where, i))
            poll(&reader.converter, i, lengths[i] // NIBBLES)
    finally:
        close_converter(&reader.converter)
    return array_owning(cells, heap, reader.free - heap.limbs)


cdef object int_of_short_text(object text):
    """None unless it is short, plain and decimal."""
    cdef limb limbs[SHORT_TEXT_LIMBS]
    if not PyUnicode_IS_ASCII(text) or PyUnicode_GET_LENGTH(text) > CHUNK_DIGITS * SHORT_TEXT_LIMBS:
        return None
    cdef const char *start = <const char *>PyUnicode_DATA(text)
    cdef bint negative = start[0] == ord("-")
    cdef Py_ssize_t n = read_short_decimal(limbs, start + negative, PyUnicode_GET_LENGTH(text) - negative)
    return None if n == NOT_PLAIN else make_int(limbs, n, negative)


def from_decimal(text):
    """Read integers from decimal text. Unlike `int`, this has no limit on the number of digits.

    Parameters
    ----------
    text : str or nested iterables of str
        ASCII digits. As for `int`, they may have a sign, spaces around them, and single underscores between them.

    Returns
    -------
    int or BigIntArray
        An int for one text, and otherwise an array in the shape of the nesting.

    Raises
    ------
    ValueError
        If a text is not a decimal integer. The message gives the position of the first wrong character.

    Examples
    --------
    >>> lm.from_decimal("9" * 10_000) == 10**10_000 - 1
    True
    >>> lm.from_decimal(["-12", " 1_000 "])
    BigIntArray([-12, 1000])
    """
    if PyUnicode_Check(text):
        value = int_of_short_text(text)
        return from_texts([text], (), True)[()] if value is None else value
    if isinstance(text, (bytes, bytearray)):
        raise TypeError("from_decimal takes str, not bytes; decode them first")
    shape, texts = flatten(text, True)
    for i, item in enumerate(<list>texts):
        if not PyUnicode_Check(item):
            raise TypeError(f"expected a str{position(i, shape)}, but got {type(item).__name__}")
    value = from_texts(texts, shape, True)
    return value if shape else value[()]
