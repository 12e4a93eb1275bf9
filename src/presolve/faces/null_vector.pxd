from iipm._core.model.model cimport Stage
from iipm._core.presolve.faces.sieve cimport Sieve

# The stage that removes the sieve's `singular` row, or None if that is not of rank one or would cause much fill.
cdef Stage remove_null_vector(Sieve sieve)
