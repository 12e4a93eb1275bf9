from iipm._core.linalg.sparse cimport Csc

ctypedef int Form
cpdef enum:
    STANDARD
    INEQUALITY
    LINEAR


cdef struct Statement:
    # A problem in the user's form, as plain pointers that need no GIL. Those of the other forms are NULL.
    Form form
    int rows, columns
    Csc A
    Csc P           # with no columns if there is no quadratic term
    double P_norm
    void* P_factor  # a SmallLdl of sign * P, or NULL
    const double* c
    const double* b
    const double* lower
    const double* upper
    const double* row_lower
    const double* row_upper
    void* cones     # a ConeList
    double offset
    double sign


# In size, of the finite sides and bounds; and of c, or of Px for an x of that size but at most 1.
cdef double largest_side(const Statement* problem) noexcept nogil
cdef double largest_cost(const Statement* problem) noexcept nogil
