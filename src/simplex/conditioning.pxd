from iipm._core.simplex.tableau cimport Tableau


# Brings logicals into the basis until its inverse has no huge entry. What leaves stays where it stands.
# Returns whether it did anything.
cdef bint improve_conditioning(Tableau tableau) except -1 nogil
