from iipm._core.cones.cone cimport Cone, Passage, SymmetricCone
from iipm._core.cones.cone_list cimport ConeList
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team


cdef struct Member:
    void* cone
    int first             # coordinate
    int first_eigenvalue
    int first_block       # in the ConeList


cdef class Product(SymmetricCone):
    # Nonnegative coordinates, and then the curved cones. The operations that only a SymmetricCone has may be
    # used when it was made with `nesterov_todd`.
    cdef int count
    cdef Member* member
    cdef int first_curved  # member
    cdef list owned        # keeps the members, and their blocks, alive
    cdef const double* x   # as given to the latest `scale`
    cdef const double* s
    cdef bint framed

    cdef int append(self, Cone cone, int first_block) except -1
    # `apply`, where both vectors start at the first curved cone.
    cdef void apply_curved(self, const double* v, double* out) noexcept nogil
    # Likewise `carry`, if there is a frame.
    cdef void carry_curved(self, Passage passage, double* v) noexcept nogil
    # The Share of each curved member, where the first one's columns start at `first`.
    cdef list shares_in(self, const Csc* A, int first)


# None of the curved cones may be rotated.
cdef Product product_cone(int nonnegative, ConeList curved, bint nesterov_todd, Team team)
# The sum of Family.bytes.
cdef double product_bytes(ConeList curved, bint nesterov_todd, int threads) noexcept
