# One number's limbs from and to decimal or hexadecimal text.
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.string cimport memcpy, memset

from limbmul._core.algorithms.context cimport Context
from limbmul._core.algorithms.dispatch cimport MAX_CHAIN, Method
from limbmul._core.algorithms.methods cimport automatic
from limbmul._core.arch.kernels cimport limb, reverse_bytes
from limbmul._core.arch.limbs cimport trimmed
from limbmul._core.arithmetic.crossovers cimport SPELLED_PIECE
from limbmul._core.arithmetic.digits cimport PowersOfTen, most_limbs
from limbmul._core.arithmetic.digits_short cimport read_piece, spell_limb, spell_piece
from limbmul._core.arithmetic.workspace cimport Workspace, close_workspace, open_workspace
from limbmul._core.runtime cimport backend
from limbmul._core.runtime.job cimport Job, begin, drop_gil, finish, schedule
from limbmul._core.runtime.polling cimport cancelled_before


cdef enum:
    SHORT_TEXT_LIMBS = SPELLED_PIECE  # Such a value needs no powers of ten, and fits on the stack.
    NIBBLES = 16  # of a limb
    NOT_PLAIN = -1  # in place of a length, for a text with any character that is not a digit

# What long values need. It points into itself, so it stays where it is opened.
cdef struct Converter:
    Job job
    PyObject *method  # The chain points into it, and a change of the tuning or the back end would free it.
    Context chain[MAX_CHAIN]
    Workspace w
    PowersOfTen powers


cdef inline int open_converter(Converter *c) except -1:
    cdef Method method = automatic()
    begin(&c.job, None)
    open_workspace(&c.w, method.bind(c.chain, &c.job))
    Py_INCREF(method)
    c.method = <PyObject *>method
    return 0


cdef inline void close_converter(Converter *c) noexcept:
    close_workspace(&c.w)
    Py_XDECREF(c.method)


cdef inline int start_converting(Converter *c, size_t limbs) except -1:
    """Drop the GIL if a value this long repays it. The time is quadratic at first, and later some 300 ns a limb."""
    schedule(&c.job, min(0.5 * limbs, 300.0) * limbs, 1, 0)
    drop_gil(&c.job)
    return 0


cdef inline int poll(Converter *c, size_t index, size_t limbs) except -1:
    """After each value. Raises what cancelled the job, if anything did."""
    return finish(&c.job) if cancelled_before(&c.job, index, limbs) or c.job.cancelled else 0


cdef inline bint all_digits(const char *text, size_t count, unsigned char letters) noexcept nogil:
    cdef unsigned char strange = 0, digit, letter
    cdef size_t i
    for i in range(count):
        digit, letter = text[i] - ord("0"), (text[i] | 32) - ord("a")
        strange |= (digit > 9) & (letter >= letters)
    return not strange


cdef inline limb read_eight_nibbles(const char *text) noexcept nogil:
    """A letter has bit 6 set, and its low four bits lack 9. Then neighbours join, in pairs, fours and eights."""
    cdef limb word
    memcpy(&word, text, 8)
    word = reverse_bytes((word & 0x0f0f0f0f0f0f0f0fULL) + 9 * (word >> 6 & 0x0101010101010101ULL))
    word = (word | word >> 4) & 0x00ff00ff00ff00ffULL
    word = (word | word >> 8) & 0x0000ffff0000ffffULL
    return (word | word >> 16) & 0xffffffffULL


cdef inline Py_ssize_t read_hexadecimal(limb *r, const char *text, size_t digits) noexcept nogil:
    cdef size_t n = 0
    cdef char top[NIBBLES]
    if not all_digits(text, digits, 6):
        return NOT_PLAIN
    while digits >= NIBBLES:
        digits -= NIBBLES
        r[n] = read_eight_nibbles(text + digits) << 32 | read_eight_nibbles(text + digits + 8)
        n += 1
    if digits:
        memset(top, ord("0"), NIBBLES)
        memcpy(&top[NIBBLES - digits], text, digits)
        r[n] = read_eight_nibbles(top) << 32 | read_eight_nibbles(&top[8])
    return trimmed(r, n + (digits != 0))


cdef inline Py_ssize_t read_short_decimal(limb *r, const char *text, size_t digits) noexcept nogil:
    if not (digits > 0 and read_piece(backend.kernels, r, text, digits)):
        return NOT_PLAIN
    cdef size_t n = most_limbs(digits)
    return trimmed(r, n - (r[n - 1] == 0))  # The first zero is common, and costs no branch this way.


cdef inline char *spell_short(char *text, const limb *x, size_t n, bint negative) noexcept nogil:
    """Returns the end of the text. x[0] is 0 if n is."""
    text[0] = ord("-")
    return spell_limb(text + negative, x[0]) if n <= 1 else spell_piece(text + negative, x, n, 0)
