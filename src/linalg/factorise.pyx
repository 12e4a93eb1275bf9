"""The factorisations."""

from libc.math cimport fabs, sqrt
from libc.string cimport memset

from iipm._core.linalg cimport blas, parallel
from iipm._core.linalg.team cimport Team

cdef enum:
    BLOCK = 64


cdef class DenseFactor(Factor):
    cdef Team team
    cdef double* matrix

    cpdef int reserve(self, Team team) except -1:
        self.team = team
        self.values = self.matrix = self.doubles(<Py_ssize_t>self.order * self.order)
        return 0

    cdef int factor(self, const double* floor, const double* substitute) noexcept nogil:
        cdef Py_ssize_t n = self.order, first = 0, end, i, j, k
        cdef double* A = self.matrix
        cdef double sign, pivot
        cdef int replaced = 0
        while first < n:
            end = min(first + BLOCK, self.positive if first < self.positive else n)
            sign = 1 if first < self.positive else -1
            for j in range(first, end):
                pivot = sign * A[j + j * n]
                if not pivot > floor[j]:
                    pivot = fabs(pivot) if fabs(pivot) > substitute[j] else substitute[j]
                    replaced += 1
                A[j + j * n] = pivot = sqrt(pivot)
                for i in range(j + 1, end):
                    A[i + j * n] *= sign / pivot
                for k in range(j + 1, end):
                    for i in range(k, end):
                        A[i + k * n] -= sign * A[i + j * n] * A[k + j * n]
            parallel.trsm(self.team, b"R", b"T", n - end, end - first, sign, A + first * (n + 1), n,
                          A + end + first * n, n)
            parallel.syrk(self.team, b"N", n - end, end - first, -sign, A + end + first * n, n, 1,
                          A + end * (n + 1), n)
            first = end
        return replaced

    cdef void solve(self, double* x, int count) noexcept nogil:
        cdef int i, k
        for k in range(count):
            blas.trsv(b"N", self.order, self.matrix, self.order, x)
            for i in range(self.positive, self.order):
                x[i] = -x[i]
            blas.trsv(b"T", self.order, self.matrix, self.order, x)
            x += self.order


cdef class ExpandedFactor(DenseFactor):
    cdef const int* start
    cdef const int* index

    cpdef int reserve(self, Team team) except -1:
        DenseFactor.reserve(self, team)
        self.values = self.doubles(self.start[self.order])
        return 0

    cdef int factor(self, const double* floor, const double* substitute) noexcept nogil:
        cdef Py_ssize_t n = self.order, j, p
        memset(self.matrix, 0, n * n * sizeof(double))
        for j in range(n):
            for p in range(self.start[j], self.start[j + 1]):
                self.matrix[self.index[p] + j * n] = self.values[p]
        return DenseFactor.factor(self, floor, substitute)


cdef Factor sized(Factor factor, int order, int positive):
    factor.order, factor.positive = order, positive
    factor.entries = 0.5 * order * (order + 1.0)
    factor.flops = factor.entries * (2.0 * order + 1) / 3
    return factor


cdef Factor dense_factor(int order, int positive):
    return sized(DenseFactor(), order, positive)


cdef Factor sparse_factor(int order, int positive, const int* start, const int* index):
    cdef ExpandedFactor factor = ExpandedFactor()
    factor.start, factor.index = start, index
    return sized(factor, order, positive)
