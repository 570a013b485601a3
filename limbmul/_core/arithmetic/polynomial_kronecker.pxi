# Kronecker substitution, as in Brent and Zimmermann, "Modern Computer Arithmetic", 1.3: each polynomial is packed into
# one integer, with a slot of whole bytes for each coefficient. A slot holds a coefficient of the product and its sign.
#
# A negative coefficient borrows 1 from the next slot. On the way back, a slot whose top bit is set returns that 1.
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from limbmul._core.algorithms.context cimport multiply, need
from limbmul._core.arch.kernels cimport Signed, limb, row_at
from limbmul._core.arch.limbs cimport ceil_div, negate, round_up
from limbmul._core.arithmetic.costs cimport product_price
from limbmul._core.arithmetic.numbers cimport limbs_for, run_limbs, sum_bits
from limbmul._core.arithmetic.polynomial_plan cimport PolynomialPlan, Window, read_coefficients, window_for
from limbmul._core.runtime.job cimport interrupted, spread


cdef struct Packing:
    const PolynomialPlan *plan
    const Window *window
    limb *packed[2]
    limb *rooms[2]
    bint negative[2]
    const char *product


cdef inline size_t packed_limbs(const PolynomialPlan *plan, size_t count) noexcept nogil:
    return ceil_div(count * plan.slot_bytes, 8)


cdef inline bint top_bit(const char *slot, size_t size) noexcept nogil:
    return <unsigned char>slot[size - 1] >> 7


cdef inline bint pack_slot(char *slot, size_t size, const limb *x, size_t n, bint negative, limb borrow) noexcept nogil:
    """The slot takes +-x - borrow, and returns its own borrow. It may write up to 7 bytes more.

    -x - borrow is ~x + 1 - borrow, and x - borrow is ~(~x + borrow), so either adds a bit to ~x, with no branch.
    """
    cdef limb carry = borrow ^ negative, flip = <limb>negative - 1, word = 0
    cdef size_t j
    for j in range(ceil_div(size, 8)):
        word = ~(x[j] if j < n else 0) + carry
        carry &= word == 0
        word ^= flip
        memcpy(slot + 8 * j, &word, 8)
    return word >> 63


cdef void pack(void *argument, size_t side, size_t worker) noexcept nogil:
    """The magnitude of the packed integer. There is a limb to spare after it."""
    cdef Packing *packing = <Packing *>argument
    cdef const PolynomialPlan *plan = packing.plan
    cdef const DensePolynomial *x = &plan.product.b if side else &plan.product.a
    cdef size_t first = 0 if side else packing.window.first, count = x.length if side else packing.window.length
    cdef size_t size = plan.slot_bytes, n = limbs_for(x.numbers.bits), done = 0, run, i
    cdef char *slots = <char *>packing.packed[side]
    cdef bint borrow = False
    cdef Signed terms
    while done < count and not (done and interrupted(plan.context.job)):
        run = min(coefficients_together(x), count - done)
        terms = read_coefficients(x, first + done, run, packing.rooms[side])
        for i in range(run):
            borrow = pack_slot(slots + (done + i) * size, size, row_at(terms.magnitudes, i), n, terms.signs[i], borrow)
        done += run
    memset(slots + count * size, -borrow, 8 * packed_limbs(plan, count) - count * size)
    packing.negative[side] = borrow
    if borrow:
        negate(packing.packed[side], packing.packed[side], packed_limbs(plan, count))


cdef void unpack(void *argument, size_t index, size_t worker) noexcept nogil:
    """A run of the results. They are negated if just one of the packed factors was."""
    cdef const Packing *packing = <const Packing *>argument
    cdef const Window *window = packing.window
    cdef size_t size = packing.plan.slot_bytes, width = window.sums.width, run = results_together(window), i, j
    cdef size_t spare = 8 * (8 * width - size)
    cdef limb negative = packing.negative[0] != packing.negative[1], carry, word
    cdef const char *slot
    cdef limb *r
    for i in range(index * run, min(index * run + run, window.count)):
        slot, r = packing.product + (window.skipped + i) * size, window.sums.first + i * window.sums.slot
        carry = (slot != packing.product and top_bit(slot - size, size)) ^ negative  # -(x + c) is ~x + 1 - c.
        for j in range(width):
            memcpy(&word, slot + 8 * j, 8)
            word = (<limb>(<int64_t>(word << spare) >> spare) if j + 1 == width else word) ^ -negative
            r[j] = word + carry
            carry &= r[j] == 0


cdef inline size_t results_together(const Window *window) noexcept nogil:
    return 8 * RUN_LIMBS // window.sums.width or 1


cdef void multiply_by_kronecker(const PolynomialPlan *plan, const Window *window, limb *scratch) noexcept nogil:
    cdef const PolynomialProduct *p = plan.product
    cdef Job *job = plan.context.job
    cdef size_t m = packed_limbs(plan, window.length), n = packed_limbs(plan, p.b.length)
    cdef bint square = p.square and window.length == p.b.length
    cdef limb *product = scratch + round_up(m + 1, 8) + round_up(n + 1, 8)
    cdef limb *room = product + round_up(m + n + 1, 8)
    cdef Packing packing
    packing.plan = plan
    packing.window = window
    packing.packed[0], packing.packed[1] = scratch, scratch + round_up(m + 1, 8)
    packing.rooms[0], packing.rooms[1] = room, room + reading_limbs(&p.a)
    packing.product = <char *>product
    spread(job, job.workers, pack, &packing, 2 - square)
    if job.cancelled:
        return
    packing.negative[1] = packing.negative[1 - square]
    multiply(plan.context, product, packing.packed[0], m, NULL if square else packing.packed[1], n, room)
    product[m + n] = 0
    spread(job, job.workers, unpack, &packing, ceil_div(window.count, results_together(window)))


cdef void plan_kronecker(PolynomialPlan *plan) noexcept nogil:
    """The product of integers makes chunks of its own, so there is only one here."""
    cdef const PolynomialProduct *p = plan.product
    cdef size_t length = window_for(p, 0, p.count).length
    cdef bint square = p.square and length == p.b.length
    plan.slot_bytes = ceil_div(sum_bits(p.a.numbers.bits, p.b.numbers.bits, p.b.length), 8)
    cdef size_t m = packed_limbs(plan, length), n = packed_limbs(plan, p.b.length)
    plan.multiply, plan.chunk = multiply_by_kronecker, p.count
    plan.scratch_limbs = round_up(m + 1, 8) + round_up(n + 1, 8) + round_up(m + n + 1, 8)
    plan.scratch_limbs += max(need(plan.context, m, n, square), reading_limbs(&p.a) + reading_limbs(&p.b))
    plan.nanoseconds = product_price(&plan.context.kernels.prices, m, n) * (0.7 if square else 1)
    plan.nanoseconds += 110 + (length + p.b.length + p.count) * (0.25 + 1.3 * p.sums.width)
