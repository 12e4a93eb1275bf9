from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc
from iipm._core.simplex.lu.entries cimport Lines, close_line

cdef enum:
    # In place of a pivot's number.
    UNPIVOTED = -1
    DEPENDENT_COLUMN = -2


cdef class Pivots(Arena):
    # Pivots(rows, most_columns): Gaussian elimination on some columns of a matrix, as far as it has come.
    cdef const Csc* matrix
    cdef const int* chosen      # the matrix's columns. From here on, a column is a place in this list
    cdef int rows, columns, rank
    cdef double least           # a column with no entry as large as this depends on the others
    cdef double work            # entries touched
    cdef int* of_row            # the number of its pivot
    cdef int* of_column
    cdef double* value
    cdef Lines lower, upper     # for each pivot, its multipliers by rows and its row of U by columns
    # Until the nucleus begins: the unpivoted entries of each.
    cdef int* in_row
    cdef int* in_column
    cdef int* queue
    cdef Lines by_rows

    # Starts anew, and takes the pivots that cause no arithmetic.
    cdef int take_singletons(
        self, const Csc* matrix, const int* chosen, int count, double least
    ) except -1 nogil


cdef inline void record_pivot(Pivots self, int row, int column, double value) noexcept nogil:
    # After its entries have been pushed.
    self.of_row[row] = self.of_column[column] = self.rank
    self.value[self.rank] = value
    self.rank += 1
    close_line(&self.lower)
    close_line(&self.upper)
