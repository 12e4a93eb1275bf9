from iipm._core.linalg.arena cimport Arena


cdef class Krylov(Arena):
    # Krylov(size of an error, size of a correction). Plain refinement stalls on the few directions that
    # regularisation distorts; this removes one a step.
    cdef Py_ssize_t size, stride
    cdef double* images
    cdef double* corrections
    cdef int steps, most_steps
    cdef int slow, patience  # steps in a row that gained little, and how many end the run
    cdef Py_ssize_t first, count
    cdef double gain, energy
    cdef double norm        # of the error
    cdef double* image      # the caller writes the next correction and its image to these
    cdef double* correction

    # Conjugate residuals, which lower the error's norm. A `hasty` run ends at the first modest gain.
    cdef void begin(self, double norm, bint hasty=*) noexcept nogil
    # Conjugate gradients, which lower the energy norm, until steps gain less than `energy` in its square.
    # The error's first `count` entries are those of a positive definite system, whose unknowns start at
    # `first` in a correction.
    cdef void begin_gradients(
        self, Py_ssize_t first, Py_ssize_t count, double energy, int most
    ) noexcept nogil
    # Whether another step is needed and can help. If so it sets `image` and `correction`.
    cdef bint wants_step(self, double allowed) noexcept nogil
    # Lowers `error`, and returns the multiple of `correction`, which it changes, that the solution must gain.
    # If that is 0, the correction may not be finite.
    cdef double step(self, double* error) noexcept nogil
