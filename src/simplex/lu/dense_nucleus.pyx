"""The dense end of an elimination: partial pivoting, which unlike LAPACK's skips dependent columns."""

from libc.math cimport fabs

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.blas cimport gemm, trsm
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled
from iipm._core.simplex.lu.entries cimport push, reserve_entries
from iipm._core.simplex.lu.pivots cimport DEPENDENT_COLUMN, UNPIVOTED, record_pivot

cdef int PANEL_WIDTH = 24
# A smaller entry of a factor is what rounding left of a zero.
cdef double DENSE_ZERO = 1e-16


cdef int eliminate_densely(Pivots pivots, const Active* columns) except -1 nogil:
    with gil:
        nucleus = DenseNucleus.__new__(DenseNucleus)
        with nogil:
            (<DenseNucleus>nucleus).gather(pivots, columns)
            (<DenseNucleus>nucleus).factor(pivots.least)
            (<DenseNucleus>nucleus).record(pivots)
    return 0


cdef class DenseNucleus(Arena):
    cdef Py_ssize_t height, width, rank
    cdef int* row
    cdef int* column
    cdef double* values  # by columns: L with its diagonal of ones, and U above it
    cdef double* pivot

    cdef int gather(self, Pivots pivots, const Active* columns) except -1 nogil:
        cdef int* place = self.ints(pivots.rows)  # counted from 1
        cdef Py_ssize_t i, j, k, p
        self.row, self.column = self.ints(pivots.rows), self.ints(columns.left)
        for k in range(pivots.columns):
            if pivots.of_column[k] == UNPIVOTED:
                self.column[self.width], pivots.of_column[k] = k, DEPENDENT_COLUMN
                self.width += 1
                for p in range(columns.line[k].start, columns.line[k].start + columns.line[k].count):
                    i = columns.store.index[p]
                    if not place[i]:
                        self.row[self.height], place[i] = i, self.height + 1
                        self.height += 1
        self.values, self.pivot = self.doubles(self.height * self.width), self.doubles(self.height)
        for j in range(self.width):
            k = self.column[j]
            for p in range(columns.line[k].start, columns.line[k].start + columns.line[k].count):
                self.values[j * self.height + place[columns.store.index[p]] - 1] = columns.store.value[p]
        return 0

    cdef void factor(self, double least) noexcept nogil:
        cdef Py_ssize_t first, count, height = self.height
        cdef double* corner
        cdef double* beside
        while self.rank < min(height, self.width):
            first = self.rank
            while self.rank < min(height, self.width, first + PANEL_WIDTH):
                self.take_column(first, least)
            count, corner = self.rank - first, self.values + first * (height + 1)
            beside = corner + count * height
            trsm(b"L", b"N", count, self.width - self.rank, 1, corner, height, beside, height)
            gemm(
                b"N", b"N", height - self.rank, self.width - self.rank, count, -1, corner + count, height,
                beside, height, 1, beside + count, height,
            )

    cdef void take_column(self, Py_ssize_t first, double least) noexcept nogil:
        """It has not had the pivots from `first` on. If it is dependent, the last column takes its place."""
        cdef Py_ssize_t i, j, height = self.height, k = self.rank, best = self.rank
        cdef double* own = self.values + k * height
        cdef double* other
        for j in range(first, k):
            add_scaled(height - j - 1, -own[j], self.values + j * (height + 1) + 1, own + j + 1)
        for i in range(k, height):
            best = i if fabs(own[i]) > fabs(own[best]) else best
        if not fabs(own[best]) >= least:
            self.width -= 1
            self.column[k] = self.column[self.width]
            assign(height if k < self.width else 0, self.values + self.width * height, own)
            return
        self.row[k], self.row[best] = self.row[best], self.row[k]
        for j in range(self.width):
            other = self.values + j * height
            other[k], other[best] = other[best], other[k]
        self.pivot[k], own[k] = own[k], 1
        assign_scaled(height - k - 1, 1 / self.pivot[k], own + k + 1, own + k + 1)
        self.rank += 1

    cdef int record(self, Pivots pivots) except -1 nogil:
        cdef Py_ssize_t i, k, height = self.height
        pivots.work += 0.05 * height * self.width * self.rank + 8.0 * height * self.width
        for k in range(self.rank):
            reserve_entries(&pivots.lower, height)
            reserve_entries(&pivots.upper, self.rank)
            for i in range(k + 1, height):
                if fabs(self.values[k * height + i]) > DENSE_ZERO:
                    push(&pivots.lower, self.row[i], self.values[k * height + i])
            for i in range(k + 1, self.rank):
                if fabs(self.values[i * height + k]) > DENSE_ZERO:
                    push(&pivots.upper, self.column[i], self.values[i * height + k])
            record_pivot(pivots, self.row[k], self.column[k], self.pivot[k])
        return 0
