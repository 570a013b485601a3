"""Products of polynomials: the choice of a method, and the loop over chunks that runs any of them.

polynomial_plan.pxd says what chunks and windows are. Each included file has a method, which plans itself.
"""

from libc.math cimport INFINITY

from limbmul._core.algorithms.ntt cimport build_tables, longest_transform
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.numbers cimport DensePolynomial, limbs_for, run_limbs
from limbmul._core.arithmetic.polynomial_plan cimport PolynomialPlan, Window, window_for
from limbmul._core.runtime.job cimport Job, drop_gil, finish, schedule, spread, take_gil
from limbmul._core.runtime.memory cimport allocate, release, require_memory


cdef enum:
    OBVIOUS_NANOSECONDS = 500  # A classical product this quick would not repay planning the others.
    RUN_LIMBS = 1024  # of coefficients that are read together, which the first-level cache holds

include "polynomial_classical.pxi"
include "polynomial_kronecker.pxi"
include "polynomial_ntt.pxi"

METHODS = ("auto", "classical", "kronecker", "ntt")

ctypedef void (*Planner)(PolynomialPlan *plan) noexcept nogil
cdef enum:
    AUTO, CLASSICAL, METHOD_COUNT = 4
cdef Planner PLANNERS[METHOD_COUNT]
PLANNERS[:] = [NULL, plan_classical, plan_kronecker, plan_ntt]


cdef inline size_t coefficients_together(const DensePolynomial *x) noexcept nogil:
    return min(RUN_LIMBS // limbs_for(x.numbers.bits) or 1, x.length)


cdef inline size_t reading_limbs(const DensePolynomial *x) noexcept nogil:
    return run_limbs(x.numbers.bits, coefficients_together(x))


cdef void multiply_chunk(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef const PolynomialPlan *plan = <const PolynomialPlan *>argument
    cdef size_t offset = index * plan.chunk
    cdef Window window = window_for(plan.product, offset, min(plan.chunk, plan.product.count - offset))
    plan.multiply(plan, &window, plan.prepared + plan.prepared_limbs + worker * plan.scratch_limbs)


cdef void make_plan(
    PolynomialPlan *plan, const Context *context, const PolynomialProduct *product, size_t method
) noexcept:
    plan.context = context
    plan.product = product
    plan.prepare, plan.prepared_limbs, plan.scratch_limbs, plan.nanoseconds = NULL, 0, 0, INFINITY
    PLANNERS[method](plan)
    plan.prepared_limbs, plan.scratch_limbs = round_up(plan.prepared_limbs, 8), round_up(plan.scratch_limbs, 8)


cdef int multiply_polynomials(const Context *context, const PolynomialProduct *product, size_t method) except -1:
    cdef size_t best = method or CLASSICAL, other
    cdef PolynomialPlan plan, rival
    cdef Job *job = context.job
    job.workers = 1
    make_plan(&plan, context, product, best)
    for other in range(CLASSICAL + 1, <size_t>METHOD_COUNT):
        if method == AUTO and plan.nanoseconds > <double>OBVIOUS_NANOSECONDS:
            make_plan(&rival, context, product, other)
            if rival.nanoseconds < plan.nanoseconds:
                plan, best = rival, other
    if plan.nanoseconds == INFINITY:
        limit = longest_transform(context.kernels.transform)
        raise ValueError(f"the shorter factor is too long for a transform of {limit} digits; use 'kronecker'")

    cdef size_t chunks = ceil_div(product.count, plan.chunk)
    schedule(job, plan.nanoseconds, chunks, plan.nanoseconds / chunks)
    if job.workers > 1:  # Products that use threads need other scratch.
        make_plan(&plan, context, product, best)
    if plan.multiply == multiply_by_transform:
        build_tables(context.kernels.transform)
    cdef double limbs = plan.prepared_limbs + <double>job.threads * plan.scratch_limbs
    require_memory(limbs, "working memory")
    plan.prepared = allocate(<size_t>limbs)
    drop_gil(job)
    if plan.prepare:
        plan.prepare(&plan, plan.prepared + plan.prepared_limbs)
    spread(job, job.threads, multiply_chunk, &plan, 0 if job.cancelled else chunks)
    take_gil(job)
    release(plan.prepared)
    return finish(job)
