"""The number-theoretic transform of each line of an array of residues, a strip of lines at a time.

A line holds a polynomial modulo X^L - 1. Block b of a level holds it modulo X^(2h) - t[b]^2, and the butterflies split
that into blocks 2b and 2b + 1, modulo X^h - t[b] and X^h + t[b]. With t[b] the root to the power of b's reversed bits,
block p of the last level is the value at the root to the power of p's reversed bits. A block has a single twiddle, and
its rows in all the lines of a strip are adjacent, so its butterflies are three calls of the elementwise kernels.
"""

cimport numpy as cnp

from limbmul._core.arch.kernels cimport LANE_ROWS, Rows, limb, rows_from
from limbmul._core.arch.limbs cimport copy_rows, round_up, rows_of
from limbmul._core.arithmetic.modular cimport Calculator, add_residues, multiply_residues, subtract_residues
from limbmul._core.arithmetic.workspace cimport take
from limbmul._core.residues.items cimport ResidueArray, modulus_in
from limbmul._core.residues.modulus cimport Modulus, Work, run_work
from limbmul._core.residues.strips cimport Strips, across, set_strips, strip_at
from limbmul._core.runtime.polling cimport cancelled_among

cnp.import_array()


cdef enum:
    STRIP_LIMBS = 64  # across a strip: the fewest for which the calls of the last level cost little
    BUTTERFLY_LIMBS = 512  # of each half of a block, which pass through the three kernels in the first-level cache

cdef struct Transform:
    Strips strips
    const limb *twiddles
    size_t strip_lines

# One strip on its way through the levels.
cdef struct Descent:
    const limb *twiddles
    size_t lines, run, unpolled
    Rows products  # room for a run


cdef void descend(Calculator *c, Descent *d, Rows x, size_t rows, size_t block) noexcept nogil:
    """Depth first, so that the lower levels stay in cache. The twiddle of block 0 is 1."""
    cdef size_t half = rows // 2, n = c.ring.n, start = 0, count
    cdef Rows low, high
    if rows == d.lines or cancelled_among(c.w.job, &d.unpolled, rows * n * n):
        return
    while start < half:
        low, high, count = rows_from(x, start), rows_from(x, half + start), min(d.run, half - start)
        if block:
            multiply_residues(c, d.products, high, rows_of(d.twiddles + block * n, 0), count)
        else:
            copy_rows(d.products, high, n, count)
        subtract_residues(c, high, low, d.products, count)
        add_residues(c, low, low, d.products, count)
        start += count
    descend(c, d, x, half, 2 * block)
    descend(c, d, rows_from(x, half), half, 2 * block + 1)


cdef inline size_t next_reversed(size_t place, size_t length) noexcept nogil:
    """Counts with the bits in reverse order."""
    cdef size_t bit = length // 2
    while place & bit:
        place, bit = place ^ bit, bit // 2
    return place | bit


cdef void transform_strips(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    cdef const Transform *t = <const Transform *>argument
    cdef size_t n = c.ring.n, length = t.strips.terms, most = min(t.strip_lines, stop - start), place, term
    cdef size_t run = round_up(BUTTERFLY_LIMBS // n or 1, LANE_ROWS)
    cdef Rows products = rows_of(take(c.w, (run + most * length) * n), n), strip = rows_from(products, run)
    cdef Descent d = Descent(t.twiddles, 0, run, 0, products)
    while start < stop and not c.w.job.cancelled:
        d.lines, place = strip_at(&t.strips, start, min(most, stop - start)), 0
        for term in range(length):
            copy_rows(rows_from(strip, term * d.lines), across(&t.strips.source, start, term), n, d.lines)
        descend(c, &d, strip, length * d.lines, 0)
        for term in range(length):
            copy_rows(across(&t.strips.target, start, term), rows_from(strip, place * d.lines), n, d.lines)
            place = next_reversed(place, length)
        start += d.lines


def transform(ResidueArray target not None, ResidueArray source not None, ResidueArray twiddles not None):
    """Write the transforms along the last axis to the target, which is the source itself or does not overlap it."""
    cdef Modulus modulus = modulus_in(source)
    cdef cnp.ndarray results = target.items(), items = source.items()
    cdef cnp.ndarray table = cnp.PyArray_GETCONTIGUOUS(twiddles.items())
    cdef size_t length = items.shape[items.ndim - 1] if items.ndim else 0
    if not (target.ring is twiddles.ring is modulus and cnp.PyArray_SAMESHAPE(results, items)):
        raise ValueError("the arrays of a transform do not match")
    if not length or length & (length - 1) or <size_t>cnp.PyArray_SIZE(table) < length // 2:
        raise ValueError("the twiddles do not match the length")
    cdef Transform t
    t.twiddles, t.strip_lines = <limb *>table.data, round_up(STRIP_LIMBS // modulus.ring.n or 1, LANE_ROWS)
    cdef double butterfly = modulus.product_cost + 2 * modulus.sum_cost
    cdef Work work = Work(transform_strips, &t, set_strips(&t.strips, items, results), t.strip_lines, 0, 0)
    work.part_nanoseconds = butterfly * length * (<object>length).bit_length() / 2
    run_work(modulus, &work)
