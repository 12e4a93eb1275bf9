"""When to give an attempt up.

No one measure falls steadily: the relative gap can stay near 1 for fifty steps, and every error can rise
while the multipliers grow to their true size. So any of several counts as a sign of life.
"""

from libc.math cimport INFINITY

# A measure must fall to this share of its least value so far.
cdef double GAIN = 0.8
# Idle steps allowed; fewer once the error is below ENDGAME, where only rounding is left to fight.
cdef int PATIENCE = 8
cdef int ENDGAME_PATIENCE = 3
cdef double ENDGAME = 1e-6
# An attempt that crawls must leave steps for the next.
cdef int MOST_STEPS = 250
# While the relative gap is above this, small residuals and a small mu prove nothing yet.
cdef double OPEN_GAP = 1e-3


cdef void reset_stall(Stall* stall) noexcept nogil:
    cdef int k
    stall.steps = stall.idle = 0
    for k in range(SIGNS_OF_LIFE):
        stall.least[k] = INFINITY


cdef bint has_stalled(Stall* stall, Progress progress, double tau, bint dear) noexcept nogil:
    cdef bint early = progress.row.gap > OPEN_GAP, endgame = progress.best_error <= ENDGAME
    cdef double size = min(progress.x_norm * progress.y_norm / (tau * tau), 1e20)
    stall.idle += 1
    stall.steps += 1
    watch(stall, 0, progress.error)
    watch(stall, 1, min(progress.farkas_error, progress.ray_error))
    if early or progress.row.primal_error > progress.tolerance:
        watch(stall, 2, progress.primal_norm / tau)
    if early or progress.row.dual_error > progress.tolerance:
        watch(stall, 3, progress.dual_norm / tau)
    if progress.row.gap > 10 * OPEN_GAP:
        watch(stall, 4, progress.complementarity / (tau * tau))
    if not endgame:
        watch(stall, 5, (1 + size) ** -0.3)  # a gain is the size doubling
    if progress.error == INFINITY or stall.steps > MOST_STEPS:
        return True
    return stall.idle >= (ENDGAME_PATIENCE - dear if endgame else PATIENCE)


cdef inline void watch(Stall* stall, int k, double measure) noexcept nogil:
    if measure < GAIN * stall.least[k]:
        stall.least[k] = measure
        stall.idle = 0
