"""The dispatcher: which step a product of a given shape takes."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free

from limbmul._core.algorithms.chunks cimport chunks_of
from limbmul._core.algorithms.context cimport Algorithm
from limbmul._core.arch.kernels cimport check, double_limb, limb
from limbmul._core.runtime.job cimport begin, cancelled_at
from limbmul._core.runtime.recorder cimport record_entry, record_exit


cdef inline bint reaches(const Rung *rung, size_t m, size_t n) noexcept nogil:
    if n >= rung.start or n < rung.lopsided_start:
        return n >= rung.start
    return <double_limb>(n - rung.lopsided_start) * m >= <double_limb>(rung.start - rung.lopsided_start) * n


cdef inline Choice choose_step(const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef const Rule *rule = <const Rule *>context.rule
    cdef size_t i, piece
    if not rule.rungs[0]:
        for i in range(0 if square else rule.entry_count):
            if rule.entries[i].m == m and rule.entries[i].n == n:
                return Choice(rule.entries[i].step, context, m)
        context = context.inner
        rule = <const Rule *>context.rule

    cdef const Rung *rung = rule.rungs[square]
    while True:
        if reaches(rung, m, n):
            piece = rung.step.fit(rung.step, m, n, square, context.inner == context) if rung.step.fit else m
            if piece:
                if piece == m:
                    context = context.inner
                return Choice(rung.step, context, piece)
        rung += 1


cdef Choice choose(const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    return choose_step(context, m, n, square)


cdef void run(
    const Context *context, limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch
) noexcept nogil:
    cdef Job *job = context.job
    cdef Step chunks
    check(m >= n >= 1 and (b or m == n))
    if cancelled_at(job, m):
        return
    cdef Choice choice = choose_step(context, m, n, b == NULL)
    if choice.piece < m:
        chunks = chunks_of(choice.piece)
        choice.step = &chunks
        if not b:
            b = a
    if job.recorder:
        record_entry(job, choice.step.name, m, n, b == NULL)
    choice.step.run(choice.step, choice.below, r, a, m, b, n, scratch)
    if job.recorder:
        record_exit(job)


cdef size_t need(const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    cdef Choice choice = choose_step(context, m, n, square)
    cdef Step chunks
    if choice.piece < m:
        chunks = chunks_of(choice.piece)
        choice.step = &chunks
    return choice.step.need(choice.step, choice.below, m, n, square) if choice.step.need else 0


cdef void *zeroed(size_t count, size_t size) except NULL:
    cdef void *memory = PyMem_Calloc(count, size)
    if not memory:
        raise MemoryError
    return memory


cdef class Method:
    """A compiled choice of algorithm for every shape. It never changes, so threads can share it."""

    @staticmethod
    def ladder(products, squares, Method inner=None, bint automatic=False):
        """From (start, lopsided start, algorithm) rungs that descend to schoolbook at 0.

        Sub-products go to `inner` if there is one, and otherwise come back to this ladder.
        """
        cdef Method method = Method.__new__(Method)
        cdef Algorithm algorithm
        method.inner, method.automatic, method.algorithms = inner, automatic, []
        for kind, rungs in enumerate((products, squares)):
            method.rule.rungs[kind] = <Rung *>zeroed(len(rungs), sizeof(Rung))
            for i, (start, lopsided_start, algorithm) in enumerate(rungs):
                method.algorithms.append(algorithm)
                method.rule.rungs[kind][i] = Rung(start, lopsided_start, &algorithm.step)
        return method

    @staticmethod
    def plan(dict steps, Method inner not None):
        """From an algorithm for each of some shapes (m, n). Other shapes go to the ladder `inner`."""
        cdef Method method = Method.__new__(Method)
        cdef Algorithm algorithm
        method.inner, method.algorithms = inner, list(steps.values())
        method.rule.entries = <Entry *>zeroed(len(steps), sizeof(Entry))
        for (m, n), algorithm in steps.items():
            method.rule.entries[method.rule.entry_count] = Entry(m, n, &algorithm.step)
            method.rule.entry_count += 1
        return method

    def first_step(self, size_t m, size_t n):
        """For a product with m >= n >= 1: its algorithm, the length of a that it takes, and the next method."""
        cdef Context chain[MAX_CHAIN]
        cdef Job job
        cdef Algorithm algorithm
        begin(&job, 1)
        cdef Choice choice = choose_step(self.bind(chain, &job), m, n, False)
        for algorithm in self.algorithms:
            if &algorithm.step == choice.step:
                return algorithm, choice.piece, self.inner or self
        raise TypeError("a plan has no steps of its own to ask about")

    cdef const Context *bind(self, Context *chain, Job *job) noexcept nogil:
        """Fill in up to MAX_CHAIN contexts for one job, and return the first."""
        chain[0] = Context(run, need, job.kernels, job, &self.rule, chain)
        if self.inner is not None:
            chain.inner = self.inner.bind(chain + 1, job)
        return chain

    def __dealloc__(self):
        PyMem_Free(self.rule.rungs[0])
        PyMem_Free(self.rule.rungs[1])
        PyMem_Free(self.rule.entries)
