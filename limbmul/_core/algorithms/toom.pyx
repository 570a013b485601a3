"""The executor of Toom-Cook programs, which _toom/program.py describes and _toom/proof.py has proven.

Every register holds a two's complement value with enough guard limbs, so a pass ignores its carry.
"""

from math import gcd

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.stdint cimport int64_t

from limbmul._core.algorithms.context cimport Algorithm, Context, Step, multiply, need
from limbmul._core.arch.kernels cimport Kernels, check, limb, trailing_zeros
from limbmul._core.arch.limbs cimport (
    add_clipped, ceil_div, clear, copy, copy_padded, divide_by_cofactor, divide_exactly, negate
)
from limbmul._core.runtime.job cimport cancelled_at
from limbmul._core.runtime.recorder cimport (
    ADDITIONS, DIVISIONS, MULTIPLY_ADDS, SCALINGS, SHIFTS, SHIFT_ADDS, count, remark
)

from limbmul._core.algorithms.counts import Counts, tally


cdef enum Op:
    ADD, SUB, SHIFT_ADD, SHIFT_SUB, SHIFT_RSUB, MUL_ADD, MUL_SUB, MUL_RSUB
    SHIFT, SCALE, DIVIDE, NEGATE, COPY, PRODUCT

# By the names of _toom/program.py, which says what each does.
cdef dict OPS = {
    "ADD": ADD, "SUB": SUB, "SHIFT_ADD": SHIFT_ADD, "SHIFT_SUB": SHIFT_SUB, "SHIFT_RSUB": SHIFT_RSUB,
    "MUL_ADD": MUL_ADD, "MUL_SUB": MUL_SUB, "MUL_RSUB": MUL_RSUB,
    "SHIFT": SHIFT, "SCALE": SCALE, "DIVIDE": DIVIDE, "NEGATE": NEGATE, "COPY": COPY, "PRODUCT": PRODUCT,
}

cdef enum Case:
    GENERAL, A_EVEN, B_EVEN, SQUARE, SQUARE_EVEN, CASES

cdef enum:
    MAX_COEFFICIENTS = 31  # of 16 pieces by 16
    MAX_SUB_PRODUCTS = 32  # A factor has one of five lengths, which makes 25 products and 5 squares.

cdef struct Instruction:
    Op op
    bint wide
    size_t target, x, y
    int64_t constant
    limb cofactors[2]  # A divisor's odd part is the product of (B - 1) / cofactor, if that can be had.

cdef struct Program:
    Instruction *instructions  # null if the scheme lacks this case
    size_t length
    size_t coefficients[MAX_COEFFICIENTS]

cdef struct Scheme:
    size_t p, q, narrow_guard, wide_guard, registers
    Program programs[<int>CASES]
    const char *general_name

# One product's memory: the padded pieces, two magnitudes of factors, the registers, then sub-products.
cdef struct Frame:
    const Scheme *scheme
    size_t m, n, piece, narrow, wide, pieces
    limb *memory


cdef inline size_t piece_length(const Scheme *scheme, size_t m, size_t n) noexcept nogil:
    return max(ceil_div(m, scheme.p), ceil_div(n, scheme.q))


cdef inline Frame frame_for(const Scheme *scheme, size_t m, size_t n, limb *memory) noexcept nogil:
    cdef size_t k = piece_length(scheme, m, n)
    return Frame(scheme, m, n, k, k + scheme.narrow_guard, 2 * k + scheme.wide_guard, scheme.p + scheme.q, memory)


cdef inline size_t position(const Frame *frame, size_t slot) noexcept nogil:
    if slot < frame.pieces:
        return slot * frame.narrow
    return (frame.pieces + 2) * frame.narrow + (slot - frame.pieces) * frame.wide


cdef inline size_t frame_size(const Frame *frame) noexcept nogil:
    return position(frame, frame.pieces + frame.scheme.registers)


cdef inline size_t factor_length(const Frame *frame, size_t slot) noexcept nogil:
    """A piece is multiplied at its true length, which is 0 beyond the end of its operand."""
    cdef size_t total = frame.m, start = slot * frame.piece
    if slot >= frame.pieces:
        return frame.narrow
    if slot >= frame.scheme.p:
        total, start = frame.n, (slot - frame.scheme.p) * frame.piece
    return min(frame.piece, total - start) if start < total else 0


cdef inline bint is_negative(const limb *x, size_t n) noexcept nogil:
    return <int64_t>x[n - 1] < 0


cdef inline limb sign_fill(const limb *x, size_t n, int e) noexcept nogil:
    """What the top limb of a logical shift by e lacks of the arithmetic one."""
    return ~<limb>0 << (64 + e) if e < 0 and is_negative(x, n) else 0


cdef inline void shift_signed(const Kernels *k, limb *t, const limb *x, size_t n, int e) noexcept nogil:
    cdef limb fill = sign_fill(x, n, e)
    k.shift(t, x, n, e)
    t[n - 1] += fill


cdef void divide(const Kernels *k, const Instruction *instruction, limb *t, const limb *x, size_t n) noexcept nogil:
    cdef limb divisor = -instruction.constant if instruction.constant < 0 else instruction.constant
    cdef int twos = trailing_zeros(divisor)
    if instruction.cofactors[0]:
        divide_by_cofactor(t, x, n, instruction.cofactors[0])
        if instruction.cofactors[1]:
            divide_by_cofactor(t, t, n, instruction.cofactors[1])
    else:
        divide_exactly(t, x, n, divisor >> twos)
    if twos:
        shift_signed(k, t, t, n, -twos)
    if instruction.constant < 0:
        negate(t, t, n)


cdef void run_linear(const Kernels *k, const Frame *frame, const Instruction *instruction) noexcept nogil:
    cdef size_t n = frame.wide if instruction.wide else frame.narrow
    cdef limb *t = frame.memory + position(frame, instruction.target)
    cdef const limb *x = frame.memory + position(frame, instruction.x)
    cdef const limb *y = frame.memory + position(frame, instruction.y)
    cdef int64_t c = instruction.constant
    cdef Op op = instruction.op
    cdef limb fill
    if op == ADD:
        k.add(t, y, x, n)
    elif op == SUB:
        k.sub(t, y, x, n)
    elif op == SHIFT_ADD:
        fill = sign_fill(x, n, c)
        k.shift_add(t, y, x, n, c)
        t[n - 1] += fill
    elif op == SHIFT_SUB:
        fill = sign_fill(x, n, c)
        k.shift_sub(t, y, x, n, c)
        t[n - 1] -= fill
    elif op == SHIFT_RSUB:
        fill = sign_fill(x, n, c)
        k.shift_rsub(t, y, x, n, c)
        t[n - 1] += fill
    elif op == MUL_ADD:
        k.addmul_1(t, y, x, n, c)
    elif op == MUL_SUB:
        k.submul_1(t, y, x, n, c)
    elif op == MUL_RSUB:
        k.submul_1(t, y, x, n, c)
        negate(t, t, n)
    elif op == SHIFT:
        shift_signed(k, t, x, n, c)
    elif op == SCALE:
        k.mul_1(t, x, n, c)
    elif op == DIVIDE:
        divide(k, instruction, t, x, n)
    elif op == NEGATE:
        negate(t, x, n)
    else:
        copy(t, x, n)


cdef const limb *magnitude(const Frame *frame, size_t slot, size_t side, bint *negative) noexcept nogil:
    cdef const limb *x = frame.memory + position(frame, slot)
    cdef limb *room = frame.memory + (frame.pieces + side) * frame.narrow
    if not is_negative(x, frame.narrow):
        return x
    negative[0] = not negative[0]
    negate(room, x, frame.narrow)
    return room


cdef void run_product(const Context *context, const Frame *frame, const Instruction *instruction) noexcept nogil:
    cdef size_t m = factor_length(frame, instruction.x), n = factor_length(frame, instruction.y)
    cdef limb *t = frame.memory + position(frame, instruction.target)
    cdef limb *rest = frame.memory + frame_size(frame)
    cdef bint negative = False, square = instruction.x == instruction.y
    if not (m and n):
        clear(t, frame.wide)
        return
    cdef const limb *x = magnitude(frame, instruction.x, 0, &negative)
    cdef const limb *y = NULL
    if not square:
        y = magnitude(frame, instruction.y, 1, &negative)
    multiply(context, t, x, m, y, n, rest)
    if m + n < frame.wide:
        clear(t + m + n, frame.wide - m - n)
    if negative and not square:
        negate(t, t, frame.wide)


cdef void record_pass(const Context *context, Op op) noexcept nogil:
    cdef bint shifts = op in (SHIFT_ADD, SHIFT_SUB, SHIFT_RSUB), multiplies = op in (MUL_ADD, MUL_SUB, MUL_RSUB)
    count(context.job, ADDITIONS, op in (ADD, SUB) or shifts or multiplies)
    count(context.job, SHIFT_ADDS, shifts)
    count(context.job, MULTIPLY_ADDS, multiplies)
    count(context.job, SHIFTS, op == SHIFT)
    count(context.job, SCALINGS, op == SCALE)
    count(context.job, DIVISIONS, op == DIVIDE)


cdef const Program *choose_program(
    const Context *context, const Scheme *scheme, const limb *a, const limb *b
) noexcept nogil:
    cdef const Program *general = &scheme.programs[<int>(GENERAL if b else SQUARE)]
    cdef const Program *a_even = &scheme.programs[<int>(A_EVEN if b else SQUARE_EVEN)]
    cdef const Program *b_even = &scheme.programs[<int>B_EVEN]
    if a_even.instructions and a[0] % 2 == 0:
        remark(context.job, NULL, "a0 even")
        return a_even
    if b and b_even.instructions and b[0] % 2 == 0:
        remark(context.job, NULL, "b0 even")
        return b_even
    if a_even.instructions or b_even.instructions:
        remark(context.job, scheme.general_name, "odd operands: the general sequence")
    return general


cdef void recompose(const Kernels *k, const Frame *frame, const Program *program, limb *r) noexcept nogil:
    """The even coefficients tile r but for their guards, so only those and the odd ones are added."""
    cdef size_t total = frame.m + frame.n, piece = frame.piece, i, start
    cdef size_t terms = min(frame.pieces - 1, ceil_div(total, piece))
    cdef const limb *c
    for i in range(0, terms, 2):
        c = frame.memory + position(frame, program.coefficients[i])
        start = i * piece
        copy_padded(r + start, 2 * piece if i + 2 < terms else total - start, c, 2 * piece)
    for i in range(terms):
        c = frame.memory + position(frame, program.coefficients[i])
        start = i * piece
        if i % 2:
            add_clipped(k, r + start, total - start, c, frame.wide)
        elif start + 2 * piece < total:
            start += 2 * piece
            add_clipped(k, r + start, total - start, c + 2 * piece, frame.scheme.wide_guard)


cdef void run(
    const Step *step, const Context *context,
    limb *r, const limb *a, size_t m, const limb *b, size_t n, limb *scratch,
) noexcept nogil:
    cdef const Scheme *scheme = <const Scheme *>step.data
    cdef Frame frame = frame_for(scheme, m, n, scratch)
    cdef const Instruction *instruction
    cdef size_t i, start, length
    if not b and not scheme.programs[<int>SQUARE].instructions:
        b = a
    cdef const Program *program = choose_program(context, scheme, a, b)

    for i in range(frame.pieces if b else scheme.p):
        if cancelled_at(context.job, frame.piece):
            return
        length = factor_length(&frame, i)
        start = (i if i < scheme.p else i - scheme.p) * frame.piece if length else 0
        copy_padded(scratch + position(&frame, i), frame.narrow, (a if i < scheme.p else b) + start, length)
    for i in range(program.length):
        instruction = &program.instructions[i]
        if cancelled_at(context.job, frame.piece):
            return
        if instruction.op == PRODUCT:
            run_product(context, &frame, instruction)
        else:
            run_linear(context.kernels, &frame, instruction)
            if context.job.recorder:
                record_pass(context, instruction.op)
    recompose(context.kernels, &frame, program, r)


cdef struct SubProduct:
    size_t m, n
    bint square


cdef bint is_among(SubProduct shape, const SubProduct *shapes, size_t length) noexcept nogil:
    cdef size_t i
    for i in range(length):
        if shapes[i].m == shape.m and shapes[i].n == shape.n and shapes[i].square == shape.square:
            return True
    return False


cdef size_t scratch_need(const Step *step, const Context *context, size_t m, size_t n, bint square) noexcept nogil:
    """Asks once for each shape. Asking for each product would multiply the asking at every level."""
    cdef const Scheme *scheme = <const Scheme *>step.data
    cdef Frame frame = frame_for(scheme, m, n, NULL)
    cdef const Instruction *instruction
    cdef SubProduct seen[MAX_SUB_PRODUCTS]
    cdef SubProduct shape
    cdef size_t most = 0, distinct = 0, case, i
    square = square and scheme.programs[<int>SQUARE].instructions != NULL
    for case in range(<size_t>CASES):
        if square != (<Case>case in (SQUARE, SQUARE_EVEN)):
            continue
        for i in range(scheme.programs[case].length):
            instruction = &scheme.programs[case].instructions[i]
            if instruction.op == PRODUCT:
                shape.m, shape.n = factor_length(&frame, instruction.x), factor_length(&frame, instruction.y)
                shape.square = instruction.x == instruction.y
                if not is_among(shape, seen, distinct):
                    check(distinct < MAX_SUB_PRODUCTS)
                    seen[distinct] = shape
                    distinct += 1
                    most = max(most, need(context, shape.m, shape.n, shape.square))
    return frame_size(&frame) + most


cdef size_t fit(const Step *step, size_t m, size_t n, bint square, bint recursive) noexcept nogil:
    """Pad a short a with empty pieces; cut one that is so long that b would lose its top piece."""
    cdef const Scheme *scheme = <const Scheme *>step.data
    cdef size_t piece = ceil_div(n, scheme.q)
    if n < scheme.q:
        return 0
    if m > scheme.p * piece and (scheme.q - 1) * ceil_div(m, scheme.p) >= n:
        m = scheme.p * piece
    return 0 if recursive and piece_length(scheme, m, n) + scheme.narrow_guard >= m else m


cdef int find_cofactors(Instruction *instruction, odd_divisor) except -1:
    all_ones = 2**64 - 1
    first = gcd(odd_divisor, all_ones)
    second = odd_divisor // first
    if all_ones % second == 0:
        instruction.cofactors[0] = all_ones // first
        instruction.cofactors[1] = all_ones // second if second > 1 else 0
    return 0


cdef int load(Program *program, source) except -1:
    cdef Instruction *instruction
    program.instructions = <Instruction *>PyMem_Calloc(len(source.instructions), sizeof(Instruction))
    if not program.instructions:
        raise MemoryError
    for op, target, x, y, constant, wide in source.instructions:
        instruction = &program.instructions[program.length]
        instruction.op, instruction.wide, instruction.constant = <Op><int>OPS[op.name], wide, constant
        instruction.target, instruction.x, instruction.y = target, x, y
        if instruction.op == DIVIDE:
            find_cofactors(instruction, abs(constant) // (constant & -constant))
        program.length += 1
    for i, slot in enumerate(source.coefficients):
        program.coefficients[i] = slot
    return 0


def scheme_counts(scheme, m, n):
    """For a ToomScheme that has the points 0 and infinity; for others it is an estimate."""
    p, q = max(scheme.split), min(scheme.split)
    k = max(-(-m // p), -(-n // q))
    cost = scheme.cost
    products = tally((cost.products - 2, k + 1, k + 1), (1, k, min(k, n)), (1, m - (p - 1) * k, n - (q - 1) * k))
    passes, added, scaled = 3.0 * (p + q), 2.0 * (p + q) * k, 0.0
    for phase, length in ((cost.evaluation, k), (cost.interpolation, 2 * k)):
        passes += phase.additions + phase.shifts + len(phase.divisions)
        added += length * (phase.additions - phase.multiply_adds + 0.3 * phase.shift_adds + 0.6 * phase.shifts)
        scaled += length * (phase.multiply_adds + phase.scalings + 2 * len(phase.divisions))
    return Counts(products, passes, added, scaled)


cdef class Toom(Algorithm):
    """Runs a ToomScheme. A trace counts it as `general_name` when no parity sequence applies."""

    cdef Scheme scheme
    cdef bytes general_name
    cdef object source

    def __init__(self, source, str general_name):
        lowered = source._lowered
        self.source = source
        self.label(source.name)
        self.general_name = general_name.encode()
        self.scheme.general_name = self.general_name
        self.scheme.p, self.scheme.q = lowered.split
        self.scheme.narrow_guard = lowered.narrow_guard
        # A register also receives the whole product of two narrow values.
        self.scheme.wide_guard = max(lowered.wide_guard, 2 * lowered.narrow_guard)
        cases = {
            GENERAL: lowered.general, A_EVEN: lowered.a_even, B_EVEN: lowered.b_even,
            SQUARE: lowered.square, SQUARE_EVEN: lowered.square_even,
        }
        for case, program in cases.items():
            if program is not None:
                load(&self.scheme.programs[case], program)
                self.scheme.registers = max(self.scheme.registers, program.registers)
        self.step.run = run
        self.step.need = scratch_need
        self.step.fit = fit
        self.step.data = &self.scheme

    def counts(self, m, n):
        return scheme_counts(self.source, m, n)

    def __dealloc__(self):
        for case in range(<int>CASES):
            PyMem_Free(self.scheme.programs[case].instructions)
