# Common divisors, square roots, and inverses and powers modulo a number.
from limbmul._core.arch.cells cimport cell
from limbmul._core.arch.kernels cimport Rows, limb, row_at
from limbmul._core.arch.limbs cimport copy, copy_padded, trimmed
from limbmul._core.arithmetic.crossovers cimport LONGEST_LANE_MODULUS
from limbmul._core.arithmetic.division cimport Divisor, divide, prepare_divisor
from limbmul._core.arithmetic.gcd cimport gcd, gcd_of_limbs
from limbmul._core.arithmetic.inverses cimport invert_modulo, invert_modulo_rows
from limbmul._core.arithmetic.powers cimport power_modulo_rows
from limbmul._core.arithmetic.roots cimport square_root
from limbmul._core.arithmetic.workspace cimport give_back, multiply, take
from limbmul._core.cells.block cimport Block, Fault, report
from limbmul._core.cells.encoding cimport (
    Value, is_big, length, read_value, seal, seal_trimmed, small_cell, small_magnitude
)
from limbmul._core.cells.groups cimport DONE, GROUP_ROWS, Group, end_of_run, gathered, in_groups, in_turn, widest_of
from limbmul._core.cells.staging cimport rows_of
from limbmul._core.runtime.job cimport interrupted


cdef double gcd_bound(cell x, cell y) noexcept nogil:
    return min(length(x), length(y)) if x and y else length(x) + length(y)


cdef double gcd_cost(const Block *b) noexcept nogil:
    """A rough figure: Euclid's steps on each limb, and some twenty products for the levels of a half gcd."""
    return 50 + 20 * product_cost(b)


cdef void common_divisor(Block *b, size_t i) noexcept nogil:
    cdef Value x, y
    if not is_big(b.x[i] | b.y[i]):
        b.r[i] = small_cell(gcd_of_limbs(small_magnitude(b.x[i]), small_magnitude(b.y[i])))
        return
    read_value(&x, b.x[i])
    read_value(&y, b.y[i])
    b.r[i] = seal_trimmed(&b.free, gcd(b.w, b.free, x.limbs, x.n, y.limbs, y.n), False)


cdef void common_multiple(Block *b, size_t i) noexcept nogil:
    cdef Value x, y
    cdef Divisor d
    read_value(&x, b.x[i] if length(b.x[i]) < length(b.y[i]) else b.y[i])
    read_value(&y, b.y[i] if length(b.x[i]) < length(b.y[i]) else b.x[i])
    b.r[i] = 0
    cdef limb *g = take(b.w, 2 * x.n) if x.n else NULL
    if not g:
        return
    cdef size_t n = gcd(b.w, g, x.limbs, x.n, y.limbs, y.n)
    if not b.w.job.cancelled and prepare_divisor(b.w, &d, g, n, x.n, 1):
        divide(b.w, &d, g + x.n, NULL, x.limbs, x.n)
        multiply(b.w, b.free, y.limbs, y.n, g + x.n, x.n - n + 1)
        b.r[i] = seal(&b.free, y.n + x.n - n + 1, False)
    give_back(b.w, g)


cdef double root_bound(cell x, cell same) noexcept nogil:
    return (length(x) + 1) // 2


cdef void integer_root(Block *b, size_t i) noexcept nogil:
    cdef Value x
    read_value(&x, b.x[i])
    if x.negative:
        report(b, i, Fault.NEGATIVE_RADICAND)
    else:
        b.r[i] = seal_trimmed(&b.free, square_root(b.w, b.free, x.limbs, x.n), False)


cdef double modulus_bound(cell x, cell modulus) noexcept nogil:
    return length(modulus)


cdef void keep_residue(Block *b, size_t i, const limb *r) noexcept nogil:
    """As in Python, a result has the sign of its modulus."""
    cdef Value m
    read_value(&m, b.z[i])
    if m.negative and trimmed(r, m.n):
        b.w.kernels.sub(b.free, m.limbs, r, m.n)
    else:
        copy(b.free, r, m.n)
    b.r[i] = seal(&b.free, m.n, m.negative)


cdef void invert_run(Block *b, size_t start, size_t stop) noexcept nogil:
    """These elements have one modulus, and so share one inversion."""
    cdef size_t count = stop - start, i
    cdef Value x, m
    read_value(&m, b.z[start])
    cdef limb *room = take(b.w, 2 * count * m.n)
    if not room:
        return
    cdef Rows residues = Rows(<char *>room, 8 * m.n), inverses = Rows(<char *>(room + count * m.n), 8 * m.n)
    for i in range(count):
        read_value(&x, b.x[start + i])
        reduce_into(b, row_at(residues, i), &x, &m)
    cdef size_t inverted = invert_modulo_rows(b.w, inverses, residues, m.limbs, m.n, count)
    if inverted < count:
        report(b, start + inverted, Fault.NO_INVERSE)
    for i in range(count if inverted == count else 0):
        keep_residue(b, start + i, row_at(inverses, i))
    give_back(b.w, room)


cdef void invert_block(Block *b) noexcept nogil:
    cdef size_t start = 0, stop
    while start < b.count and not (start and interrupted(b.w.job)):
        stop = end_of_run(b.z, start, b.count)
        if b.z[start]:
            invert_run(b, start, stop)
        else:
            report(b, start, Fault.ZERO_MODULUS)
        start = stop


cdef double power_modulo_cost(const Block *b) noexcept nogil:
    """Each bit of the exponent takes about one product of the modulus's length."""
    cdef size_t n = length(b.z[0]) + 1
    return 64 * (b.y_stats.widest + 0.5) * product_nanoseconds(n, n) / n


cdef void power_modulo_group(Block *b, Group group) noexcept nogil:
    cdef cell cells[2][GROUP_ROWS]
    cdef const cell *moduli = gathered(group, b.z, cells[0])
    cdef const cell *exponents = gathered(group, b.y, cells[1])
    cdef size_t count = group.count, n = widest_of(moduli, count), e = widest_of(exponents, count), row, i
    cdef limb *room = take(b.w, count * (3 * n + e))
    cdef Value x, m
    if not room:
        return
    cdef Rows bases = Rows(<char *>room, 8 * n), powers = Rows(<char *>(room + count * n), 8 * n)
    for row in range(count):
        i = group.members[row]
        read_value(&x, b.x[i])
        read_value(&m, b.z[i])
        if exponents[row] < 0:
            reduce_into(b, row_at(powers, row), &x, &m)
            if not invert_modulo(b.w, row_at(bases, row), row_at(powers, row), m.limbs, n):
                report(b, i, Fault.NO_INVERSE)
        elif x.negative or x.n > n:
            reduce_into(b, row_at(bases, row), &x, &m)
        else:
            copy_padded(row_at(bases, row), n, x.limbs, x.n)
    if not b.fault:
        power_modulo_rows(
            b.w, powers, bases, rows_of(b.w.kernels, exponents, count, e, room + 3 * count * n), e,
            rows_of(b.w.kernels, moduli, count, n, room + 2 * count * n), n, count,
        )
        for row in range(count):
            keep_residue(b, group.members[row], row_at(powers, row))
    give_back(b.w, room)


cdef inline size_t classify_modulus(Block *b, size_t i, const void *unused) noexcept nogil:
    """The rows of a group have moduli of one length, and keep in step with the longest exponent."""
    cdef size_t n = length(b.z[i])
    if not n:
        report(b, i, Fault.ZERO_MODULUS)
    elif n <= LONGEST_LANE_MODULUS and b.count > 1:
        return 4 * n + min(length(b.y[i]) // 2, <size_t>1) + 2 * (length(b.y[i]) > 2 * n)
    elif not b.w.job.cancelled:
        in_turn(b, i, i + 1, power_modulo_group, NULL)
    return DONE


cdef void power_modulo_block(Block *b) noexcept nogil:
    in_groups(b, 0, b.count, classify_modulus, power_modulo_group, NULL)
