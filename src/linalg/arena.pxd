cdef class Arena:
    # Base of every class that owns C arrays. They come zeroed, and live as long as the object.
    cdef void* _blocks   # linked list of allocations
    cdef char* _spare    # unused tail of the newest shared block
    cdef size_t _room

    cdef void* allocate(self, Py_ssize_t count, size_t width) except NULL nogil
    # The same, but not zeroed, and at the start of a cache line.
    cdef void* allocate_raw(self, Py_ssize_t count, size_t width) except NULL nogil
    cdef double* doubles(self, Py_ssize_t count) except NULL nogil
    cdef int* ints(self, Py_ssize_t count) except NULL nogil


# The values will not be read again before they are written, so the system may take back their pages.
cdef void discard(Py_ssize_t count, double* values) noexcept nogil
# Seconds on a monotonic clock.
cdef double clock() noexcept nogil
