"""The storage of the part of a matrix that elimination has still to reach."""

from libc.string cimport memcpy

from iipm._core.simplex.lu.entries cimport new_lines, reserve_entries


cdef int new_active(Arena owner, Active* active, int most_lines, int longest) except -1:
    active.line, active.first = <Span*>owner.allocate(most_lines, sizeof(Span)), owner.ints(longest + 1)
    return new_lines(owner, &active.store, 0)


cdef int open_line(Active* active, int k, int room) except -1 nogil:
    reserve_entries(&active.store, room)
    active.line[k].start, active.line[k].count, active.line[k].room = active.store.size, 0, room
    active.store.size += room
    return 0


cdef int widen(Active* active, int k) except -1 nogil:
    cdef Span old = active.line[k]
    cdef Lines* store = &active.store
    open_line(active, k, 2 * (old.count + 1))
    memcpy(store.index + active.line[k].start, store.index + old.start, old.count * sizeof(int))
    memcpy(store.value + active.line[k].start, store.value + old.start, old.count * sizeof(double))
    active.line[k].count = old.count
    return 0
