"""Products of matrices: the choice of a method, and the loop over blocks that runs any of them.

matrix_plan.pxd says what panels, tiles and blocks are. Each included file has a method, which plans itself.
"""

from libc.math cimport INFINITY

from limbmul._core.algorithms.ntt cimport build_tables
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport ceil_div, round_up
from limbmul._core.arithmetic.matrix_plan cimport MatrixPlan, Panel, Side, budget_of, evenly, pieces_of
from limbmul._core.arithmetic.numbers cimport Sums, limbs_for
from limbmul._core.runtime.job cimport Job, Task, drop_gil, finish, interrupted, schedule, spread, take_gil
from limbmul._core.runtime.memory cimport allocate, release, require_memory


cdef enum:
    PLANNING_NANOSECONDS = 600  # A product must take this much longer to repay each further plan.
    TASK_NANOSECONDS = 50_000  # Small layers go together up to this, and a block looks for Ctrl-C this often.
    DOUBLE_LINES = 1024  # of a block in doubles
    DOUBLE_TERMS = 512

include "matrix_classical.pxi"
include "matrix_digits.pxi"
include "matrix_multimodular.pxi"
include "matrix_transform.pxi"
include "matrix_points.pxi"

METHODS = ("auto", "classical", "waksman", "digits", "multimodular", "transform")

# A method may have several variants. A planner that does not suit the product leaves its time infinite.
ctypedef void (*Planner)(MatrixPlan *plan) noexcept nogil
cdef enum:
    AUTO = 0
    VARIANTS = 7
cdef Planner PLANNERS[VARIANTS]
cdef size_t METHOD_OF[VARIANTS]
PLANNERS[:] = [plan_rows, plan_digits, plan_lanes, plan_waksman, plan_multimodular, plan_spectra, plan_points]
for i, name in enumerate(("classical", "digits", "classical", "waksman", "multimodular", "transform", "transform")):
    METHOD_OF[i] = METHODS.index(name)


# The tasks of one product. Either threads take whole blocks, or a team of them works through each block together.
cdef struct Blocking:
    const MatrixPlan *plan
    size_t down, across, layers_together, team
    size_t passes
    size_t panels[2]  # of a whole block
    size_t panels_limbs, scratch_limbs, sums_limbs
    limb *memory
    double tile_nanoseconds

# One pass over one block. Each of `sides` describes all the lines of its factor, as if they were one panel.
cdef struct Pass:
    const Blocking *blocking
    Panel sides[2]
    size_t panels[2]
    bint is_first
    limb *scratch
    double unpolled_nanoseconds


cdef inline Panel panel_of(const Pass *p, size_t side, size_t index) noexcept nogil:
    cdef const Side *x = &p.blocking.plan.sides[side]
    cdef Panel panel = p.sides[side]
    panel.first_line += index * x.panel_lines
    panel.lines = min(panel.lines - index * x.panel_lines, x.panel_lines)
    panel.form += index * round_up(x.panel_limbs, 8)
    return panel


cdef void convert_panel(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef const Pass *p = <const Pass *>argument
    cdef Panel panel = panel_of(p, 0, index) if index < p.panels[0] else panel_of(p, 1, index - p.panels[0])
    p.blocking.plan.convert(p.blocking.plan, &panel, p.scratch + worker * p.blocking.scratch_limbs)


cdef void multiply_tile(void *argument, size_t index, size_t worker) noexcept nogil:
    """The first pass writes the result, and each later one adds to it, at the place of its pieces."""
    cdef const Pass *p = <const Pass *>argument
    cdef const MatrixPlan *plan = p.blocking.plan
    cdef Panel a = panel_of(p, 0, index // p.panels[1]), b = panel_of(p, 1, index % p.panels[1])
    cdef size_t columns = plan.product.factors[1].lines, shift = a.first_limb + b.first_limb, i, j
    cdef limb *scratch = p.scratch + worker * p.blocking.scratch_limbs
    cdef Sums result = plan.product.sums
    result.first += ((a.layer * plan.product.factors[0].lines + a.first_line) * columns + b.first_line) * result.slot
    if p.is_first:
        plan.multiply(plan, &a, &b, result, columns, scratch)
        return
    cdef Sums part = Sums(scratch, result.width - shift, result.width - shift)
    cdef limb *r
    plan.multiply(plan, &a, &b, part, b.lines, scratch + p.blocking.sums_limbs)
    for i in range(a.lines):
        for j in range(b.lines):
            r = result.first + (i * columns + j) * result.slot + shift
            plan.context.kernels.add(r, r, scratch + (i * b.lines + j) * part.slot, part.width)


cdef inline void run_phase(Pass *p, Task task, size_t count) noexcept nogil:
    cdef Job *job = p.blocking.plan.context.job
    cdef size_t i
    if p.blocking.team > 1:
        spread(job, p.blocking.team, task, p, count)
        return
    for i in range(count):
        if job.cancelled:
            return
        task(p, i, 0)
        p.unpolled_nanoseconds += p.blocking.tile_nanoseconds
        if p.unpolled_nanoseconds > <double>TASK_NANOSECONDS:
            p.unpolled_nanoseconds = 0
            interrupted(job)


cdef inline bint choose_piece(const MatrixPlan *plan, Panel *panel, size_t piece) noexcept nogil:
    """Whether the entries reach that far."""
    cdef size_t width = limbs_for(plan.product.factors[panel.side].numbers.bits)
    cdef size_t size = limbs_for(plan.sides[panel.side].bits)
    panel.first_limb = piece * size
    panel.width = min(size, width - min(panel.first_limb, width))
    return panel.width != 0


cdef void multiply_block(Pass *p) noexcept nogil:
    cdef const MatrixPlan *plan = p.blocking.plan
    cdef size_t term = 0, u, v
    p.is_first = True
    while term < plan.product.terms and not plan.context.job.cancelled:
        p.sides[0].first_term = p.sides[1].first_term = term
        p.sides[0].terms = p.sides[1].terms = min(plan.terms, plan.product.terms - term)
        term, u = term + plan.terms, 0
        while choose_piece(plan, &p.sides[0], u):
            u, v = u + 1, 0
            while choose_piece(plan, &p.sides[1], v):
                run_phase(p, convert_panel, p.panels[0] + p.panels[1])
                if not plan.context.job.cancelled:
                    run_phase(p, multiply_tile, p.panels[0] * p.panels[1])
                p.is_first, v = False, v + 1


cdef void multiply_blocks(void *argument, size_t index, size_t worker) noexcept nogil:
    """One block in each of a few layers."""
    cdef const Blocking *blocking = <const Blocking *>argument
    cdef const MatrixPlan *plan = blocking.plan
    cdef size_t first_layer = index // (blocking.down * blocking.across) * blocking.layers_together, layer, side
    cdef limb *memory = blocking.memory + worker * (blocking.panels_limbs + blocking.scratch_limbs)
    cdef Panel *whole
    cdef Pass p
    p.blocking = blocking
    p.scratch, p.unpolled_nanoseconds = memory + blocking.panels_limbs, 0
    for side in range(2):
        whole = &p.sides[side]
        whole.side, whole.form = side, memory
        whole.first_line = index % blocking.across if side else index // blocking.across % blocking.down
        whole.first_line *= plan.sides[side].block_lines
        whole.lines = min(plan.sides[side].block_lines, plan.product.factors[side].lines - whole.first_line)
        p.panels[side] = ceil_div(whole.lines, plan.sides[side].panel_lines)
        memory += blocking.panels[side] * round_up(plan.sides[side].panel_limbs, 8)
    for layer in range(first_layer, min(first_layer + blocking.layers_together, plan.product.layers)):
        p.sides[0].layer = p.sides[1].layer = layer
        multiply_block(&p)


cdef size_t lay_out(Blocking *blocking, const MatrixPlan *plan) noexcept nogil:
    """Returns the number of tasks."""
    cdef const MatrixProduct *p = plan.product
    cdef size_t passes = ceil_div(p.terms, plan.terms) * pieces_of(plan, 0) * pieces_of(plan, 1), side
    blocking.plan = plan
    blocking.down = ceil_div(p.factors[0].lines, plan.sides[0].block_lines)
    blocking.across = ceil_div(p.factors[1].lines, plan.sides[1].block_lines)
    blocking.panels_limbs = 0
    for side in range(2):
        blocking.panels[side] = ceil_div(plan.sides[side].block_lines, plan.sides[side].panel_lines)
        blocking.panels_limbs += blocking.panels[side] * round_up(plan.sides[side].panel_limbs, 8)
    cdef size_t tile = plan.sides[0].panel_lines * plan.sides[1].panel_lines
    blocking.sums_limbs = round_up(tile * p.sums.width, 8) if passes > 1 else 0
    blocking.scratch_limbs = blocking.sums_limbs + round_up(plan.scratch_limbs, 8)

    cdef double block_nanoseconds = plan.nanoseconds / (<double>p.layers * blocking.down * blocking.across)
    blocking.tile_nanoseconds = block_nanoseconds / (passes * blocking.panels[0] * blocking.panels[1])
    blocking.layers_together = <size_t>(<double>TASK_NANOSECONDS / block_nanoseconds) + 1
    return blocking.down * blocking.across * ceil_div(p.layers, blocking.layers_together)


cdef inline void make_plan(
    MatrixPlan *plan, const Context *context, const MatrixProduct *product, size_t variant
) noexcept:
    plan.context = context
    plan.product = product
    plan.prepare, plan.table_limbs, plan.nanoseconds = NULL, 0, INFINITY
    PLANNERS[variant](plan)


cdef size_t choose_plan(MatrixPlan *plan, const Context *context, const MatrixProduct *product, size_t method) noexcept:
    """Returns the variant that it is a plan for. Planning takes time too, so a quick product stops at the first few."""
    cdef size_t best = 0, variant
    cdef MatrixPlan rival
    plan.nanoseconds = INFINITY
    for variant in range(<size_t>VARIANTS):
        if (method == AUTO or method == METHOD_OF[variant]) and plan.nanoseconds > PLANNING_NANOSECONDS * variant:
            make_plan(&rival, context, product, variant)
            if rival.nanoseconds < plan.nanoseconds:
                plan[0], best = rival, variant
    return best


cdef double matrix_nanoseconds(const Context *context, const MatrixProduct *product, size_t method) noexcept:
    cdef MatrixPlan plan
    choose_plan(&plan, context, product, method)
    return plan.nanoseconds


cdef int assign_threads(Blocking *blocking, Job *job, size_t tasks) except -1:
    """Threads take whole blocks if those are many and their panels fit the budget together. Otherwise they form a
    team, unless a block has a single tile. Then they are left to its long products."""
    cdef const MatrixPlan *plan = blocking.plan
    cdef size_t threads = job.workers, tiles = blocking.panels[0] * blocking.panels[1]
    if tiles == 1 or (tasks >= 8 * threads and threads * blocking.panels_limbs <= budget_of(plan)):
        return schedule(job, plan.nanoseconds, tasks, plan.nanoseconds / tasks)
    blocking.team, job.workers = min(threads, tiles), 1
    return 0


cdef int multiply_matrices(const Context *context, const MatrixProduct *product, size_t method) except -1:
    cdef Job *job = context.job
    cdef Blocking blocking
    cdef MatrixPlan plan
    job.workers = 1
    cdef size_t variant = choose_plan(&plan, context, product, method)
    cdef size_t tasks = lay_out(&blocking, &plan)
    blocking.team = 1
    schedule(job, plan.nanoseconds, 1, 0)
    if job.workers > 1:
        assign_threads(&blocking, job, tasks)
    if job.workers > 1:  # Products that use threads need other scratch.
        make_plan(&plan, context, product, variant)
        tasks = lay_out(&blocking, &plan)
    if plan.convert in (transform_panel, transform_group):
        build_tables(context.kernels.transform)

    cdef double limbs = round_up(plan.table_limbs, 8) + <double>job.threads * blocking.panels_limbs
    limbs += <double>job.threads * blocking.team * blocking.scratch_limbs
    require_memory(limbs, "working memory")
    plan.tables = allocate(<size_t>limbs)
    blocking.memory = plan.tables + round_up(plan.table_limbs, 8)
    drop_gil(job)
    if plan.prepare:
        plan.prepare(&plan)
    spread(job, job.threads, multiply_blocks, &blocking, tasks)
    take_gil(job)
    release(plan.tables)
    return finish(job)
