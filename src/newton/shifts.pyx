"""How much to regularise.

A shift leaves an error of itself times the direction, and too small a shift lets rounding spoil the factor.
So each is kept as large as the allowed error permits, and never returns to a size that spoilt a factor.
"""

# The share of the allowed error that a shift aims to cause.
cdef double ERROR_SHARE = 0.02
# The most that a shift changes from one factorisation to the next.
cdef double GROWTH = 100, DECAY = 1e-3
# Beyond this, the relative shift distorts more than the rounding that it covers.
cdef double MOST_RELATIVE = 1e-12, MOST_FRAMED = 1e-7
cdef double FACTOR_ROUNDING = 5e-15, NOISE_STEP = 6e-17, MOST_NOISE = 1e-16
cdef double LEAST_PROXIMAL = 1e-6, MOST_PROXIMAL = 1e-4


cdef void reset_shifts(Shifts* shifts, bint indefinite) noexcept nogil:
    shifts.free = Shift(value=0, next=1e-8, least=1e-16, most=1e-6)
    shifts.column = Shift(value=0, next=1e-12, least=1e-22, most=1e-10)
    # Cholesky is stable as it is. Beside kept columns, a row's pivot may be the shift alone.
    shifts.row = Shift(value=0, next=1e-11, least=1e-22, most=1e-6 if indefinite else 1e-11)
    shifts.relative, shifts.noise, shifts.proximal = 1e-15, 0, 0


cdef void take_next(Shifts* shifts) noexcept nogil:
    shifts.free.value = shifts.free.next
    shifts.column.value = shifts.column.next
    shifts.row.value = shifts.row.next
    if shifts.easing:
        shifts.proximal /= 10
    shifts.adapted = shifts.easing = False


cdef void adapt_shifts(Shifts* shifts, double free, double column, double row) noexcept nogil:
    adapt(&shifts.free, free, shifts.adapted)
    adapt(&shifts.column, column, shifts.adapted)
    adapt(&shifts.row, row, shifts.adapted)
    shifts.adapted = True


cdef inline void adapt(Shift* shift, double error, bint again) noexcept nogil:
    cdef double wanted = min(ERROR_SHARE / error, shift.next if again else GROWTH * shift.value, shift.most)
    shift.next = max(wanted, DECAY * shift.value, shift.least)


cdef bint raise_proximal(Shifts* shifts) noexcept nogil:
    if shifts.proximal > 0.5 * MOST_PROXIMAL:
        return False
    shifts.proximal = max(10 * shifts.proximal, LEAST_PROXIMAL)
    return True


cdef bint raise_relative(Shifts* shifts) noexcept nogil:
    if shifts.relative > MOST_FRAMED:
        return False
    # Past the rounding of the factorisation itself, the likely cause is terms that cancel in a few rows.
    if shifts.relative > FACTOR_ROUNDING and shifts.noise < MOST_NOISE:
        shifts.noise += NOISE_STEP
    else:
        shifts.relative *= 4
    lift(&shifts.free)
    return True


cdef bint raise_shifts(Shifts* shifts) noexcept nogil:
    # Larger column shifts narrow the range of the weights, which is what the rows lose their digits to.
    shifts.column.most = min(max(shifts.column.most, GROWTH * shifts.column.value), shifts.free.most)
    cdef bint raised = lift(&shifts.free) | lift(&shifts.column)
    if shifts.relative < 0.5 * MOST_RELATIVE:
        raised = True
        shifts.relative *= 10
        shifts.row.most = max(shifts.row.most, min(GROWTH * shifts.row.value, 1e-8))
    return raised | lift(&shifts.row)


cdef inline bint lift(Shift* shift) noexcept nogil:
    shift.next = min(GROWTH * shift.value, shift.most)
    shift.least = shift.next / 10
    return shift.next > 2 * shift.value
