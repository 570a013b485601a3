/* The digits of a Python int: by PEP 757 from Python 3.14, and from the object's own fields before. */
#ifndef LIMBMUL_INTS_H
#define LIMBMUL_INTS_H

#include <Python.h>

#if PyLong_SHIFT != 30
#error "limbmul needs a Python built with 30-bit digits"
#endif

/* The magnitude, least significant digit first. It stays in place from open_digits to close_digits. */
typedef struct {
    const uint32_t *digits;
    size_t count;
#if PY_VERSION_HEX >= 0x030E0000
    PyLongExport exported;
    uint32_t small[3];
#endif
} IntDigits;

#if PY_VERSION_HEX >= 0x030E0000

typedef PyLongWriter IntWriter;

static inline int has_minus(PyObject *x) { return PyLong_IsNegative(x); }

/* Exporting an int cannot fail. One that fits 64 bits comes as a value, without digits. */
static inline void open_digits(IntDigits *view, PyObject *x)
{
    PyLong_Export(x, &view->exported);
    view->digits = view->exported.digits;
    view->count = (size_t)view->exported.ndigits;
    if (!view->digits) {
        const int64_t value = view->exported.value;
        view->digits = view->small;
        view->count = 0;
        for (uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value; rest; rest >>= PyLong_SHIFT)
            view->small[view->count++] = rest & PyLong_MASK;
    }
}

static inline void close_digits(IntDigits *view)
{
    if (view->exported.digits)
        PyLong_FreeExport(&view->exported);
}

static inline IntWriter *start_int(size_t count, int negative, uint32_t **digits)
{
    void *room = NULL;
    IntWriter *writer = PyLongWriter_Create(negative, (Py_ssize_t)count, &room);
    *digits = room;
    return writer;
}

static inline PyObject *finish_int(IntWriter *writer) { return PyLongWriter_Finish(writer); }

#else

typedef PyLongObject IntWriter;

#if PY_VERSION_HEX >= 0x030C0000 /* The tag is 8 * digits + (0, 1 or 2 for +, zero or -). */
static inline uint32_t *digits_of(PyLongObject *x) { return x->long_value.ob_digit; }
static inline size_t digit_count(PyLongObject *x) { return x->long_value.lv_tag >> 3; }
static inline int has_minus(PyObject *x) { return (((PyLongObject *)x)->long_value.lv_tag & 3) == 2; }
static inline void set_minus(PyLongObject *x) { x->long_value.lv_tag |= 2; }
#else
static inline uint32_t *digits_of(PyLongObject *x) { return x->ob_digit; }
static inline size_t digit_count(PyLongObject *x) { return (size_t)Py_ABS(Py_SIZE(x)); }
static inline int has_minus(PyObject *x) { return Py_SIZE(x) < 0; }
static inline void set_minus(PyLongObject *x) { Py_SET_SIZE(x, -Py_SIZE(x)); }
#endif

static inline void open_digits(IntDigits *view, PyObject *x)
{
    *view = (IntDigits){digits_of((PyLongObject *)x), digit_count((PyLongObject *)x)};
}

static inline void close_digits(IntDigits *view) { (void)view; }

static inline IntWriter *start_int(size_t count, int negative, uint32_t **digits)
{
    PyLongObject *x = _PyLong_New((Py_ssize_t)count);
    if (x && negative)
        set_minus(x);
    *digits = x ? digits_of(x) : NULL;
    return x;
}

static inline PyObject *finish_int(IntWriter *writer) { return (PyObject *)writer; }

#endif
#endif
