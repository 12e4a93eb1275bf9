cdef struct Shift:
    double value  # in the latest factorisation
    double next
    double least
    double most


cdef struct Shifts:
    # Regularisation of the standard form. It only perturbs the factor: refinement solves the true system.
    Shift free       # on free columns with no curvature
    Shift column     # on the other linear columns
    Shift row
    double relative  # to a row's diagonal entry
    double noise     # as Share.noise
    # Added to P's diagonal in the system itself, and not refined away. It bounds the columns' weights, whose
    # range the rows lose their digits to. The dual residual pays, by this times dx.
    double proximal
    bint easing      # the latest solve needed no refinement, so `proximal` is to fall
    bint adapted     # `next` has been set from a solve with the latest factor


# `indefinite`: the reduced matrix keeps columns, and its rows are not those of a Schur complement.
cdef void reset_shifts(Shifts* shifts, bint indefinite) noexcept nogil
# Before a factorisation.
cdef void take_next(Shifts* shifts) noexcept nogil
# After a solve, given for each shift the error that a unit of it causes, as a share of what is allowed.
cdef void adapt_shifts(Shifts* shifts, double free, double column, double row) noexcept nogil
# These return False if nothing can rise. After a solve that refinement could not mend:
cdef bint raise_proximal(Shifts* shifts) noexcept nogil
# after a factor that has lost pivots, or all accuracy:
cdef bint raise_shifts(Shifts* shifts) noexcept nogil
# and after one that has lost pivots in a frame, where refinement can make up for a far larger shift.
cdef bint raise_relative(Shifts* shifts) noexcept nogil
