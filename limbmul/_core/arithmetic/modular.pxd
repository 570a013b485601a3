from limbmul._core.arch.kernels cimport Kernels, Rows, limb
from limbmul._core.arithmetic.workspace cimport Workspace


# What stands for the residue x. It does not depend on the back end.
cdef enum Form:
    PLAIN  # x itself
    MASKED  # x itself, modulo a power of two
    MONTGOMERY  # x B^n modulo m

# A prepared modulus. Every residue is below it, in n limbs, and so 0 is all zeros and equal residues have equal limbs.
cdef struct Ring:
    Form form
    size_t n, bits  # that m - 1 takes, or 1 if that is 0
    limb *m  # 0 if the modulus is B^n
    limb *unit  # the number 1
    limb *one  # what stands for 1
    limb *radix_square  # what stands for B^n, in Montgomery's form
    limb *inverse  # -1 / m modulo B^n in that form; for a plain modulus of one limb, what `divide_step` takes

cdef enum:
    RING_NUMBERS = 5  # of n limbs, which its pointers point to
    # Beyond so many limbs, products in batches were as quick by division on Zen 5, and conversions cost nothing then.
    LONGEST_MONTGOMERY = 48

# One thread's means of arithmetic in a ring.
cdef struct Calculator:
    Workspace *w
    const Ring *ring
    size_t width  # the limbs of an operand that is an integer, and not a residue
    bint refused  # A residue had no inverse.

# r = f(a, b) for `count` >= 1 rows. Its temporaries grow with the count, and it need not look for Ctrl-C between rows.
ctypedef void (*Kernel)(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil


# The ring's first three fields and m are set. This fills in the other numbers.
cdef void prepare_ring(Workspace *w, const Ring *ring) noexcept nogil
cdef Form form_for(const limb *m, size_t limbs) noexcept nogil
cdef double product_cost(const Kernels *k, const Ring *ring) noexcept nogil  # in nanoseconds, roughly

# In these, r may be a or b.
cdef void add_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil
cdef void subtract_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil
cdef void multiply_residues(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil
# One of those three, for rows that read the results of earlier ones.
cdef void combine_in_order(Calculator *c, Kernel kernel, Rows r, Rows a, Rows b, size_t count) noexcept nogil

# r = a modulo m, as plain numbers. a has `width` >= n limbs.
cdef void reduce_rows(Calculator *c, Rows r, Rows a, size_t width, size_t count) noexcept nogil

# Residues times integers of at most n limbs.
cdef void scale_residues(Calculator *c, Rows r, Rows a, Rows integers, size_t count) noexcept nogil

# These ignore b. An integer has one limb, or is below the modulus. A sum adds up products of residues.
cdef void from_integers(Calculator *c, Rows r, Rows integers, Rows b, size_t count) noexcept nogil
cdef void from_signed_words(Calculator *c, Rows r, Rows words, Rows b, size_t count) noexcept nogil
cdef void from_sums(Calculator *c, Rows r, Rows sums, Rows b, size_t count) noexcept nogil
cdef void to_integers(Calculator *c, Rows r, Rows a, Rows b, size_t count) noexcept nogil
# One number into Montgomery's form or out of it, for n <= SMALL_LIMBS. It needs no calculator.
cdef void convert_short(const Kernels *k, const Ring *ring, limb *r, const limb *x, bint inward) noexcept nogil
