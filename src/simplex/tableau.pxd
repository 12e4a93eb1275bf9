from iipm._core.linalg.arena cimport Arena
from iipm._core.methods.monitor cimport Monitor
from iipm._core.simplex.lu.basis_factor cimport BasisFactor
from iipm._core.simplex.lu.entries cimport Packed
from iipm._core.simplex.program cimport Program
from iipm._core.simplex.side cimport Side

cpdef enum:
    # Positions, as in iipm.result.Basis.
    BASIC = 0
    AT_LOWER = -1
    AT_UPPER = 1
    FREE_AT_ZERO = 2


cdef class Tableau(Arena):
    # Tableau(program, monitor): a basis, and a point on each side that need not be its own.
    cdef Program program
    cdef BasisFactor factor
    cdef Monitor monitor
    cdef Side primal, dual   # a reduced cost's bounds follow from its variable: see `note_position`
    cdef double* y
    cdef Packed column       # by basic variables: each falls by its entry as a nonbasic one rises
    cdef Packed inverse_row  # by rows
    cdef Packed row          # by nonbasic variables: each reduced cost falls likewise with a basic one's
    cdef Packed residual
    cdef double* sums        # by variables; zeros between uses
    cdef int* listed         # scratch, like the next two
    cdef int* key
    cdef int* sorted
    cdef long pivots, steps
    cdef double work, most_work  # entries touched outside the factor; and the limit on all
    cdef int factorisations

    # The user's y gives the reduced costs their first values.
    cdef void take_multipliers(self, const double* y) noexcept
    cdef void find_column(self, int variable) noexcept nogil
    cdef void find_row(self, int variable) noexcept nogil
    # Given the tableau's entry. False if it proved inaccurate: the factor is then new, and the basis old.
    cdef bint exchange(self, int leaving, int entering, double entry) except -1 nogil
    # If the basis is singular, some of its variables leave it where they stand.
    cdef int refactor(self) except -1 nogil
    # The basis's own solutions, given the nonbasic values.
    cdef void find_targets(self) noexcept nogil
    # Counts a step. False once time or work has run out.
    cdef bint may_step(self) noexcept nogil


cdef inline bint is_basic(Tableau self, int j) noexcept nogil:
    return self.factor.place[j] >= 0


# After its value or its place in the basis has changed.
cdef void note_position(Tableau self, int j) noexcept nogil
cdef double total_work(Tableau self) noexcept nogil
cdef int position_of(Tableau tableau, int j) noexcept nogil
