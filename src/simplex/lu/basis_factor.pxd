from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc
from iipm._core.simplex.lu.entries cimport Lines, Packed
from iipm._core.simplex.lu.markowitz cimport Nucleus
from iipm._core.simplex.lu.pivots cimport Pivots
from iipm._core.simplex.lu.sweeps cimport Marked


cdef class BasisFactor(Arena):
    # After `shape`: the LU of some columns of a matrix that ends with minus the identity. Its columns are
    # called variables. Inside, rows and basic variables go by the place of their pivot.
    cdef const Csc* matrix
    cdef Pivots pivots
    cdef Nucleus nucleus
    cdef int rows, end          # places in use: the rows, and one more for each update
    cdef int most_places, most_candidates, first_lower
    cdef int* place             # of each variable, or -1 if it is not basic
    cdef int* variable          # at each place, or -1 if it has left
    cdef int* row               # at each of the first places
    cdef int* replaced          # for each update, the place that it emptied
    cdef double* inverse        # of U's diagonal; 0 at an empty place
    cdef Lines L, U, etas       # the first two by columns
    cdef Lines L_rows, U_rows   # the second without the updates
    cdef Marked x
    # What an update needs, kept from the last solves: a column before U, and a row of U's inverse.
    cdef Packed spike, inverse_row
    cdef int spike_of, inverse_row_of
    cdef double update_work     # that the updates have added to solves
    cdef double work            # of all the factorisations

    cdef int shape(self, const Csc* matrix, int most_candidates) except -1
    # Makes a basis of those candidates that are independent by at least `least`, and of the identity's
    # columns for the rows that they leave. Returns the number of the latter.
    cdef int choose(self, const int* candidates, int count, double least) except -1 nogil
    # From a right side by rows to basic variables; and back, with the transpose.
    cdef void solve(self, const Packed* side, Packed* out) noexcept nogil
    cdef void solve_transposed(self, const Packed* side, Packed* out) noexcept nogil
    # The same for a variable's column; and for a basic variable's unit vector.
    cdef void solve_column(self, int variable, Packed* out) noexcept nogil
    cdef void solve_unit(self, int variable, Packed* out) noexcept nogil
    # The tableau's entry, as `replace` will find it.
    cdef double prepare(self, int leaving, int entering) noexcept nogil
    cdef int replace(self, int leaving, int entering, double entry) except -1 nogil
    # Whether a new factor is needed, or would soon repay its cost.
    cdef bint is_worn(self) noexcept nogil
