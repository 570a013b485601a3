# The transform in parts, as ntt.pxd describes it.

cdef bint is_transform(const Step *step) noexcept nogil:
    return step.run == run


cdef void build_tables(const Transform *transform) noexcept:
    cdef FloatMode mode = enter_default_mode()
    transform.build_tables()
    restore_mode(mode)


cdef size_t longest_transform(const Transform *transform) noexcept nogil:
    return <size_t>NTT_MAX_SIDE * NTT_MAX_SIDE * transform.lanes


cdef inline Domain domain_of(const Transform *transform, Layout layout) noexcept nogil:
    cdef Domain domain
    domain.transform = transform
    domain.layout, domain.spectrum_limbs = layout, layout.primes * layout.residue_limbs
    return domain


cdef Domain whole_domain(const Step *step, const Context *context, size_t m, size_t n, size_t terms) noexcept nogil:
    """A coefficient sums as many products of digits as if the shorter operands, each padded, lay end to end."""
    cdef const Transform *transform = context.kernels.transform
    cdef size_t spare = terms > 1, shorter = terms * (min(m, n) + spare)
    cdef unsigned bits = digit_bits(step, shorter) if step else digit_bits_for(shorter, 64)
    return domain_of(transform, layout_for(transform.lanes, m + spare, n, bits, has_threads(context)))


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
    return domain_of(transform_of(step), layout)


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
    c.spectra.x = b
    convolve(&c, ROWS_REUSE, r, length, a, m)
    if 64 * length == c.layout.matrix.height * c.layout.matrix.width * c.layout.lanes * c.layout.matrix.digit_bits:
        increment(r, length, add(context.kernels, r, r, length, c.spill, NTT_SPILL_LIMBS))


cdef void sum_products(
    const Context *context, const Domain *domain, limb *r, size_t length, limb *x, limb *y, size_t terms, limb *room
) noexcept nogil:
    cdef Convolution c
    set_up(&c, domain.transform, context, domain.layout, NULL, 0)
    use_areas(&c, room, False)
    c.spectra = RowFactors(x, y, terms, domain.spectrum_limbs)
    convolve(&c, ROWS_SUM, r, length, NULL, 0)


cdef Domain coefficient_domain(
    const Context *context, size_t length, size_t primes, size_t result_limbs
) noexcept nogil:
    cdef const Transform *transform = context.kernels.transform
    cdef Layout layout = layout_of(transform.lanes, length, result_limbs, 64, has_threads(context))
    layout.primes = primes
    return domain_of(transform, layout)


cdef size_t coefficient_need(const Context *context, const Domain *domain, RowWork kind) noexcept nogil:
    return areas_need(context, &domain.layout, kind == ROWS_MULTIPLY)


cdef void transform_coefficients(
    const Context *context, const Domain *domain, Coefficients x, limb *room
) noexcept nogil:
    convolve_coefficients(context, domain, ROWS_PREPARE, NULL, 1, 0, x, x, RowFactors(NULL, NULL, 0, 0), room)


cdef void convolve_coefficients(
    const Context *context, const Domain *domain, RowWork kind, limb *r, size_t width, size_t count,
    Coefficients a, Coefficients b, RowFactors spectra, limb *room,
) noexcept nogil:
    cdef Convolution c
    set_up(&c, domain.transform, context, domain.layout, b.magnitudes, b.count)
    use_areas(&c, room, kind == ROWS_MULTIPLY)
    c.a_signs = a.signs
    c.b_signs = b.signs
    c.spectra, c.width = spectra, width
    convolve(&c, kind, r, count, a.magnitudes, a.count)
