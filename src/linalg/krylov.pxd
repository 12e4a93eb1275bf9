from iipm._core.linalg.arena cimport Arena


cdef class Krylov(Arena):
    # Generalised conjugate residuals: Krylov(size of an error, size of a correction). Plain refinement stalls
    # on the few directions that regularisation distorts; this removes one a step.
    cdef Py_ssize_t size, stride
    cdef double* images
    cdef double* corrections
    cdef int steps, slow
    cdef double norm        # of the error
    cdef double* image      # the caller writes the next correction and its image to these
    cdef double* correction

    cdef void begin(self, double norm) noexcept nogil
    # Whether another step is needed and can help. If so it sets `image` and `correction`.
    cdef bint wants_step(self, double allowed) noexcept nogil
    # Lowers `error`, and returns the multiple of `correction`, which it changes, that the solution must gain.
    # If that is 0, the correction may not be finite.
    cdef double step(self, double* error) noexcept nogil
