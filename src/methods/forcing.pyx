"""The forcing terms: how much error the linear solves of a step may leave."""

from libc.math cimport fabs


# A step may leave an error of this share of a residual, or of the residual that would begin to matter.
cdef double RESIDUAL_SHARE = 0.02
cdef double MATTERING_SHARE = 0.01
# Or any error that cannot change the gap by more than this share, whatever its direction.
cdef double GAP_SHARE = 0.001
# Of mu. Near the boundary, a residual that is tiny in norm can be more than the next steps can take up.
cdef double ENERGY_SHARE = 1e-5
# No solve is asked for an error below this share of the point's norm.
cdef double ROUNDING = 1e-15


cdef Accuracy step_accuracy(Progress progress, int effort) noexcept nogil:
    cdef double x_norm = progress.residuals.x_norm, y_norm = progress.residuals.y_norm
    cdef double primal = tolerable(
        progress, progress.residuals.primal_norm, progress.row.primal_error, progress.from_primal, y_norm
    )
    cdef double dual = tolerable(
        progress, progress.residuals.dual_norm, progress.row.dual_error, progress.from_dual, x_norm
    )
    primal, dual = max(primal, ROUNDING * (1 + x_norm)), max(dual, ROUNDING * (1 + y_norm))
    return Accuracy(primal, dual, ENERGY_SHARE * progress.row.mu, effort)


cdef double tolerable(
    Progress progress, double residual, double error, double effect, double size
) noexcept nogil:
    """How large a residual a step may leave, if it resembles the present one.

    That has the norm `residual` and a relative `error`, and changes the gap by `effect`, through a vector of
    this `size`. Asking for more does harm: where there is no interior, it drives the multipliers to infinity.
    """
    cdef double xs = progress.complementarity, gap = progress.open_gap
    cdef double room = min(xs / (fabs(effect) + 1e-300), gap / (error + 1e-300))
    return max(RESIDUAL_SHARE * residual, MATTERING_SHARE * residual * room, GAP_SHARE * xs / (1 + size))
