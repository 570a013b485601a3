"""What one call needs from the process: threads, and a watch for Ctrl-C."""

from cpython.exc cimport PyErr_Occurred
from cpython.object cimport PyObject
from cpython.number cimport PyNumber_Index
from libc.math cimport INFINITY
from posix.time cimport CLOCK_MONOTONIC, CLOCK_REALTIME, clock_gettime, timespec

from limbmul._core.runtime cimport backend
from limbmul._core.runtime.memory cimport refuse

from limbmul._core.runtime.workers import default_workers


cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_mutex_t:
        pass
    ctypedef struct pthread_cond_t:
        pass
    pthread_t pthread_self()
    bint pthread_equal(pthread_t, pthread_t)
    int pthread_atfork(void *prepare, void *in_parent, void (*in_child)() noexcept nogil)
    int pthread_join(pthread_t, void **)
    int pthread_mutex_init(pthread_mutex_t *, const void *)
    int pthread_mutex_destroy(pthread_mutex_t *)
    int pthread_mutex_lock(pthread_mutex_t *)
    int pthread_mutex_unlock(pthread_mutex_t *)
    int pthread_cond_init(pthread_cond_t *, const void *)
    int pthread_cond_destroy(pthread_cond_t *)
    int pthread_cond_signal(pthread_cond_t *)
    int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const timespec *)


cdef extern from * nogil:
    """
    #include "placement.h"
    #define atomic_get(at) __atomic_load_n(at, __ATOMIC_RELAXED)
    #define atomic_set(at) __atomic_store_n(at, 1, __ATOMIC_RELAXED)
    #define atomic_next(at) __atomic_fetch_add(at, 1, __ATOMIC_RELAXED)
    """
    bint start_elsewhere(pthread_t *thread, void *(*run)(void *) noexcept nogil, void *argument)
    void roam_like(pthread_t owner)
    int atomic_get(const int *at)
    void atomic_set(int *at)
    size_t atomic_next(size_t *at)


cdef extern from "Python.h":
    int run_signal_handlers "PyErr_CheckSignals" () noexcept
    void set_pending_error "PyErr_SetString" (PyObject *kind, const char *message) noexcept
    int run_on_main_thread "Py_AddPendingCall" (int (*function)(void *) noexcept nogil, void *argument) noexcept
    PyObject *PyExc_RuntimeError


cdef enum:
    MAX_WORKERS = 256  # Their handles lie on the caller's stack, in 2 KiB.
    WORKER_NANOSECONDS = 150_000  # A thread must get this much work to repay its start.
    LONG_TASK_NANOSECONDS = 1_000_000  # From about here on, a product's transform can use threads.
    POLL_NANOSECONDS = 100_000_000  # Ctrl-C feels prompt, and a wait of 5 ms for the GIL costs a twentieth at most.

# Only the main thread runs signal handlers, so no other asks for the GIL in the middle of a call. That matters at
# exit: Python ends a daemon thread that asks, and its helpers would go on reading its stack.
cdef pthread_t main_thread = pthread_self()
cdef size_t forks = 0  # that lie between the first process and this one


cdef int note_main_thread(void *unused) noexcept nogil:
    global main_thread
    main_thread = pthread_self()
    return 0


cdef void note_fork() noexcept nogil:
    global forks
    forks += 1
    note_main_thread(NULL)


run_on_main_thread(note_main_thread, NULL)  # Another thread may be the one that imports.
if pthread_atfork(NULL, NULL, note_fork):
    raise MemoryError


cdef void begin_unpolled(Job *job) noexcept nogil:
    """A job on this thread alone, which never takes the GIL. Only a lack of memory cancels it."""
    job.kernels = backend.kernels
    job.most_threads, job.threads, job.workers, job.keeps_gil = 0, 1, 1, True
    job.cancelled = False
    job.lacking = 0
    job.owner = pthread_self()
    job.next_poll = INFINITY
    job.recorder = NULL


cdef int begin(Job *job, object workers) except -1:
    begin_unpolled(job)
    job.next_poll = 0
    if workers is not None:
        try:
            workers = PyNumber_Index(workers)
        except TypeError:
            raise TypeError(f"workers must be an int or None, not {type(workers).__name__}") from None
        if workers < 1:
            raise ValueError(f"workers must be at least 1, or None for the default, not {workers}")
        job.most_threads = job.workers = min(workers, MAX_WORKERS)
    return 0


cdef int schedule(Job *job, double nanoseconds, size_t tasks, double longest_task) except -1:
    """Turn an estimate of all the work into threads, and decide on the GIL. Small jobs never read the environment.

    The threads take whole tasks, unless one task is so long that the others would wait for it by over a fifth of their
    time. Then the tasks run in turn, and each has all the threads as its workers.
    """
    cdef size_t threads = <size_t>min(nanoseconds / <double>WORKER_NANOSECONDS, <double>MAX_WORKERS) or 1
    if threads > 1:
        job.most_threads = job.most_threads or <size_t>min(default_workers(), MAX_WORKERS)
        threads = min(threads, job.most_threads)
    if tasks <= 1 or longest_task > max(1.2 * nanoseconds / threads, <double>LONG_TASK_NANOSECONDS):
        job.threads, job.workers = 1, threads
    else:
        job.threads, job.workers = min(threads, tasks), 1
    # A recorder runs Python, and a daemon thread cannot safely ask for the GIL afresh once Python is exiting.
    job.keeps_gil = is_brief(nanoseconds) or job.recorder
    return 0


cdef void run_tasks(Job *job, Task task, void *argument, size_t count) noexcept:
    """As `schedule` has decided."""
    drop_gil(job)
    spread(job, job.threads, task, argument, count)
    take_gil(job)


cdef int finish(const Job *job) except -1:
    """Raise the exception that cancelled the job, if one did."""
    if job.lacking and not PyErr_Occurred():
        refuse(job.lacking, "working memory")
    return -1 if job.cancelled else 0


cdef void run_out_of_memory(Job *job, size_t limbs) noexcept nogil:
    job.lacking = limbs
    atomic_set(&job.cancelled)


cdef double now() noexcept nogil:
    """Nanoseconds on a clock that never goes back."""
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec * 1e9 + time.tv_nsec


cdef bint interrupted(Job *job) noexcept nogil:
    """Whether to give up. A call on the main thread runs Python's signal handlers ten times a second."""
    cdef double time
    if atomic_get(&job.cancelled):
        return True
    if not pthread_equal(main_thread, pthread_self()):
        return False
    time = now()
    if time < job.next_poll:
        return False
    if job.next_poll:
        with gil:
            if run_signal_handlers() < 0:
                atomic_set(&job.cancelled)
    job.next_poll = time + POLL_NANOSECONDS
    return atomic_get(&job.cancelled)


# Threads live for one parallel region only, so a fork never inherits a pool or a held lock.
cdef struct Team:
    Job *job
    Task task
    void *argument
    size_t count, next_index, next_worker, finished, forks
    pthread_mutex_t lock
    pthread_cond_t one_finished


cdef inline bint goes_on(Team *team) noexcept nogil:
    """A signal handler may fork in `interrupted`. The child has none of the helpers, and one may have held the lock."""
    return not interrupted(team.job) and team.forks == forks


cdef void abandon(Job *job) noexcept nogil:
    """In such a child the helpers' tasks are half done, and not all of them can be done twice."""
    if not job.cancelled:
        job.cancelled = True
        with gil:
            set_pending_error(PyExc_RuntimeError, "the process forked during a call on several threads; call again")


cdef void work(Team *team, size_t worker) noexcept nogil:
    cdef size_t index = atomic_next(&team.next_index)
    while index < team.count and goes_on(team):
        team.task(team.argument, index, worker)
        index = atomic_next(&team.next_index)


cdef void *assist(void *argument) noexcept nogil:
    cdef Team *team = <Team *>argument
    roam_like(team.job.owner)
    work(team, atomic_next(&team.next_worker))
    pthread_mutex_lock(&team.lock)
    team.finished += 1
    pthread_cond_signal(&team.one_finished)
    pthread_mutex_unlock(&team.lock)
    return NULL


cdef void await_helpers(Team *team, size_t helpers) noexcept nogil:
    """Wait in short naps, because only this thread can notice Ctrl-C."""
    cdef timespec deadline
    cdef bint waiting = True
    while waiting and goes_on(team):
        clock_gettime(CLOCK_REALTIME, &deadline)
        deadline.tv_nsec += POLL_NANOSECONDS
        deadline.tv_sec += deadline.tv_nsec // 1_000_000_000
        deadline.tv_nsec %= 1_000_000_000
        pthread_mutex_lock(&team.lock)
        if team.finished < helpers:
            pthread_cond_timedwait(&team.one_finished, &team.lock, &deadline)
        waiting = team.finished < helpers
        pthread_mutex_unlock(&team.lock)


cdef void spread(Job *job, size_t workers, Task task, void *argument, size_t count) noexcept nogil:
    """Run task(argument, index, worker) for each index below count, with worker < workers.

    Where a thread cannot be started, the others take its tasks.
    """
    cdef pthread_t threads[MAX_WORKERS]
    cdef size_t helpers = 0, i
    cdef Team team
    if min(workers, count) <= 1:
        for i in range(count):
            if count > 1 and interrupted(job):
                break
            task(argument, i, 0)
        return

    team.job, team.task, team.argument, team.count = job, task, argument, count
    team.next_index, team.next_worker, team.finished, team.forks = 0, 1, 0, forks
    pthread_mutex_init(&team.lock, NULL)
    pthread_cond_init(&team.one_finished, NULL)
    while helpers + 1 < min(workers, count) and start_elsewhere(&threads[helpers], assist, &team):
        helpers += 1
    work(&team, 0)
    await_helpers(&team, helpers)
    if team.forks != forks:
        abandon(job)
        return
    for i in range(helpers):
        pthread_join(threads[i], NULL)
    pthread_cond_destroy(&team.one_finished)
    pthread_mutex_destroy(&team.lock)
