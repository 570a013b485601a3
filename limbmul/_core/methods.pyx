"""From the arguments `method=` and `split=` to a compiled method, without Python on the common paths.

The Python layer above decides what a method or a split means, and registers itself here.
"""

cdef object AUTO = "auto"
cdef object compile_method = None, compile_plan = None
cdef dict by_name = {}
cdef Method current_auto = None
cdef object last_object = None
cdef Method last_method = None


def register(method_compiler, plan_compiler):
    """method_compiler(method) and plan_compiler(method, split, m, n) each return a Method."""
    global compile_method, compile_plan
    compile_method, compile_plan = method_compiler, plan_compiler


def forget():
    """Drop what was compiled, after the tuning or the back end has changed."""
    global current_auto, last_object
    by_name.clear()
    current_auto = last_object = None


cdef Method automatic():
    global current_auto
    if current_auto is None:
        current_auto = compile_method(AUTO)
    return current_auto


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
    if split is AUTO or (isinstance(split, str) and split == AUTO):
        return compiled
    return compile_plan(method, split, max(m, n), min(m, n))
