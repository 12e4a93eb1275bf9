from iipm._core.methods.progress cimport Progress
from iipm._core.methods.stall cimport Stall


# Call once for each measured point. `rounding`: the last step's direction was not as accurate as asked.
cdef bint has_stalled(
    Stall* stall, Progress progress, double least_error, double tau, bint rounding
) noexcept nogil
