# What counts as rounding error in a user's data.


cdef inline double computed_zero(double largest) noexcept nogil:
    # The size below which a side or a cost may be what rounding left of a zero, beside the largest one. That
    # counts only up to a limit, since a model may well have parts near 1 beside any large number.
    return 2e-15 * min(largest, 1e4)


cdef inline double line_unit(double heaviest) noexcept nogil:
    # Of a row or a column with this largest coefficient. One of mere rounding errors is not in a tiny unit.
    return heaviest if 1e-14 < heaviest < 1 else 1
