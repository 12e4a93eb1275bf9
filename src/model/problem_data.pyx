"""A problem as the user stated it, after every check of its input."""

cimport numpy as cnp
from libc.math cimport INFINITY, isfinite, isinf

from iipm._core.cones.cone_list cimport take_cones
from iipm._core.cones.family cimport Family
from iipm._core.linalg.sparse cimport column_norm, entry_count
from iipm._core.model.convexity cimport convex_quadratic
from iipm._core.model.intake cimport BOUNDS, FINITE, take_matrix, take_vector
from iipm._core.model.statement cimport LINEAR, STANDARD

from iipm._core.errors import InputError

cnp.import_array()


cdef class ProblemData:
    def __init__(self, Form form, c, A, P, tuple constraints, offset, maximize):
        self.c = take_vector(c, "c", -1, FINITE)
        self.A = take_matrix(A, "A", len(self.c))
        self.form = form
        self.rows = self.A.csc.rows
        self.columns = self.A.csc.columns
        if self.columns != len(self.c):
            raise InputError(f"A has {self.columns} columns, but c has length {len(self.c)}")
        if form == LINEAR:
            self.take_bounds(constraints[0], constraints[1], constraints[2], constraints[3])
        else:
            self.take_conic(constraints[0], constraints[1])
        try:
            self.offset = offset
        except (TypeError, OverflowError):
            self.offset = INFINITY
        if not isfinite(self.offset):
            raise InputError(f"offset is {offset!r}; it must be a finite number")
        if maximize is not False and not (type(maximize).__hash__ and maximize in (False, True)):
            raise InputError(f"maximize is {maximize!r}; it must be True or False")
        self.sign = -1 if maximize else 1
        if P is not None:
            self.take_quadratic(P)
        self.point_at_arrays()

    cdef int take_quadratic(self, P) except -1:
        cdef Matrix given = take_matrix(P, "P", self.columns)
        if given.csc.rows != self.columns or given.csc.columns != self.columns:
            raise InputError(f"P has shape {given.shape}, but c has length {self.columns}")
        if given is P:  # from another problem, so already checked
            self.P = given
        elif entry_count(&given.csc):
            self.P = convex_quadratic(given, self.sign)
        return 0

    cdef int take_bounds(self, row_lower, row_upper, lower, upper) except -1:
        self.row_lower = take_bound(row_lower, "row_lower", self.rows, -INFINITY)
        self.row_upper = take_bound(row_upper, "row_upper", self.rows, INFINITY)
        self.lower = take_bound(lower, "lower", self.columns, -INFINITY)
        self.upper = take_bound(upper, "upper", self.columns, INFINITY)
        return 0

    cdef int take_conic(self, b, cones) except -1:
        cdef bint standard = self.form == STANDARD
        cdef int k, i, first, end = 0
        self.b = take_vector(() if b is None else b, "b", self.rows, FINITE if standard else BOUNDS)
        if type(cones) is ConeList:
            self.cones = cones
        elif standard:
            self.cones = take_cones(cones, self.columns, "columns in A")
        else:
            self.cones = take_cones(cones, self.rows, "rows in A")
        cdef const double* value = data(self.b)
        for k in range(0 if standard else self.cones.count):
            first, end = end, end + self.cones.block[k].size
            for i in range(first, end):
                if isinf(value[i]) and not (value[i] > 0 and (<Family>self.cones.given[k]._family).upper > 0):
                    raise InputError(
                        f"b[{i}] is infinite (1e20 or more in size); only +inf in a Nonnegative cone may be"
                    )
        return 0

    cdef void point_at_arrays(self) noexcept:
        cdef Statement* out = &self.statement
        out.form, out.rows, out.columns, out.A = self.form, self.rows, self.columns, self.A.csc
        out.c, out.offset, out.sign = data(self.c), self.offset, self.sign
        if self.P is not None:
            self.P.norm = self.P.norm or column_norm(&self.P.csc)
            out.P, out.P_norm = self.P.csc, self.P.norm
            out.P_factor = NULL if self.P.factor is None else <void*>self.P.factor
        if self.form == LINEAR:
            out.lower, out.upper = data(self.lower), data(self.upper)
            out.row_lower, out.row_upper = data(self.row_lower), data(self.row_upper)
        else:
            out.b, out.cones = data(self.b), <void*>self.cones

    def with_vectors(self, dict changes):
        """A copy with other vectors, or None if `changes` names anything else."""
        cdef ProblemData new = ProblemData.__new__(ProblemData)
        new.form, new.rows, new.columns, new.A, new.P = self.form, self.rows, self.columns, self.A, self.P
        new.c, new.b, new.cones, new.offset, new.sign = self.c, self.b, self.cones, self.offset, self.sign
        new.lower, new.upper = self.lower, self.upper
        new.row_lower, new.row_upper = self.row_lower, self.row_upper
        for name, value in changes.items():
            if value is not None and not new.take_named(name, value):
                return None
        new.point_at_arrays()
        return new

    cdef bint take_named(self, str name, value) except -1:
        if name == "c":
            self.c = take_vector(value, "c", -1, FINITE)
            return len(self.c) == self.columns
        if (self.form == LINEAR) == (name == "b"):
            return False
        if name == "b":
            self.take_conic(value, self.cones)
        elif name == "row_lower":
            self.row_lower = take_bound(value, name, self.rows, -INFINITY)
        elif name == "row_upper":
            self.row_upper = take_bound(value, name, self.rows, INFINITY)
        elif name == "lower":
            self.lower = take_bound(value, name, self.columns, -INFINITY)
        elif name == "upper":
            self.upper = take_bound(value, name, self.columns, INFINITY)
        else:
            return False
        return True

    cdef bint bounds_cross(self) noexcept:
        return crossed(self.lower, self.upper) or crossed(self.row_lower, self.row_upper)


cdef double* data(object array) noexcept:
    return <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef bint crossed(object lower, object upper) noexcept:
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_DIM(<cnp.ndarray>lower, 0)):
        if data(lower)[i] > data(upper)[i]:
            return True
    return False


cdef cnp.ndarray take_bound(object value, str name, int length, double absent):
    cdef cnp.ndarray bound = take_vector(absent if value is None else value, name, length, BOUNDS)
    cdef const double* entry = data(bound)
    cdef int i
    for i in range(length):
        if entry[i] == -absent:
            raise InputError(f"{name}[{i}] is {-absent}, which no number meets; a missing bound is {absent}")
    return bound
