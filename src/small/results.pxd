from iipm._core.model.check.optimality cimport Errors


cdef class Results:
    # Results(result_type, timings_type, history_type, fields, serial_blas_for): what the Python layer lends.
    # `fields` maps each way to a dict of all a Result's fields, in which those that never vary are set.
    cdef object result_type, timings_type, history_type, serial_blas_for
    cdef dict fields

    cdef object new_history(self, Py_ssize_t steps)
    cdef object make(self, int way, x, y, s, const Errors* errors, int steps, history, double seconds)


# Read-only to Python.
cdef object new_vector(Py_ssize_t size)
