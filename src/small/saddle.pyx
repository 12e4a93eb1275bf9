"""The dense linear algebra of a small problem's Newton system."""

from libc.math cimport sqrt

from iipm._core.linalg.dense.blas cimport gemv, potrf, syrk, trsm, trsv
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner

# Squares are added to H this many at a time.
cdef int SQUARES_AT_ONCE = 96


cdef class Saddle(Arena):
    def __init__(self, Limits limits):
        cdef Py_ssize_t n = limits.n
        self.limits, self.n, self.m = limits, limits.n, limits.m
        self.P, self.H, self.rows = self.doubles(n * n), self.doubles(n * n), self.doubles(n * self.m)
        self.square = self.doubles(n * SQUARES_AT_ONCE)
        self.E, self.schur = self.doubles(n * n), self.doubles(n * n)
        self.penalty, self.work = self.doubles(n), self.doubles(n)

    cdef void load(self) noexcept nogil:
        spread_columns(&self.limits.problem.P, self.limits.problem.sign, self.n, self.n, self.P)
        spread_columns(&self.limits.problem.A, 1, self.m, self.n, self.rows)

    cdef void multiply(self, const double* x, double* out) noexcept nogil:
        gemv(b"T", self.n, self.m, 1, self.rows, self.n, x, 0, out)
        assign(self.n, x, out + self.m)

    cdef void add_transposed(self, double factor, const double* v, double* out) noexcept nogil:
        gemv(b"N", self.n, self.m, factor, self.rows, self.n, v, 1, out)
        add_scaled(self.n, factor, v + self.m, out)

    cdef void add_line(self, int line, double factor, double* out) noexcept nogil:
        if line < self.m:
            add_scaled(self.n, factor, self.rows + <Py_ssize_t>line * self.n, out)
        else:
            out[line - self.m] += factor

    cdef void begin(self) noexcept nogil:
        assign(<Py_ssize_t>self.n * self.n, self.P, self.H)
        self.squares = self.equations = 0

    cdef double* new_square(self) noexcept nogil:
        if self.squares == SQUARES_AT_ONCE:
            add_squares(self)
        cdef double* square = self.square + <Py_ssize_t>self.squares * self.n
        self.squares += 1
        clear(self.n, square)
        return square

    cdef double* new_equation(self) noexcept nogil:
        if self.equations == self.n:
            return NULL
        cdef double* row = self.E + <Py_ssize_t>self.equations * self.n
        self.equations += 1
        clear(self.n, row)
        return row

    cdef void add_weighted(self, int line, double weight) noexcept nogil:
        if line >= self.m:
            self.H[<Py_ssize_t>(line - self.m) * (self.n + 1)] += weight
        elif weight:
            self.add_line(line, sqrt(weight), self.new_square())

    cdef bint factor(self, double curvature, double shift, double least) noexcept nogil:
        cdef Py_ssize_t k, n = self.n
        cdef double* row
        for k in range(self.equations):
            row = self.E + k * n
            self.penalty[k] = curvature / (inner(n, row, row) or 1)
            assign_scaled(n, sqrt(self.penalty[k]), row, self.new_square())
        add_squares(self)
        if not factor_shifted(n, self.H, shift, least, self.work):
            return False
        trsm(b"L", b"N", n, self.equations, 1, self.H, n, self.E, n)
        syrk(b"T", self.equations, n, 1, self.E, n, 0, self.schur, self.equations)
        return factor_shifted(self.equations, self.schur, shift, least, self.work)

    cdef void solve(self, double* a, double* g) noexcept nogil:
        cdef int k, n = self.n, count = self.equations
        trsv(b"N", n, self.H, n, a)
        if count:
            assign(count, g, self.work)
            gemv(b"T", n, count, -1, self.E, n, a, 1, g)
            trsv(b"N", count, self.schur, count, g)
            trsv(b"T", count, self.schur, count, g)
            gemv(b"N", n, count, 1, self.E, n, g, 1, a)
            for k in range(count):
                g[k] -= self.penalty[k] * self.work[k]
        trsv(b"T", n, self.H, n, a)


cdef void spread_columns(const Csc* matrix, double factor, int rows, int n, double* out) noexcept nogil:
    """By rows."""
    cdef Py_ssize_t j, p
    clear(<Py_ssize_t>rows * n, out)
    for j in range(matrix.columns):
        for p in range(matrix.start[j], matrix.start[j + 1]):
            out[<Py_ssize_t>matrix.index[p] * n + j] = factor * matrix.value[p]


cdef void add_squares(Saddle self) noexcept nogil:
    if self.squares:
        syrk(b"N", self.n, self.squares, 1, self.square, self.n, 1, self.H, self.n)
    self.squares = 0


cdef bint factor_shifted(int n, double* matrix, double shift, double least, double* diagonal) noexcept nogil:
    cdef Py_ssize_t k, step = n + 1
    for k in range(n):
        diagonal[k] = matrix[k * step] = matrix[k * step] * (1 + shift)
    if n and potrf(n, matrix, n):
        return False
    for k in range(n):
        if not matrix[k * step] * matrix[k * step] > least * diagonal[k]:
            return False
    return True
