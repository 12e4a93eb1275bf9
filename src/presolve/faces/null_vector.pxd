from iipm._core.model.model cimport Stage
from iipm._core.presolve.faces.sieve cimport Sieve

# The stage that removes the sieve's `singular` row, or None unless that has rank one and little fill.
cdef Stage remove_null_vector(Sieve sieve)
