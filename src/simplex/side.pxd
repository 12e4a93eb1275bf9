from iipm._core.linalg.arena cimport Arena
from iipm._core.simplex.lu.entries cimport Packed


cdef struct Side:
    # The variables' values, or their reduced costs. The primal and dual steps treat the two alike.
    int count
    double* value   # within the bounds, in a problem that is a little perturbed
    double* target  # of the same basis in the true problem
    double* lower
    double* upper
    double* tolerance


cdef struct Block:
    int variable   # that stops a move, or -1
    double entry   # its entry in the direction
    double length  # of the move


cdef Side new_side(Arena owner, int count, double* lower, double* upper) except *
# The ratio test, for a move of at most `limit` against sign * direction. Smaller entries than `least` do not
# count. Values may pass their bounds by `leeway` tolerances for the sake of a larger pivot.
cdef Block find_block(
    const Side* side, const Packed* direction, double sign, double limit, double least, double leeway
) noexcept nogil
# Subtracts step * direction, and puts the values back within their bounds.
cdef void move_values(Side* side, const Packed* direction, double step) noexcept nogil
# Of the values on the way to their targets, which is a move of length 1. Its entry is the violation ahead.
cdef Block first_to_leave(const Side* side) noexcept nogil
cdef void approach_targets(Side* side, double length) noexcept nogil


cdef inline double clamped(const Side* side, int j, double value) noexcept nogil:
    return min(max(value, side.lower[j]), side.upper[j])
