# The records that the parser fills.

cdef struct Row:
    double rhs, range     # NaN until given
    int kind              # the letter N, L, G or E
    int place             # among the constraints; -1 for an N row

cdef struct Column:
    double cost, lower, upper   # the bounds are NaN until given
    int integer, has_cost

cdef struct Entry:
    int row, column
    double value
