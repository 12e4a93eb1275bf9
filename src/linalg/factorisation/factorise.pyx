"""The constructors of the factorisations."""

from iipm._core.linalg.factorisation.dense_ldl cimport DenseFactor
from iipm._core.linalg.factorisation.sparse_ldl cimport SparseFactor
from iipm._core.linalg.ordering.greedy cimport Elimination, greedy_elimination

from iipm._core.errors import CutShortError


cdef Factor dense_factor(int order, int positive):
    return DenseFactor.__new__(DenseFactor, order, positive)


cdef Factor sparse_factor(int order, int positive, const int* start, const int* index, stop=None):
    cdef SparseFactor factor = SparseFactor.__new__(SparseFactor)
    factor.order, factor.positive, factor.start, factor.index = order, positive, start, index
    cdef Elimination elimination = greedy_elimination(order, start, index, stop)
    if elimination is None:
        raise CutShortError
    factor.adopt(elimination)
    return factor
