cdef enum:
    MOST_MEASURES = 7


cdef struct Stall:
    # Watches several measures of progress, each known by its number.
    int steps
    int idle  # steps since any of them fell
    double least[MOST_MEASURES]


cdef void reset_stall(Stall* stall) noexcept nogil
# Once for each iterate, before its measures are watched.
cdef void count_step(Stall* stall) noexcept nogil
cdef void watch(Stall* stall, int measure, double value) noexcept nogil
