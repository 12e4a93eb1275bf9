from iipm._core.linalg.ordering cimport Elimination


# Whether nested dissection is likely to save more time than it takes, for a matrix with so many entries.
cdef bint worth_dissecting(Elimination greedy, int entries) noexcept
# None if pymetis is not installed.
cdef Elimination dissected_elimination(int order, const int* start, const int* index)
