"""Ratio tests and moves, for the primal and the dual side alike."""

from libc.math cimport fabs


cdef Side new_side(Arena owner, int count, double* lower, double* upper) except *:
    return Side(count, owner.doubles(count), owner.doubles(count), lower, upper, owner.doubles(count))


cdef inline double room_of(const Side* side, int j, double rate) noexcept nogil:
    return side.value[j] - side.lower[j] if rate > 0 else side.upper[j] - side.value[j]


cdef Block find_block(
    const Side* side, const Packed* direction, double sign, double limit, double least, double leeway
) noexcept nogil:
    """In two passes, as Harris (1973) has it."""
    cdef Block block = Block(-1, 0, limit)
    cdef double rate, room, longest = limit
    cdef int j, k
    for k in range(direction.count):
        j, rate = direction.index[k], sign * direction.value[k]
        if fabs(rate) > least:
            room = max(room_of(side, j, rate), 0.0) + leeway * side.tolerance[j]
            if room < longest * fabs(rate):
                longest, block = room / fabs(rate), Block(j, direction.value[k], 0)
    if block.variable < 0:
        return block
    for k in range(direction.count):
        j, rate = direction.index[k], sign * direction.value[k]
        if fabs(rate) > fabs(block.entry) and room_of(side, j, rate) <= longest * fabs(rate):
            block = Block(j, direction.value[k], 0)
    block.length = max(room_of(side, block.variable, sign * block.entry), 0.0) / fabs(block.entry)
    return block


cdef void move_values(Side* side, const Packed* direction, double step) noexcept nogil:
    cdef int j, k
    for k in range(direction.count if step else 0):
        j = direction.index[k]
        side.value[j] = clamped(side, j, side.value[j] - step * direction.value[k])


cdef Block first_to_leave(const Side* side) noexcept nogil:
    """Each has a tolerance of extra room, so that of those near their bounds the fastest is first."""
    cdef Block first = Block(-1, 0, 1)
    cdef double violation, room
    cdef int j
    for j in range(side.count):
        violation = side.target[j] - clamped(side, j, side.target[j])
        if fabs(violation) > side.tolerance[j]:
            room = max(room_of(side, j, -violation), 0.0)
            room = (room + side.tolerance[j] / 2) / (room + fabs(violation))
            if room < first.length or first.variable < 0:
                first = Block(j, violation, room)
    return first


cdef void approach_targets(Side* side, double length) noexcept nogil:
    cdef int j
    for j in range(side.count):
        side.value[j] = clamped(side, j, side.value[j] + length * (side.target[j] - side.value[j]))
