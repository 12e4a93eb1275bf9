from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.factorisation.factor cimport Factor
from iipm._core.linalg.threads.team cimport Team
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.panel cimport Panel
from iipm._core.newton.pattern cimport Pattern
from iipm._core.products.gram cimport Gram


cdef class Reduced(Arena):
    # The matrix that is factored, with the columns of E split into eliminated (e) and kept (k) ones:
    #     [ E_e weight E_e' + Q + cliques         E_k             ]
    #     [ E_k'                                 -1 / weight - P  ]
    # Keeping none gives the normal equations, and keeping all the augmented system. It depends on an
    # expansion's pattern only, so it serves any other with the same pattern.
    cdef readonly int rows, kept, order
    cdef readonly bint dense
    cdef readonly double assembly_flops, blas_flops
    cdef readonly Factor factor
    cdef int* kept_column
    cdef Pattern pattern   # None after `reserve`, unless the assembly reads it
    cdef Panel panel
    cdef Team team         # None until `reserve`
    cdef Gram gram         # assembles the eliminated columns outside the panel,
    cdef Gram long_gram    # and this, unless None, those that it leaves
    # Places in a sparse factor's values, each in the order in which the assembly visits its entries.
    cdef unsigned* diagonal_slots
    cdef unsigned* kept_slots    # E's kept columns
    cdef unsigned* curved_slots  # the lower triangles of Q, then without its diagonal of P
    cdef unsigned* clique_slots  # the cones' cliques, then the panel
    cdef Py_ssize_t first_panel_slot
    cdef double* floor
    cdef double* substitute

    # With `tables` the assembly and the factor are faster, and take more memory.
    cdef int reserve(self, Expansion expansion, bint tables) except -1
    # Assembles and factors. Each diagonal entry d of a row becomes d * (1 + relative) + absolute; `noise` is
    # that of the cones' shares.
    cdef int refactor(
        self, Expansion expansion, double absolute, double relative, double noise
    ) noexcept nogil
