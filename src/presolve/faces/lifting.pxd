from iipm._core.presolve.faces.sieve cimport Sieve

# Adds multiples of the sieve's rows to y and s, until s is semidefinite on the removed vertices too.
cdef int lift_multipliers(Sieve sieve, double* y, double* s) except -1
# A t for which the lower triangle `matrix` + t * `exposing` is positive definite once its diagonal has grown
# by the share `slack`. It is within a small factor of the least.
cdef double definite_multiple(int n, const double* matrix, const double* exposing, double slack) except -1
