cimport numpy as cnp

from iipm._core.linalg.sparse cimport Matrix


cpdef enum Values:
    FINITE
    BOUNDS  # infinities allowed, and a scalar stands for every entry


# Checked, private, read-only copies of what the user passed. A length or width of -1 accepts any.
cpdef cnp.ndarray take_vector(object value, str name, Py_ssize_t length, Values allowed)
cpdef Matrix take_matrix(object value, str name, Py_ssize_t columns)
