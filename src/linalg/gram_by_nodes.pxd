from iipm._core.linalg.factor cimport Factor
from iipm._core.linalg.gram cimport Gram
from iipm._core.linalg.sparse cimport Csc


# Takes all the offered columns. The factor has been reserved in place; if it is sparse, `diagonal` has the
# slots of its diagonal, and must outlive the gram.
cdef Gram gram_by_nodes(const Csc* E, const int* role, int offered, Factor factor, const unsigned* diagonal)
