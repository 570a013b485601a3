# The default mode rounds to nearest, keeps subnormals and traps nothing. No Python code may run between the two
# calls, since a signal handler could change the mode, and should see its thread's own.

cdef extern from "float_mode.h" nogil:
    ctypedef struct FloatMode:
        pass

    FloatMode enter_default_mode() noexcept
    void restore_mode(FloatMode mode) noexcept
