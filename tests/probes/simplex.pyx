"""The factor of a simplex basis, on NumPy arrays."""

import numpy as np

from iipm._core.linalg.sparse cimport Matrix
from iipm._core.model.intake cimport take_matrix
from iipm._core.model.problem_data cimport data
from iipm._core.simplex.lu.basis_factor cimport BasisFactor
from iipm._core.simplex.lu.entries cimport Packed, new_packed


cdef class BasisLu:
    """Of a matrix that ends with minus the identity."""

    cdef Matrix matrix
    cdef BasisFactor factor
    cdef Packed out

    def __init__(self, matrix, candidates, double least):
        self.matrix, self.factor = take_matrix(matrix, "matrix", -1), BasisFactor.__new__(BasisFactor)
        self.factor.shape(&self.matrix.csc, len(candidates))
        self.out = new_packed(self.factor, self.factor.most_places)
        listed = np.array(candidates, np.intc)
        self.factor.choose(<int*>data(listed), len(listed), least)

    def basic(self):
        return [j for j in range(self.matrix.csc.columns) if self.factor.place[j] >= 0]

    def column(self, int variable):
        self.factor.solve_column(variable, &self.out)
        return self.unpacked(self.matrix.csc.columns)

    def inverse_row(self, int variable):
        self.factor.solve_unit(variable, &self.out)
        return self.unpacked(self.matrix.csc.rows)

    def exchange(self, int leaving, int entering):
        """Returns the pivot."""
        entry = self.factor.prepare(leaving, entering)
        self.factor.replace(leaving, entering, entry)
        return entry

    def unpacked(self, int size):
        vector = np.zeros(size)
        for k in range(self.out.count):
            vector[self.out.index[k]] = self.out.value[k]
        return vector
