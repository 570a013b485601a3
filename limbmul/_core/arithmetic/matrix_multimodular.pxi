# The product modulo many primes, each so short that its matrices multiply exactly in doubles.
#
# Both conversions are matrix products too, after Doliskani, Giorgi, Lebreton and Schost, "Simultaneous Conversions with
# the Residue Number System Using Linear Algebra". The residues of an entry are its digits times a table of the powers
# of their radix. A result x comes back by the Chinese remainder theorem. With M the product of the primes,
#
#     y[p] = x / (M / p) modulo p,    q = the sum of y[p] / p, rounded,    x = the sum of y[p] M / p, less q M.
#
# The division by M / p is in the table of the left factor, so that it costs nothing.
#
# Bounds. A prime of b bits is below 2^b - 8, so a residue is at most p / 2 + 3 < 2^(b - 1) - 1 in magnitude. A sum of
# up to 2^e products of residues with numbers below 2^s is therefore within 2^53 - 2^29 if e + s + b - 1 <= 53, as the
# kernels require. That fixes b from the terms, and the size of the digits from their count and from that of the primes.
#
# The sum for q is q + x / M. M exceeds 2.01 |x|, so x / M is over 2^-10 away from a half. Each of up to 2^10 steps of
# that sum is off by 2^-53 of at most 2^10, which is far less. So q is right, and with it the sign of x.
from libc.math cimport ceil, ldexp, log2
from libc.stdint cimport int64_t
from libc.string cimport memset

from limbmul._core.arch.gemm cimport (
    KEEP_SUMS, REDUCE_SUMS, ROUND_SUMS, DoubleProduct, GemmKernels, Modulus, Planes, gemm_kernels
)
from limbmul._core.arch.kernels cimport Kernels, Prices, Rows, Signed, limb
from limbmul._core.arch.limbs cimport ceil_div, clear, divide_exactly, round_up
from limbmul._core.arithmetic.matrix_plan cimport (
    Basis, MatrixPlan, Panel, Side, budget_of, cut_into_pieces, evenly, price_plan, read_term
)
from limbmul._core.arithmetic.numbers cimport Sums, bits_for, limbs_for, run_limbs, sign_limbs
from limbmul._core.runtime.float_mode cimport FloatMode, enter_default_mode, restore_mode


cdef enum:
    FEWEST_PRIME_BITS = 22  # for DOUBLE_TERMS
    MOST_PRIME_BITS = 25
    MOST_PRIMES = 1023
    SIEVED = 10_240  # odd numbers below each power of two. They hold enough primes, each within 0.008 of b bits.
    MODULAR_PIECE_LIMBS = 175  # Two such pieces need no more than MOST_PRIMES.
    TABLE_LIMBS = 1 << 18  # that any product may use
    CONVERTED_TOGETHER = 96  # entries, which is four strips of the widest kernel

cdef struct ModularTables:
    Modulus *moduli
    double *powers[2]  # for each side and digit, modulo each prime
    Planes cofactors  # the digits of each M / p, and then of -M
    limb *room

cdef int PRIMES[MOST_PRIME_BITS - FEWEST_PRIME_BITS + 1][MOST_PRIMES]


cdef void sieve(int *primes, int limit) noexcept:
    """The largest primes below limit - 8, for a power of two. Place i of the sieve stands for limit - 9 - 2 i."""
    cdef char composite[SIEVED]
    cdef int top = limit - 9, divisor = 3, found = 0, i
    memset(composite, 0, sizeof(composite))
    while divisor * divisor < limit:
        i = top % divisor
        i = (i + i % 2 * divisor) // 2
        while i < SIEVED:
            composite[i] = True
            i += divisor
        divisor += 2
    i = 0
    while found < MOST_PRIMES:
        primes[found] = top - 2 * i
        found, i = found + (not composite[i]), i + 1


for prime_bits in range(FEWEST_PRIME_BITS, MOST_PRIME_BITS + 1):
    sieve(PRIMES[prime_bits - FEWEST_PRIME_BITS], 1 << prime_bits)


cdef inline size_t basis_limbs(const Basis *basis) noexcept nogil:
    return limbs_for(basis.primes * basis.prime_bits)


cdef ModularTables tables_of(const MatrixPlan *plan) noexcept nogil:
    cdef const Basis *basis = &plan.basis
    cdef ModularTables tables
    tables.moduli = <Modulus *>plan.tables
    tables.powers[0] = <double *>plan.tables + 2 * basis.primes
    tables.powers[1] = tables.powers[0] + basis.primes * plan.sides[0].digits
    cdef double *cofactors = tables.powers[1] + basis.primes * plan.sides[1].digits
    tables.cofactors = Planes(cofactors, plane_for(basis.primes + 1), basis.digits, basis.digit_bits)
    tables.room = <limb *>tables.cofactors.first + basis.digits * tables.cofactors.step
    return tables


cdef inline double times(double x, double y, Modulus m) noexcept nogil:
    """x y modulo p, as the kernels reduce it."""
    cdef double rounder = 3 * 2.0**51
    return x * y - m.p * (x * y * m.inverse + rounder - rounder)


cdef int inverse_modulo(int x, int p) noexcept nogil:
    cdef int rest = p, factor = 1, next_factor = 0, q
    x += p if x < 0 else 0
    while rest:
        q = x // rest
        x, rest, factor, next_factor = rest, x - q * rest, next_factor, factor - q * next_factor
    return factor


cdef void fill_powers(double *powers, const Modulus *moduli, size_t primes, const Side *side) noexcept nogil:
    """From the first row on. Each is the one before times the radix."""
    cdef double radix = ldexp(1, side.digit_bits)
    cdef size_t i, j
    for j in range(1, side.digits):
        for i in range(primes):
            powers[j * primes + i] = times(powers[(j - 1) * primes + i], radix, moduli[i])


cdef void build_modular_tables(const MatrixPlan *plan) noexcept nogil:
    cdef const Kernels *k = plan.context.kernels
    cdef const int *primes = PRIMES[plan.basis.prime_bits - FEWEST_PRIME_BITS]
    cdef ModularTables tables = tables_of(plan)
    cdef size_t count = plan.basis.primes, n = basis_limbs(&plan.basis), i, j
    cdef double *scales = tables.powers[0]
    cdef limb *rows = tables.room + sign_limbs(count + 1)
    cdef limb *whole = rows + count * n
    cdef FloatMode mode = enter_default_mode()
    clear(tables.room, sign_limbs(count + 1))
    clear(whole, n)
    whole[0] = (<char *>tables.room)[count] = 1
    for i in range(count):
        tables.moduli[i] = Modulus(primes[i], 1.0 / primes[i])
        scales[i] = tables.powers[1][i] = 1
        k.mul_1(whole, whole, n, primes[i])
    for j in range(count):
        divide_exactly(rows + j * n, whole, n, primes[j])
        for i in range(count):
            scales[i] = times(scales[i], primes[j] - tables.moduli[i].p + (i == j), tables.moduli[i])
    for i in range(count):
        scales[i] = times(inverse_modulo(<int>scales[i], primes[i]), 1, tables.moduli[i])
    for i in range(2):
        fill_powers(tables.powers[i], tables.moduli, count, &plan.sides[i])
    gemm_kernels(k).split(&tables.cofactors, Signed(Rows(<char *>rows, 8 * n), <char *>tables.room), n, count + 1)
    restore_mode(mode)


cdef void reduce_panel(const MatrixPlan *plan, const Panel *panel, limb *scratch) noexcept nogil:
    """A panel is a plane for each prime, laid out as those of digits are."""
    cdef const GemmKernels *gemm = gemm_kernels(plan.context.kernels)
    cdef const Side *side = &plan.sides[panel.side]
    cdef ModularTables tables = tables_of(plan)
    cdef size_t lines = round_up(panel.lines, gemm.lanes), primes = plan.basis.primes, term = 0, count, i
    cdef Planes digits = Planes(NULL, plane_for(CONVERTED_TOGETHER), side.digits, side.digit_bits)
    cdef DoubleProduct p = DoubleProduct(
        r=NULL, a=tables.powers[panel.side], b=<double *>scratch, rows=primes, terms=side.digits, columns=0,
        r_row_step=plane_for(panel.terms * lines), a_row_step=1, a_term_step=primes, b_term_step=digits.step,
        ending=REDUCE_SUMS, moduli=tables.moduli, modulus_step=1,
    )
    cdef limb *room = scratch + digits.count * digits.step
    cdef FloatMode mode = enter_default_mode()
    while term < panel.terms and not cancelled_between_planes(plan, primes, &mode):
        count = min(CONVERTED_TOGETHER // lines, panel.terms - term)
        for i in range(count):
            digits.first = <double *>scratch + i * lines
            gemm.split(&digits, read_term(plan, panel, term + i, room), panel.width, panel.lines)
        p.r, p.columns = <double *>panel.form + term * lines, count * lines
        gemm.multiply(&p)
        term += count
    restore_mode(mode)


cdef void reconstruct_rows(
    const MatrixPlan *plan, Planes digits, double *residues, size_t plane, size_t count
) noexcept nogil:
    """The digits of `count` results. The plane after the last prime's takes q."""
    cdef const GemmKernels *gemm = gemm_kernels(plan.context.kernels)
    cdef ModularTables tables = tables_of(plan)
    cdef size_t primes = plan.basis.primes
    cdef DoubleProduct p = DoubleProduct(
        r=residues + primes * plane, a=&tables.moduli.inverse, b=residues, rows=1, terms=primes, columns=count,
        r_row_step=0, a_row_step=0, a_term_step=sizeof(Modulus) // sizeof(double), b_term_step=plane,
        ending=ROUND_SUMS, moduli=NULL, modulus_step=0,
    )
    gemm.multiply(&p)
    p = DoubleProduct(
        r=digits.first, a=tables.cofactors.first, b=residues, rows=digits.count, terms=primes + 1, columns=count,
        r_row_step=digits.step, a_row_step=tables.cofactors.step, a_term_step=1, b_term_step=plane,
        ending=KEEP_SUMS, moduli=NULL, modulus_step=0,
    )
    gemm.multiply(&p)


cdef void multiply_residues(
    const MatrixPlan *plan, const Panel *a, const Panel *b, Sums tile, size_t row_step, limb *scratch
) noexcept nogil:
    cdef const GemmKernels *gemm = gemm_kernels(plan.context.kernels)
    cdef size_t rows = round_up(a.lines, gemm.lanes), columns = round_up(b.lines, gemm.lanes)
    cdef size_t primes = plan.basis.primes, plane = plane_for(a.lines * columns), row = 0, count, i
    cdef double *residues = <double *>scratch
    cdef Planes digits = Planes(
        residues + (primes + 1) * plane, plane_for(CONVERTED_TOGETHER), plan.basis.digits, plan.basis.digit_bits
    )
    cdef DoubleProduct p = DoubleProduct(
        r=residues, a=<double *>a.form, b=<double *>b.form, rows=a.lines, terms=a.terms, columns=columns,
        r_row_step=columns, a_row_step=1, a_term_step=rows, b_term_step=columns,
        ending=REDUCE_SUMS, moduli=tables_of(plan).moduli, modulus_step=0,
    )
    cdef FloatMode mode = enter_default_mode()
    for i in range(primes):
        if not cancelled_between_planes(plan, primes, &mode):
            gemm.multiply(&p)
        p.r, p.moduli = p.r + plane, p.moduli + 1
        p.a += plane_for(a.terms * rows)
        p.b += plane_for(a.terms * columns)
    while row < a.lines and not cancelled_between_planes(plan, primes, &mode):
        count = min(CONVERTED_TOGETHER // columns, a.lines - row)
        reconstruct_rows(plan, digits, residues + row * columns, plane, count * columns)
        join_rows(gemm, tile, row, row_step, count, b.lines, digits)
        row += count
    restore_mode(mode)


cdef void choose_basis(MatrixPlan *plan, size_t piece_limbs) noexcept nogil:
    cdef size_t terms = evenly(plan.product.terms, DOUBLE_TERMS), side
    cdef Basis *basis = &plan.basis
    cdef Side *x
    cut_into_pieces(plan, piece_limbs)
    basis.prime_bits = min((55 - bits_for(terms - 1)) // 2, <size_t>MOST_PRIME_BITS)
    cdef unsigned room = 54 - basis.prime_bits  # for e + s
    cdef double bits = plan.sides[0].bits + plan.sides[1].bits + log2(terms) + 1.01
    basis.primes = <size_t>ceil(bits / (basis.prime_bits - 0.008))
    basis.digit_bits = room - bits_for(basis.primes)
    basis.digits = ceil_div(basis.primes * basis.prime_bits, basis.digit_bits)
    for side in range(2):
        x = &plan.sides[side]
        x.digit_bits = room - bits_for(x.bits // room)
        while ceil_div(x.bits, x.digit_bits) > <size_t>1 << (room - x.digit_bits):
            x.digit_bits -= 1
        x.digits, x.entry_limbs = ceil_div(x.bits, x.digit_bits), basis.primes
    plan.table_limbs = basis.primes * (2 + plan.sides[0].digits + plan.sides[1].digits)
    plan.table_limbs += basis.digits * plane_for(basis.primes + 1)
    plan.table_limbs += run_limbs(64 * basis_limbs(basis), basis.primes + 1)


cdef void plan_multimodular(MatrixPlan *plan) noexcept nogil:
    """The tables grow with the square of the entries' length, so long entries go in pieces."""
    cdef const Prices *prices = &plan.context.kernels.prices
    cdef Side *a = &plan.sides[0]
    cdef Side *b = &plan.sides[1]
    cdef size_t piece_limbs = MODULAR_PIECE_LIMBS
    choose_basis(plan, piece_limbs)
    while plan.table_limbs > max(budget_of(plan) / 8, <double>TABLE_LIMBS):
        piece_limbs = piece_limbs * 3 // 4
        choose_basis(plan, piece_limbs)
    cdef size_t primes = plan.basis.primes, digits = plan.basis.digits
    cut_for_doubles(plan, primes)
    a.panel_limbs = primes * plane_for(plan.terms * a.panel_lines)
    b.panel_limbs = primes * plane_for(plan.terms * b.panel_lines)
    plan.prepare, plan.convert, plan.multiply = build_modular_tables, reduce_panel, multiply_residues
    plan.scratch_limbs = max(
        max(a.digits, b.digits) * plane_for(CONVERTED_TOGETHER) + term_room(plan),
        (primes + 1) * plane_for(a.panel_lines * b.panel_lines) + digits * plane_for(CONVERTED_TOGETHER),
    )

    cdef double reducing = 0.26 * prices.converted * primes, joining = join_price(plan, digits)
    price_plan(
        plan, gemm_kernels(plan.context.kernels).lanes,
        split_price(plan, 0) + prices.fused * primes * a.digits + reducing,
        split_price(plan, 1) + prices.fused * primes * b.digits + reducing,
        prices.fused * primes, prices.fused * (primes + 1) * (digits + 3) + reducing + joining, 100 + 11 * primes,
    )
    plan.nanoseconds += 38 + 51 * primes + 0.18 * plan.table_limbs
