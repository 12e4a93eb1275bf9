"""Semidefinite completion of a matrix that is known on the cliques of a chordal graph.

The completion of greatest determinant goes from the roots down: a clique's new vertices are independent of
all earlier ones, given its separator. At an optimum the cliques are singular, and agree only to the
solver's tolerance; so X is completed with a shift of its diagonal that makes them all definite.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from iipm._core.cones.semidefinite.packing cimport diagonal_coordinate, pack, unpack
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.square cimport (
    Shape, cholesky, column_doubles, matrix_doubles, multiply_panels, place, solve_triangle,
)
from iipm._core.linalg.threads.team cimport Team
from iipm._core.presolve.chordal.cliques cimport clique_shape

# The least shift, relative to 1 + each diagonal entry: safely above the rounding error of a Cholesky factor.
cdef double SMALLEST_SHIFT = 2e-14


cdef class Completion(Arena):
    cdef Cliques cliques
    cdef Team team
    cdef double* X
    cdef double shift, unit
    cdef int* separator
    cdef int* own
    cdef double* factor
    cdef double* weights  # of the separator's columns in each new column
    cdef double* known
    cdef double* columns

    def __cinit__(self, Cliques cliques):
        cdef Shape largest = Shape(0, cliques.shape.width)
        cdef int k
        for k in range(cliques.count):
            largest.order = max(largest.order, clique_shape(cliques, k).order)
        self.cliques = cliques
        self.team = Team(1)
        self.X = self.doubles(matrix_doubles(cliques.shape))
        self.separator, self.own = self.ints(largest.order), self.ints(largest.order)
        self.factor = self.doubles(matrix_doubles(largest))
        self.weights = self.doubles(matrix_doubles(largest))
        self.known = self.doubles(column_doubles(cliques.shape) * largest.order)
        self.columns = self.doubles(column_doubles(cliques.shape) * largest.order)

    cdef void gather(
        self, const int* rows, int height, const int* columns, int count, double* out
    ) noexcept nogil:
        cdef Shape shape = self.cliques.shape
        cdef int i, j, part
        for j in range(count):
            for i in range(height):
                for part in range(shape.width):
                    out[part] = self.X[place(shape, rows[i], columns[j]) + part]
                if rows[i] == columns[j]:
                    out[0] += self.shift * (self.unit + fabs(out[0]))
                out += shape.width

    cdef bint factorise(self, const int* vertices, int count) noexcept nogil:
        self.gather(vertices, count, vertices, count, self.factor)
        return cholesky(self.team, Shape(count, self.cliques.shape.width), self.factor)

    cdef bint find_shift(self, double largest) noexcept nogil:
        cdef int k
        self.shift, self.unit = SMALLEST_SHIFT if largest > 0 else 0, min(largest, 1.0)
        for k in range(self.cliques.count):
            while 0 < self.shift < INFINITY and not self.factorise(
                self.cliques.vertex + self.cliques.start[k], clique_shape(self.cliques, k).order
            ):
                self.shift *= 2
        self.shift *= 2
        return 0 < self.shift < INFINITY

    cdef void extend(self, int k) noexcept nogil:
        """Fill in the entries between the vertices whose home is clique k and those of later cliques."""
        cdef Shape shape = self.cliques.shape, separator = Shape(0, shape.width)
        cdef Py_ssize_t length = column_doubles(shape)
        cdef int owned = 0, p, v
        for p in range(self.cliques.start[k], self.cliques.start[k + 1]):
            v = self.cliques.vertex[p]
            if self.cliques.home[v] == k:
                self.own[owned] = v
                owned += 1
            else:
                memcpy(self.known + separator.order * length, self.X + v * length, length * sizeof(double))
                self.separator[separator.order] = v
                separator.order += 1
        if separator.order == 0 or not self.factorise(self.separator, separator.order):
            return
        self.gather(self.separator, separator.order, self.own, owned, self.weights)
        solve_triangle(self.team, separator, b"N", self.factor, owned, self.weights)
        solve_triangle(self.team, separator, b"C", self.factor, owned, self.weights)
        multiply_panels(self.team, shape.width, b"N", b"N", shape.order, owned, separator.order, self.known,
                        shape.order, self.weights, separator.order, self.columns, shape.order)
        for v in range(shape.order):
            if self.cliques.home[v] > k and self.cliques.find(k, v) < 0:
                for p in range(owned):
                    set_entry(shape, self.X, v, self.own[p], self.columns + place(shape, v, p))


cdef inline void set_entry(Shape shape, double* X, int row, int column, const double* value) noexcept nogil:
    X[place(shape, row, column)] = X[place(shape, column, row)] = value[0]
    if shape.width == 2:
        X[place(shape, row, column) + 1] = value[1]
        X[place(shape, column, row) + 1] = -value[1]


cdef int complete(Cliques cliques, double* packed) except -1:
    cdef Shape shape = cliques.shape
    cdef double largest = 0
    cdef Py_ssize_t p
    cdef int k, roots = 0
    for k in range(cliques.count):
        roots += cliques.parent[k] < 0
    if roots == cliques.count:
        return 0
    cdef Completion completion = Completion(cliques)
    with nogil:
        for p in range(diagonal_coordinate(shape, shape.order)):
            largest = max(largest, fabs(packed[p]))
        unpack(completion.team, shape, packed, completion.X)
        if completion.find_shift(largest):
            for k in range(cliques.count - 1, -1, -1):
                completion.extend(k)
            pack(completion.team, shape, 1, completion.X, False, packed)
    return 0
