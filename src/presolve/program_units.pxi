# The units of x and of the objective.

from libc.math cimport fabs, sqrt

from iipm._core.presolve.equilibration cimport nearest_power


cdef double typical_size(int count, const double* v) noexcept:
    """Of the nonzero entries: the fourth power of their mean fourth root, which outliers do not sway."""
    cdef double total = 0
    cdef int i, nonzero = 0
    for i in range(count):
        if v[i] != 0:
            total += sqrt(sqrt(fabs(v[i])))
            nonzero += 1
    return (total / nonzero) ** 4 if nonzero else 0


cdef double typical_diagonal(const Csc* matrix) noexcept:
    cdef double total = 0
    cdef int j, p, nonzero = 0
    for j in range(matrix.columns if entry_count(matrix) else 0):
        for p in range(matrix.start[j], matrix.start[j + 1]):
            if matrix.index[p] == j:
                total += sqrt(sqrt(fabs(matrix.value[p])))
                nonzero += 1
    return (total / nonzero) ** 4 if nonzero else 0


cdef void normalise(Program self) noexcept:
    """Chooses the units of x and of s so that both are about 1."""
    cdef double primal = typical_size(self.equations, self.b), dual = typical_size(self.span, self.c)
    cdef double of_P = typical_diagonal(&self.P), of_Q = typical_diagonal(&self.Q)
    if primal == 0:
        primal = typical_size(self.boxed, self.width)
    if primal == 0 and of_P > 0:
        primal = dual / of_P
    if dual == 0 and of_Q > 0:
        dual = primal / of_Q
    primal, dual = max(primal, of_Q * dual), max(dual, of_P * primal)
    primal = nearest_power(primal) if primal > 0 else 1
    dual = nearest_power(dual) if dual > 0 else 1
    assign_scaled(self.equations + self.boxed, 1 / primal, self.b, self.b)
    assign_scaled(self.span, 1 / dual, self.c, self.c)
    assign_scaled(entry_count(&self.P), primal / dual, self.P.value, self.P.value)
    assign_scaled(entry_count(&self.Q), dual / primal, self.Q.value, self.Q.value)
    assign_scaled(self.equations, primal, self.row_unit, self.row_unit)
    assign_scaled(self.span, primal, self.column_unit, self.column_unit)
    self.objective_unit = primal * dual
