# The number-theoretic transform on the coefficients themselves, modulo as few primes as their sums need.
#
# Coefficients that are too long for that are cut into digits, each with the sign of its coefficient. With d digits in a
# and e in b, a product has d + e - 1 columns, so coefficients lie that far apart, with zeros between them.
#
# Bound. The product of k primes exceeds (1 - 2^-17) 2^(49 k), so `reconstruct` reaches all that is below
# (1 - 2^-15) 2^(49 k - 1) in magnitude. That is what `widest_digit` promises for a room of 49 k - 1 bits.
#
# In chunks, the transform wraps around after c coefficients. What wraps falls on the first len(b) - 1 coefficients of a
# window's product, and those are skipped anyway. So a chunk has c - len(b) + 1 results.
from libc.math cimport INFINITY
from libc.string cimport memset

from limbmul._core.algorithms.ntt cimport (
    SHORTEST_PERIOD, Coefficients, coefficient_domain, coefficient_need, convolve_coefficients, longest_transform,
    transform_coefficients,
)
from limbmul._core.arch.kernels cimport (
    NTT_PRIMES, NTT_PRIME_BITS, ROWS_MULTIPLY, ROWS_REUSE, ROWS_SQUARE, Prices, RowFactors, Signed, double_limb,
    limb, row_at,
)
from limbmul._core.arch.limbs cimport ceil_div, copy, round_up
from limbmul._core.arithmetic.costs cimport transform_price
from limbmul._core.arithmetic.numbers cimport (
    COLUMN_LIMBS, bits_for, join_columns, limbs_for, run_limbs, sign_limbs, widest_digit
)
from limbmul._core.arithmetic.polynomial_plan cimport (
    PolynomialPlan, Splitting, Window, longest_window, read_coefficients, window_for
)
from limbmul._core.runtime.job cimport Job, interrupted, spread


cdef enum:
    FEWEST_DIGIT_BITS = 16  # Shorter ones never beat a prime more.

cdef struct Joining:
    const PolynomialPlan *plan
    const Window *window
    const limb *columns


cdef inline size_t digits_limbs(const PolynomialPlan *plan, const DensePolynomial *x, size_t count) noexcept nogil:
    """What `read_digits` needs."""
    return run_limbs(64, count * plan.splitting.spacing) + (reading_limbs(x) if plan.splitting.spacing > 1 else 0)


cdef inline void cut_into_digits(limb *digits, size_t count, unsigned bits, const limb *x, size_t n) noexcept nogil:
    cdef size_t i, at
    cdef double_limb pair
    for i in range(count):
        at = i * bits // 64
        pair = <double_limb>(x[at + 1] if at + 1 < n else 0) << 64 | (x[at] if at < n else 0)
        digits[i] = <limb>(pair >> i * bits % 64) & ~<limb>0 >> (64 - bits)


cdef Coefficients read_digits(
    const PolynomialPlan *plan, const DensePolynomial *x, size_t first, size_t count, limb *room
) noexcept nogil:
    cdef size_t spacing = plan.splitting.spacing, done = 0, run, i
    cdef limb *digits = room + sign_limbs(count * spacing)
    cdef Signed terms
    if spacing == 1:
        terms = read_coefficients(x, first, count, room)
        return Coefficients(row_at(terms.magnitudes, 0), terms.signs, count)
    while done < count and not (done and interrupted(plan.context.job)):
        run = min(coefficients_together(x), count - done)
        terms = read_coefficients(x, first + done, run, room + run_limbs(64, count * spacing))
        for i in range(run):
            cut_into_digits(
                digits + (done + i) * spacing, spacing, plan.splitting.digit_bits, row_at(terms.magnitudes, i),
                limbs_for(x.numbers.bits),
            )
            memset(<char *>room + (done + i) * spacing, terms.signs[i], spacing)
        done += run
    return Coefficients(digits, <char *>room, count * spacing)


cdef void join_run(void *argument, size_t index, size_t worker) noexcept nogil:
    cdef const Joining *joining = <const Joining *>argument
    cdef const Window *window = joining.window
    cdef Splitting splitting = joining.plan.splitting
    cdef size_t run = results_together(window), i
    cdef const limb *columns
    cdef limb *r
    for i in range(index * run, min(index * run + run, window.count)):
        r = window.sums.first + i * window.sums.slot
        columns = joining.columns + (window.skipped + i) * splitting.spacing * COLUMN_LIMBS
        if splitting.digit_bits == 64:  # As a constant, it leaves no shifts.
            join_columns(r, window.sums.width, columns, COLUMN_LIMBS, splitting.spacing, 64)
        else:
            join_columns(r, window.sums.width, columns, COLUMN_LIMBS, splitting.spacing, splitting.digit_bits)


cdef inline size_t column_limbs(const PolynomialPlan *plan) noexcept nogil:
    return plan.product.sums.width if plan.splitting.spacing == 1 else <size_t>COLUMN_LIMBS


cdef inline size_t waiting_limbs(const PolynomialPlan *plan) noexcept nogil:
    """For a window's product, unless that is just the result."""
    cdef const PolynomialProduct *p = plan.product
    if plan.splitting.spacing == 1 and p.start == 0 and plan.chunk == p.count:
        return 0
    cdef size_t skipped = min(p.b.length - 1, p.start + p.count - 1 if plan.chunk < p.count else p.start)
    return round_up((skipped + plan.chunk) * plan.splitting.spacing * column_limbs(plan), 8)


cdef void transform_b(PolynomialPlan *plan, limb *scratch) noexcept nogil:
    cdef Coefficients b = read_digits(plan, &plan.product.b, 0, plan.product.b.length, scratch)
    if not plan.context.job.cancelled:
        transform_coefficients(plan.context, &plan.domain, b, plan.prepared)


cdef void multiply_by_transform(const PolynomialPlan *plan, const Window *window, limb *scratch) noexcept nogil:
    cdef const PolynomialProduct *p = plan.product
    cdef Job *job = plan.context.job
    cdef size_t spacing = plan.splitting.spacing, width = column_limbs(plan)
    cdef limb *columns = scratch if waiting_limbs(plan) else window.sums.first
    cdef limb *room = scratch + waiting_limbs(plan)
    cdef Coefficients a = read_digits(plan, &p.a, window.first, window.length, room), b = a
    room += digits_limbs(plan, &p.a, window.length)
    if plan.kind == ROWS_MULTIPLY:
        b = read_digits(plan, &p.b, 0, p.b.length, room)
        room += digits_limbs(plan, &p.b, p.b.length)
    if job.cancelled:
        return
    convolve_coefficients(
        plan.context, &plan.domain, plan.kind, columns, width, (window.skipped + window.count) * spacing, a, b,
        RowFactors(plan.prepared, NULL, 1, 0), room,
    )
    cdef Joining joining = Joining(plan, window, columns)
    if spacing > 1:
        spread(job, job.workers, join_run, &joining, ceil_div(window.count, results_together(window)))
    else:
        copy(window.sums.first, columns + window.skipped * width, window.count * width)


cdef Splitting choose_splitting(const PolynomialProduct *p) noexcept nogil:
    """The one with the fewest residues for a coefficient. Each digit also costs about half a residue to handle."""
    cdef size_t a_bits = p.a.numbers.bits, b_bits = p.b.numbers.bits, primes, spacing
    cdef Splitting best = Splitting(0, 0, 0)
    cdef unsigned bits
    for primes in range(1, <size_t>NTT_PRIMES + 1):
        bits = widest_digit(a_bits, b_bits, p.b.length, primes * NTT_PRIME_BITS - 1, 64)
        if bits >= min(max(a_bits, b_bits), <size_t>FEWEST_DIGIT_BITS):
            spacing = ceil_div(a_bits, bits) + ceil_div(b_bits, bits) - 1
            if not best.primes or spacing * (2 * primes + 1) < best.spacing * (2 * best.primes + 1):
                best = Splitting(primes, spacing, bits)
            if spacing == 1:
                break
    return best


cdef void plan_ntt(PolynomialPlan *plan) noexcept nogil:
    """One product takes three transforms, or two for a square. In chunks it takes one for b, and two for each chunk."""
    cdef const PolynomialProduct *p = plan.product
    cdef const Prices *prices = &plan.context.kernels.prices
    plan.splitting = choose_splitting(p)
    cdef size_t primes = plan.splitting.primes, spacing = plan.splitting.spacing, n = p.b.length
    cdef size_t window = window_for(p, 0, p.count).length, longest = longest_transform(plan.context.kernels.transform)
    cdef size_t whole = (window + n - 1) * spacing, length = whole, chunk
    cdef size_t period = max(<size_t>1 << bits_for((n + 1) * spacing - 1), <size_t>SHORTEST_PERIOD)
    cdef double handling = 0.25 if spacing == 1 else 2.1 if plan.splitting.digit_bits == 64 else 4.1, price
    plan.kind, plan.chunk = ROWS_SQUARE if p.square and window == n else ROWS_MULTIPLY, p.count
    if whole <= longest:
        plan.nanoseconds = (3 if plan.kind == ROWS_MULTIPLY else 2.1) * transform_price(prices, whole, primes)
        plan.nanoseconds += 2 * handling * whole
    while period < whole and period <= longest:
        chunk = min(period // spacing - n + 1, p.count)
        price = (1 + 2.2 * ceil_div(p.count, chunk)) * (transform_price(prices, period, primes) + handling * period)
        if price < plan.nanoseconds:
            plan.nanoseconds, plan.kind, plan.chunk, length = price, ROWS_REUSE, chunk, period
        period *= 2
    if plan.nanoseconds == INFINITY:
        return

    plan.domain = coefficient_domain(plan.context, length, primes, waiting_limbs(plan) or p.count * p.sums.width)
    cdef size_t room = coefficient_need(plan.context, &plan.domain, plan.kind)
    plan.multiply = multiply_by_transform
    plan.scratch_limbs = waiting_limbs(plan) + digits_limbs(plan, &p.a, longest_window(plan)) + room
    plan.scratch_limbs += digits_limbs(plan, &p.b, n) if plan.kind != ROWS_SQUARE else 0
    if plan.kind == ROWS_REUSE:
        plan.prepare, plan.prepared_limbs = transform_b, room
    plan.nanoseconds = plan.nanoseconds + 160
