from libc.string cimport memset


cdef enum:
    # Columns are regrouped by length only this many at a time, so that a group's data stay in cache.
    WINDOW = 4096


cdef inline void sort_by(
    const int* key, int largest, const int* items, int count, int* out, int* tally
) noexcept nogil:
    # A stable counting sort of `items` by key[item]. `tally` has largest + 2 places.
    cdef int i, k
    memset(tally, 0, (largest + 2) * sizeof(int))
    for i in range(count):
        tally[key[items[i]] + 1] += 1
    for k in range(largest):
        tally[k + 1] += tally[k]
    for i in range(count):
        k = key[items[i]]
        out[tally[k]] = items[i]
        tally[k] += 1


cdef inline void sort_windows(
    const int* key, int largest, const int* items, int count, int* out, int* tally
) noexcept nogil:
    cdef int first = 0
    while first < count:
        sort_by(key, largest, items + first, min(<int>WINDOW, count - first), out + first, tally)
        first += WINDOW
