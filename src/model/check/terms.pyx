"""Products that also find the largest term of each sum."""

from libc.math cimport fabs

from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.sparse cimport add_product


cdef Terms column_terms(const Csc* matrix, int j, const double* x) noexcept nogil:
    cdef Terms terms = Terms(0, 0)
    cdef double term
    cdef int p
    if matrix.start[j + 1] - matrix.start[j] == matrix.rows:
        return kernel.dense_terms(matrix.rows, matrix.value + matrix.start[j], x)
    for p in range(matrix.start[j], matrix.start[j + 1]):
        term = matrix.value[p] * x[matrix.index[p]]
        terms = Terms(terms.total + term, max(terms.largest, fabs(term)))
    return terms


cdef void multiply_full(
    const Csc* A, const double* x, const double* y, Equations* rows, Equations* columns
) noexcept nogil:
    cdef Terms priced
    cdef int j
    add_product(A, 1, x, rows.value)
    for j in range(A.columns):
        priced = column_terms(A, j, y)
        columns.value[j], columns.terms[j] = priced.total, priced.largest
        columns.heaviest[j] = kernel.raise_to_terms(A.rows, A.value + A.start[j], 1, rows.heaviest)
        kernel.raise_to_terms(A.rows, A.value + A.start[j], x[j], rows.terms)


cdef void multiply_sparse(
    const Csc* A, const double* x, const double* y, Equations* rows, Equations* columns
) noexcept nogil:
    cdef double* Ax = rows.value
    cdef double* row_terms = rows.terms
    cdef double* row_heaviest = rows.heaviest
    cdef double entry, total, most, heaviest, own
    cdef int i, j, p
    for j in range(A.columns):
        own, total, most, heaviest = x[j], 0, 0, 0
        for p in range(A.start[j], A.start[j + 1]):
            i, entry = A.index[p], A.value[p]
            Ax[i] += entry * own
            row_terms[i] = max(row_terms[i], fabs(entry * own))
            row_heaviest[i] = max(row_heaviest[i], fabs(entry))
            total += entry * y[i]
            most, heaviest = max(most, fabs(entry * y[i])), max(heaviest, fabs(entry))
        columns.value[j], columns.terms[j], columns.heaviest[j] = total, most, heaviest
