from iipm._core.simplex.lu.active cimport Active
from iipm._core.simplex.lu.pivots cimport Pivots


# Ends the elimination, from the columns that are still unpivoted.
cdef int eliminate_densely(Pivots pivots, const Active* columns) except -1 nogil
