"""The internal statement of a problem, its solutions, and reformulations of it."""

from iipm._core.linalg.sparse cimport allocate_csc, entry_count
from iipm._core.linalg.vectors cimport largest

cdef ConeList NO_CONES = ConeList()


cdef class Model(Arena):
    @property
    def entries(self):
        return entry_count(&self.A)

    @property
    def cone_count(self):
        return self.cones.count

    @property
    def dense_schur(self):
        """Whether some cone makes a dense block of the Newton matrix, with rounding errors to match."""
        return self.cones.dense_schur

    @property
    def nonsymmetric(self):
        return self.cones.nonsymmetric


cdef class Solution(Arena):
    @property
    def size(self):
        """Of the largest entry of x and y."""
        return max(largest(self.columns, self.x), largest(self.rows, self.y))


cdef class Stage(Arena):
    cpdef Solution undo(self, Solution solution):
        return solution


cdef Model new_model(int rows, int columns, int linear, ConeList cones, Py_ssize_t entries):
    cdef Model model = Model.__new__(Model)
    model.rows = rows
    model.columns = columns
    model.linear = linear
    model.cones = NO_CONES if cones is None else cones
    allocate_csc(model, &model.A, rows, columns, entries)
    allocate_csc(model, &model.P, linear, linear, 0)
    allocate_csc(model, &model.Q, rows, rows, 0)
    model.c = model.doubles(columns)
    model.lower = model.doubles(linear)
    model.upper = model.doubles(linear)
    model.row_lower = model.doubles(rows)
    model.row_upper = model.doubles(rows)
    return model


cdef Solution new_solution(Claim claim, int rows, int columns):
    cdef Solution solution = Solution.__new__(Solution)
    solution.claim = claim
    solution.rows = rows
    solution.columns = columns
    solution.x = solution.doubles(columns)
    solution.y = solution.doubles(rows)
    solution.s = solution.doubles(columns)
    return solution
