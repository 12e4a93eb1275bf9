from iipm._core.linalg.arena cimport Arena
from iipm._core.simplex.lu.entries cimport Lines


cdef struct Span:
    Py_ssize_t start
    int count, room
    int next, previous  # among the lines of its count, or -1


cdef struct Active:
    # The rows or the columns that are still to be eliminated, each with room to grow, and listed by count.
    Lines store
    Span* line
    int* first  # of each count
    int left    # lines


cdef int new_active(Arena owner, Active* active, int most_lines, int longest) except -1
# An empty line at the end of the store.
cdef int open_line(Active* active, int k, int room) except -1 nogil
cdef int widen(Active* active, int k) except -1 nogil


cdef inline void enlist(Active* active, int k) noexcept nogil:
    cdef Span* line = active.line + k
    line.next, line.previous = active.first[line.count], -1
    if line.next >= 0:
        active.line[line.next].previous = k
    active.first[line.count] = k


cdef inline void delist(Active* active, int k) noexcept nogil:
    # Before its count changes.
    cdef Span* line = active.line + k
    if line.next >= 0:
        active.line[line.next].previous = line.previous
    if line.previous >= 0:
        active.line[line.previous].next = line.next
    else:
        active.first[line.count] = line.next


cdef inline Py_ssize_t find_entry(const Active* active, int k, int index) noexcept nogil:
    cdef Py_ssize_t p = active.line[k].start
    while active.store.index[p] != index:
        p += 1
    return p


cdef inline void drop_index(Active* active, int k, int index) noexcept nogil:
    cdef Span* line = active.line + k
    line.count -= 1
    active.store.index[find_entry(active, k, index)] = active.store.index[line.start + line.count]
