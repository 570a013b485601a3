# The transform in parts, as ntt.pxd describes it.

cdef bint is_transform(const Step *step) noexcept nogil:
    return step.run == run


cdef inline Domain domain_of(const Step *step, Layout layout) noexcept nogil:
    cdef Domain domain
    domain.transform = transform_of(step)
    domain.layout, domain.spectrum_limbs = layout, NTT_PRIMES * layout.residue_limbs
    return domain


cdef Domain whole_domain(const Step *step, const Context *context, size_t m, size_t n, size_t terms) noexcept nogil:
    """A coefficient sums as many products of digits as if the shorter operands, each padded, lay end to end."""
    cdef size_t spare = terms > 1
    cdef unsigned bits = digit_bits(step, terms * (min(m, n) + spare))
    return domain_of(step, layout_for(transform_of(step).lanes, m + spare, n, bits, has_threads(context)))


cdef size_t period_within(const Step *step, size_t shorter, size_t limbs) noexcept nogil:
    """With no row left out, the transform multiplies modulo x^digits - 1, for a power of two of digits."""
    cdef unsigned bits = digit_bits(step, shorter)
    return (<size_t>1 << levels_for(64 * limbs // bits + 1) >> 1) * bits // 64


cdef Domain wrapped_domain(const Step *step, const Context *context, size_t shorter, size_t period) noexcept nogil:
    """A digit of the shorter operand still meets only one of the other in each coefficient, so the bound holds."""
    cdef unsigned bits = digit_bits(step, shorter)
    cdef size_t lanes = transform_of(step).lanes
    cdef Layout layout = layout_of(lanes, digits_in(period, bits), period, bits, has_threads(context))
    check(layout.matrix.rows * layout.matrix.width * lanes * bits == 64 * period)
    check(layout.matrix.rows == layout.matrix.height)
    return domain_of(step, layout)


cdef size_t domain_need(const Context *context, const Domain *domain) noexcept nogil:
    return areas_need(context, &domain.layout, False)


cdef void find_spectrum(
    const Context *context, const Domain *domain, const limb *x, size_t n, limb *room
) noexcept nogil:
    cdef Convolution c
    set_up(&c, domain.transform, context, domain.layout, x, n)
    prepare(&c, room)


cdef void multiply_by_spectrum(
    const Context *context, const Domain *domain, limb *r, size_t length, const limb *a, size_t m, limb *b, limb *room
) noexcept nogil:
    """If the spill carries out of r, what stays is below the spill, and so takes that carry."""
    cdef Convolution c
    set_up(&c, domain.transform, context, domain.layout, NULL, 0)
    use_areas(&c, room, False)
    c.spectra[0] = b
    convolve(&c, ROWS_REUSE, r, length, a, m)
    if 64 * length == c.layout.matrix.height * c.layout.matrix.width * c.layout.lanes * c.layout.matrix.digit_bits:
        increment(r, length, add(context.kernels, r, r, length, c.spill, NTT_SPILL_LIMBS))


cdef void sum_products(
    const Context *context, const Domain *domain, limb *r, size_t length, limb **b, limb *room
) noexcept nogil:
    cdef Convolution c
    cdef size_t i
    set_up(&c, domain.transform, context, domain.layout, NULL, 0)
    use_areas(&c, room, False)
    for i in range(<size_t>NTT_FACTORS):
        c.spectra[i] = b[i]
    convolve(&c, ROWS_SUM, r, length, NULL, 0)
