from iipm._core.simplex.tableau cimport Tableau

ctypedef int Ending
cdef enum:
    AT_VERTEX
    CUT_SHORT
    UNSETTLED      # the primal and the dual steps keep undoing each other's work
    # The tableau's `inverse_row`, or its `column`, is then the Culprit's, which is excused from then on.
    ROW_INFEASIBLE
    COLUMN_UNBOUNDED


cdef struct Culprit:
    int variable
    double sign  # of the way that it ought to move


# From any basis to an optimal one, whose own solutions are then the targets.
cdef Ending clean_up(Tableau tableau, Culprit* culprit) except -1 nogil
