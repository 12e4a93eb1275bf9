"""The sizes of a problem's data."""

from libc.math cimport INFINITY, fabs


cdef double largest_side(const Statement* problem) noexcept nogil:
    if problem.form != LINEAR:
        return largest_finite(problem.rows, problem.b)
    return max(
        largest_finite(problem.rows, problem.row_lower), largest_finite(problem.rows, problem.row_upper),
        largest_finite(problem.columns, problem.lower), largest_finite(problem.columns, problem.upper),
    )


cdef double largest_cost(const Statement* problem) noexcept nogil:
    cdef double total = problem.P_norm * min(largest_side(problem), 1.0) if problem.P_norm else 0
    return max(largest_finite(problem.columns, problem.c), total)


cdef double largest_finite(Py_ssize_t count, const double* value) noexcept nogil:
    cdef double most = 0
    cdef Py_ssize_t i
    for i in range(count):
        if most < fabs(value[i]) < INFINITY:
            most = fabs(value[i])
    return most
