from iipm._core.simplex.tableau cimport Tableau


# From an interior point in the values of the tableau's two sides, to a basis that is optimal for a problem
# near the true one. False if a limit cut that short.
cdef bint cross_over(Tableau tableau) except -1 nogil
# Its last phase: each nonbasic variable goes to a bound, or to zero if it has none.
cdef bint push_primal(Tableau tableau) except -1 nogil
