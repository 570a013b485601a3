# Each value is spelled in room for a sign and most_digits of its limbs, or of one limb if it has none.

cdef char *spell_cell(Converter *c, char *text, cell value, size_t index) except NULL:
    cdef size_t digits
    cdef Value v
    read_value(&v, value)
    if v.n <= SHORT_TEXT_LIMBS:
        text = spell_short(text, v.limbs, v.n, v.negative)
    else:
        text[0] = ord("-")
        text += v.negative
        start_converting(c, v.n)
        digits = spell(&c.w, &c.powers, text, v.limbs, v.n)
        take_gil(&c.job)
        text += digits
    poll(c, index, v.n)
    return text


cdef int prepare_powers(Converter *c, LengthStats stats) except -1:
    start_converting(c, stats.widest)
    prepare_spelling(&c.w, &c.powers, stats.widest, stats.total // (stats.widest or 1))
    take_gil(&c.job)
    return finish(&c.job)


cdef inline object str_of(const char *start, const char *end):
    text = PyUnicode_New(end - start, 127)
    memcpy(PyUnicode_DATA(text), start, end - start)
    return text


cpdef object to_texts(values):
    """An object array of decimal texts, or one text if there are no axes."""
    cdef Snapshot source = snapshot_of(values)
    cdef LengthStats stats = stats_of(source.cells, source.count)
    cdef cnp.ndarray texts = new_ndarray(source.shape, cnp.NPY_OBJECT) if source.shape.axes else None
    cdef list only = [None]
    cdef PyObject **slots = PySequence_Fast_ITEMS(only) if texts is None else <PyObject **>texts.data
    cdef Converter c
    cdef char *room
    cdef size_t i
    open_converter(&c)
    try:
        room = <char *>take(&c.w, most_digits(stats.widest or 1) // 8 + 2)
        prepare_powers(&c, stats)
        for i in range(source.count):
            text = str_of(room, spell_cell(&c, room, source.cells[i], i))
            Py_INCREF(text)
            Py_XDECREF(slots[i])
            slots[i] = <PyObject *>text
    finally:
        close_converter(&c)
    return only[0] if texts is None else texts


def to_spans(CellArray values):
    """The decimal texts one after another as bytes, and the int64 offsets that begin and end them."""
    cdef Snapshot source = snapshot_of(values)
    cdef LengthStats stats = stats_of(source.cells, source.count)
    # Beyond the digits of its stored limbs, a value takes a sign and a rounding, or the room of a small one.
    cdef size_t size = most_digits(stats.total) + source.count * (1 + most_digits(1)), i
    require_memory(size / 8.0, "the texts")
    cdef cnp.ndarray characters = np.empty(size, np.uint8), offsets = new_cells(source.count + 1)
    cdef char *end = characters.data
    cdef Converter c
    first_cell(offsets)[0] = 0
    open_converter(&c)
    try:
        prepare_powers(&c, stats)
        for i in range(source.count):
            end = spell_cell(&c, end, source.cells[i], i)
            first_cell(offsets)[i + 1] = end - characters.data
    finally:
        close_converter(&c)
    (<object>characters).resize(end - characters.data, refcheck=False)
    return characters, offsets


def to_decimal(x):
    """Write integers as decimal text. Unlike `str`, this has no limit on the number of digits.

    It reads values. Each element of an ndarray is therefore an integer of its own, and not a limb.

    Parameters
    ----------
    x : int or array_like
        Integers of either sign.

    Returns
    -------
    str or ndarray
        A str for one integer, and otherwise an object array of them in the shape of `x`.

    Examples
    --------
    >>> len(lm.to_decimal(2**100_000))
    30103
    >>> lm.to_decimal([-12, 10**20])
    array(['-12', '100000000000000000000'], dtype=object)
    """
    cdef limb limbs[SHORT_TEXT_LIMBS]
    cdef char room[(CHUNK_DIGITS + 1) * SHORT_TEXT_LIMBS]
    if not PyLong_Check(x):
        return to_texts(read(x))
    cdef size_t n = limbs_in(x) or 1
    if n > SHORT_TEXT_LIMBS:
        return to_texts(x)
    read_int(limbs, n, x)
    return str_of(room, spell_short(room, limbs, n, is_negative(x)))
