from iipm._core.methods.progress cimport Progress

cdef enum:
    SIGNS_OF_LIFE = 6


cdef struct Stall:
    int steps
    int idle                      # steps since any sign of life
    double least[SIGNS_OF_LIFE]


cdef void reset_stall(Stall* stall) noexcept nogil
# Call once for each measured point. `dear`: a step costs much and, near the end, seldom recovers.
cdef bint has_stalled(Stall* stall, Progress progress, double tau, bint dear) noexcept nogil
