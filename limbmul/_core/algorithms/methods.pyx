"""From the arguments `method=` and `split=` to a compiled method, without Python on the common paths.

The Python layer above decides what a method or a split means, and registers itself here.
"""

from limbmul._core.algorithms.multiplier cimport product_nanoseconds


cdef enum:
    # Planning takes about a millisecond, so `auto` waits until a shape has cost several times that.
    PLAN_AFTER_NANOSECONDS = 5_000_000
    SMALL_NANOSECONDS = 500  # A product this short is never planned.
    SLOTS = 61

cdef struct Spending:
    size_t m, n
    double nanoseconds

cdef Spending spending[SLOTS]
cdef list plans = [None] * SLOTS

cdef object AUTO = "auto"
cdef object compile_method = None, compile_plan = None
cdef dict by_name = {}
cdef Method current_auto = None
cdef object last_object = None
cdef Method last_method = None

# The latest `auto`, for callers that have no GIL. They hold no reference, so each that has been ready stays alive.
cdef Method ready_auto = None
cdef list ever_ready = []


def register(method_compiler, plan_compiler):
    """method_compiler(method) and plan_compiler(method, split, m, n) each return a Method."""
    global compile_method, compile_plan
    compile_method, compile_plan = method_compiler, plan_compiler


def forget():
    """Drop what was compiled, after the tuning or the back end has changed."""
    global current_auto, last_object
    by_name.clear()
    current_auto = last_object = None
    plans[:] = [None] * SLOTS


cdef Method automatic():
    global current_auto
    if current_auto is None:
        current_auto = compile_method(AUTO)
        if ever_ready:
            keep_automatic_ready()
    return current_auto


cdef int keep_automatic_ready() except -1:
    global ready_auto
    method = automatic()
    ever_ready.append(method)
    ready_auto = method
    return 0


cdef const Context *bind_automatic(Context *chain, Job *job) noexcept nogil:
    return ready_auto.bind(chain, job)


cdef Method resolve(object method):
    global last_object, last_method
    if method is AUTO:
        return automatic()
    if type(method) is str:
        compiled = by_name.get(method)
        if compiled is None:
            compiled = by_name[method] = compile_method(method)
        return compiled
    if method is None or method is not last_object:
        compiled = compile_method(method)
        last_object, last_method = method, compiled
    return last_method


cdef Method resolve_split(object method, object split, size_t m, size_t n, size_t rows):
    """For `rows` products of m by n limbs, in either order."""
    cdef Method compiled = resolve(method)
    m, n = max(m, n), min(m, n)
    if not is_auto(split):
        return compile_plan(method, split, m, n)
    if not compiled.automatic or m == n or product_nanoseconds(m, n) < <double>SMALL_NANOSECONDS:
        return compiled
    return planned(m, n, rows) or compiled


cdef Method planned(size_t m, size_t n, size_t rows):
    """The plan of `auto` for this shape, or None while the shape has not earned one."""
    cdef size_t slot = (m * 31 + n) % SLOTS
    cdef Spending *spent = &spending[slot]
    if spent.m != m or spent.n != n:
        spent[0], plans[slot] = Spending(m, n, 0), None
    spent.nanoseconds += rows * product_nanoseconds(m, n)
    plan = plans[slot]
    if plan is None and spent.nanoseconds >= <double>PLAN_AFTER_NANOSECONDS:
        plan = compile_plan(AUTO, AUTO, m, n)
        if spent.m == m and spent.n == n:  # Another thread may have taken the slot meanwhile.
            plans[slot] = plan
    return plan


cdef bint is_auto(object split) except -1:
    return split is AUTO or (isinstance(split, str) and split == AUTO)
