from iipm._core.linalg.sparse cimport Matrix


# The symmetric part of P. Raises InputError unless sign * P is symmetric and semidefinite up to rounding.
cdef Matrix convex_quadratic(Matrix P, double sign)
