from iipm._core.cones.cone_list cimport ConeList
from iipm._core.linalg.sparse cimport Matrix
from iipm._core.model.statement cimport Form, Statement


cdef class ProblemData:
    # The user's problem, checked and never changed. Fields of the other forms are None.
    cdef readonly Form form
    cdef readonly int rows, columns
    cdef readonly Matrix A, P  # P is None when there is no quadratic term
    cdef readonly object c, b, lower, upper, row_lower, row_upper  # arrays of doubles
    cdef readonly ConeList cones
    cdef readonly double offset
    cdef readonly double sign  # -1 to maximise; c, P and offset are stored as given
    cdef Statement statement   # the same

    cdef int take_quadratic(self, P) except -1
    cdef bint take_named(self, str name, value) except -1
    cdef int take_bounds(self, row_lower, row_upper, lower, upper) except -1
    cdef int take_conic(self, b, cones) except -1
    cdef void point_at_arrays(self) noexcept
    # Of the linear form.
    cdef bint bounds_cross(self) noexcept


# Of a contiguous array of doubles.
cdef double* data(object array) noexcept
