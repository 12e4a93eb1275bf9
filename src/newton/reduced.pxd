from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.factor cimport Factor
from iipm._core.linalg.gram cimport Gram
from iipm._core.linalg.team cimport Team
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.panel cimport Panel

cdef enum:
    ELIMINATED = -1
    IN_PANEL = -2


cdef struct Term:
    # One entry of E, reached from its row. `end` is where its column ends, or minus a kept column's role.
    int column
    int place
    int end


cdef class Reduced(Arena):
    # The matrix that is factored, with the columns of E split into eliminated (e) and kept (k) ones:
    #     [ E_e weight E_e' + Q + Schur term      E_k             ]
    #     [ E_k'                                 -1 / weight - P  ]
    # Keeping none gives the normal equations, and keeping all the augmented system. It depends on an
    # expansion's pattern only, so it serves any other with the same pattern.
    cdef readonly int rows, kept, order
    cdef readonly bint dense
    cdef readonly double assembly_flops, blas_flops
    cdef readonly Factor factor
    cdef int* role         # of each column of E: its row in the matrix, ELIMINATED or IN_PANEL
    cdef int* kept_column
    cdef Panel panel
    cdef Team team         # None until `reserve`
    cdef Gram gram         # assembles the short eliminated columns
    cdef int* term_start   # terms by row, without the panel's; after `reserve`, nor the gram's
    cdef Term* terms
    cdef int* start        # the lower triangle's pattern, unless dense
    cdef int* index
    cdef int* slots        # places in it of the semidefinite blocks' cliques, then of the panel's
    cdef Py_ssize_t first_panel_slot
    cdef double* work
    cdef double* floor
    cdef double* substitute

    cdef int reserve(self, Expansion expansion, Team team) except -1
    # Assembles and factors. Each diagonal entry d of a row becomes d * (1 + relative) + absolute.
    cdef int refactor(self, Expansion expansion, double absolute, double relative) noexcept nogil
