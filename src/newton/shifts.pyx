"""How much to regularise.

A shift leaves an error of itself times the direction, and too small a shift lets rounding spoil the factor. So
each is kept as large as is harmless, and never returns to a size at which a factor was spoilt.
"""

include "../knob.pxi"
# The share of the allowed error that a shift aims to cause.
cdef double HARMLESS = knob(b"LOWER_TO", 0.02)
# The most that a shift changes from one factorisation to the next.
cdef double GROWTH = 100, DECAY = 1e-3
cdef double PIN = knob(b"PIN", 1)
cdef double MOST_RELATIVE = knob(b"MOST_REL", 1e-12)
cdef double FREE_SHIFT = knob(b"FREE_SHIFT", 1e-8), ROW_SHIFT = knob(b"ROW_SHIFT", 1e-11), TOP_ROW = knob(b"TOP_ROW", 1e-6), TOP_FREE = knob(b"TOP_FREE", 1e-6)


cdef void reset_shifts(Shifts* shifts, bint indefinite) noexcept nogil:
    shifts.free = Shift(0, FREE_SHIFT, 1e-16, TOP_FREE)
    shifts.column = Shift(0, 1e-12, 1e-22, 1e-10)
    # Cholesky is stable as it is. Beside kept columns, a row's pivot may be the shift alone.
    shifts.row = Shift(0, ROW_SHIFT, 1e-22, TOP_ROW if indefinite else ROW_SHIFT)
    shifts.relative = 1e-15


cdef void take_next(Shifts* shifts) noexcept nogil:
    shifts.free.value, shifts.column.value, shifts.row.value = shifts.free.next, shifts.column.next, shifts.row.next
    shifts.adapted = False


cdef void adapt_shifts(Shifts* shifts, double free, double column, double row) noexcept nogil:
    adapt(&shifts.free, free, shifts.adapted)
    adapt(&shifts.column, column, shifts.adapted)
    adapt(&shifts.row, row, shifts.adapted)
    shifts.adapted = True


cdef inline void adapt(Shift* shift, double error, bint again) noexcept nogil:
    cdef double wanted = min(HARMLESS / error, shift.next if again else GROWTH * shift.value, shift.most)
    shift.next = max(wanted, DECAY * shift.value, shift.least)


cdef bint raise_shifts(Shifts* shifts, bint broken) noexcept nogil:
    # Larger column shifts narrow the range of the weights, which is what the rows lose their digits to.
    shifts.column.most = min(max(shifts.column.most, GROWTH * shifts.column.value), shifts.free.most)
    cdef bint raised = lift(&shifts.free) | lift(&shifts.column)
    if not broken:
        return raised
    if shifts.relative < 0.5 * MOST_RELATIVE:
        raised = True
        shifts.relative *= 10
        shifts.row.most = max(shifts.row.most, min(GROWTH * shifts.row.value, 1e-8))
    return raised | lift(&shifts.row)


cdef inline bint lift(Shift* shift) noexcept nogil:
    shift.next = min(GROWTH * shift.value, shift.most)
    shift.least = min(shift.next / 10, PIN)
    return shift.next > 2 * shift.value
