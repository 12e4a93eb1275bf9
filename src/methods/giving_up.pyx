"""When the default method gives an attempt up.

No one measure falls steadily: the relative gap can stay near 1 for fifty steps, and every error can rise
while the multipliers grow to their true size. So a gain in any of several counts.
"""

from libc.math cimport INFINITY

from iipm._core.methods.stall cimport count_step, watch

cdef enum:
    # The measures.
    LARGEST_ERROR
    CERTIFICATE_ERROR
    PRIMAL_RESIDUAL
    DUAL_RESIDUAL
    COMPLEMENTARITY
    ITERATE_SIZE
    GAP

# Idle steps allowed; fewer once the error is below ENDGAME, and only rounding is left to fight.
cdef int PATIENCE = 8, ENDGAME_PATIENCE = 3
cdef double ENDGAME = 1e-6
# An attempt that crawls must leave steps for the next.
cdef int MOST_STEPS = 250
# While the relative gap is above the first of these, residuals count even within the tolerance. While it is
# above the second, so does a falling x's.
cdef double OPEN_GAP = 1e-3, WIDE_GAP = 1e-2
# An x's below this share of the error has nothing more to give.
cdef double CLOSED = 1e-5
# Growth of the iterate is a gain, until |x| |y| has this size. With this power, about a doubling is needed.
cdef double LARGEST_SIZE = 1e20, SIZE_POWER = -0.3


cdef bint has_stalled(
    Stall* stall, Progress progress, double least_error, double tau, bint rounding
) noexcept nogil:
    cdef bint early = progress.row.gap > OPEN_GAP, endgame = least_error <= ENDGAME
    cdef double size = min(progress.residuals.x_norm * progress.residuals.y_norm / (tau * tau), LARGEST_SIZE)
    cdef bint closed = progress.own_gap < CLOSED * min(progress.error, 1.0)
    count_step(stall)
    watch(stall, LARGEST_ERROR, progress.error)
    watch(stall, CERTIFICATE_ERROR, min(progress.certificates.farkas, progress.certificates.ray))
    if early or progress.row.primal_error > progress.tolerance:
        watch(stall, PRIMAL_RESIDUAL, progress.residuals.primal_norm / tau)
    if early or progress.row.dual_error > progress.tolerance:
        watch(stall, DUAL_RESIDUAL, progress.residuals.dual_norm / tau)
    if progress.row.gap > WIDE_GAP and not closed:
        watch(stall, COMPLEMENTARITY, progress.complementarity / (tau * tau))
    if not endgame:
        watch(stall, ITERATE_SIZE, (1 + size) ** SIZE_POWER)
    elif progress.row.gap > progress.tolerance:
        watch(stall, GAP, progress.row.gap)
    if progress.error == INFINITY or stall.steps > MOST_STEPS:
        return True
    return stall.idle >= (ENDGAME_PATIENCE if endgame and (rounding or closed) else PATIENCE)
