from cpython.object cimport PyObject

from limbmul._core.arch.kernels cimport Kernels


cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_t:
        pass


cdef extern from "Python.h" nogil:
    ctypedef struct PyThreadState:
        pass
    PyThreadState *PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState *state)


# What all the threads of one call share.
cdef struct Job:
    const Kernels *kernels
    size_t most_threads  # as the caller asked; 0 until the default is looked up
    size_t threads  # that take the tasks of the call
    size_t workers  # the threads that one task may use, such as for the passes of a transform
    bint keeps_gil
    PyThreadState *python  # set while the GIL is dropped
    int cancelled  # once set, results are garbage, and `finish` raises
    size_t lacking  # the limbs that could not be allocated, if that is what cancelled it
    pthread_t owner
    double next_poll
    PyObject *recorder  # null unless the call is traced


ctypedef void (*Task)(void *argument, size_t index, size_t worker) noexcept nogil

cdef int begin(Job *job, object workers) except -1
cdef void begin_unpolled(Job *job) noexcept nogil
cdef int schedule(Job *job, double nanoseconds, size_t tasks, double longest_task) except -1
cdef void run_tasks(Job *job, Task task, void *argument, size_t count) noexcept
cdef int finish(const Job *job) except -1

cdef bint interrupted(Job *job) noexcept nogil
cdef void run_out_of_memory(Job *job, size_t limbs) noexcept nogil
cdef void spread(Job *job, size_t workers, Task task, void *argument, size_t count) noexcept nogil
cdef double now() noexcept nogil

cdef enum:
    # Shorter work keeps the GIL. Getting it back from a busy thread takes the switch interval, which is 5 ms.
    BRIEF_NANOSECONDS = 20_000
    POLL_LIMBS = 512  # A pass over fewer takes little longer than a look at the clock.


cdef inline bint is_brief(double nanoseconds) noexcept nogil:
    return nanoseconds < <double>BRIEF_NANOSECONDS


cdef inline void drop_gil(Job *job) noexcept:
    """If `schedule` has so decided. Until `take_gil`, the caller may call only what is `noexcept nogil`."""
    job.python = NULL if job.keeps_gil else PyEval_SaveThread()


cdef inline void take_gil(Job *job) noexcept nogil:
    if job.python:
        PyEval_RestoreThread(job.python)


cdef inline bint cancelled_at(Job *job, size_t limbs) noexcept nogil:
    """As `interrupted`, before work on this many limbs."""
    return limbs >= POLL_LIMBS and interrupted(job)
