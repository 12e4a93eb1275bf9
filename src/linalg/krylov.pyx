"""Refinement of a solution, with the caller's factor as preconditioner."""

from libc.math cimport INFINITY, sqrt

from iipm._core.linalg.vectors cimport add_scaled, assign_scaled, inner

# Corrections that are kept, and the most that conjugate residuals take.
cdef int KEPT = 8
# Those give up after two steps in a row that leave more than the first share of the error; or if they are
# hasty, one that leaves more than the second.
cdef double SLOW = 0.7, MODEST = 0.3
cdef int GRADIENT_PATIENCE = 3


cdef class Krylov(Arena):
    def __cinit__(self, Py_ssize_t size, Py_ssize_t stride):
        self.size, self.stride = size, stride
        self.images, self.corrections = self.doubles(KEPT * size), self.doubles(KEPT * stride)

    cdef void begin(self, double norm, bint hasty=False) noexcept nogil:
        self.norm, self.steps, self.slow, self.most_steps = norm, 0, 0, KEPT
        self.count, self.energy = self.size, 0
        self.patience, self.gain = (1, MODEST) if hasty else (2, SLOW)

    cdef void begin_gradients(
        self, Py_ssize_t first, Py_ssize_t count, double energy, int most
    ) noexcept nogil:
        self.steps, self.slow, self.most_steps, self.patience = 0, 0, most, GRADIENT_PATIENCE
        self.first, self.count, self.energy = first, count, energy

    cdef bint wants_step(self, double allowed) noexcept nogil:
        self.image = self.images + self.steps % KEPT * self.size
        self.correction = self.corrections + self.steps % KEPT * self.stride
        return allowed < self.norm < INFINITY and self.steps < self.most_steps and self.slow < self.patience

    cdef double step(self, double* error) noexcept nogil:
        cdef Py_ssize_t k, size = self.size, stride = self.stride
        cdef const double* test = self.correction + self.first if self.energy else self.image
        cdef double overlap, length, before = self.norm
        for k in range(min(self.steps, KEPT)):
            if k != self.steps % KEPT:
                overlap = inner(self.count, test, self.images + k * size)
                add_scaled(size, -overlap, self.images + k * size, self.image)
                add_scaled(stride, -overlap, self.corrections + k * stride, self.correction)
        length = sqrt(inner(self.count, test, self.image))
        if not 0 < length < INFINITY:
            self.most_steps = 0
            return 0
        assign_scaled(size, 1 / length, self.image, self.image)
        assign_scaled(stride, 1 / length, self.correction, self.correction)
        overlap = inner(self.count, test, error)
        add_scaled(size, -overlap, self.image, error)
        self.norm = sqrt(inner(size, error, error))
        cdef bint slow = overlap * overlap < self.energy if self.energy else self.norm > self.gain * before
        self.slow = self.slow + 1 if slow else 0
        self.steps += 1
        return overlap
