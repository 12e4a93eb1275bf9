"""What the methods ask of a cone; cone.pxd states the contracts. The bases are the cone of size 0."""

from libc.math cimport INFINITY, sqrt

from iipm._core.linalg.vectors cimport add_scaled


cdef class Cone(Arena):
    def __cinit__(self):
        self.centrality = INFINITY
        self.policy = StepPolicy(
            fraction=0.99999, least_power=4, most_power=4, most_boost=10, neighbourhood=0,
            damps_together=False, recenters=True, distant_start=False, dense_products=False,
        )

    cdef void unit(self, double* out) noexcept nogil:
        pass

    cdef double margin(self, const double* x, bint dual) noexcept nogil:
        return INFINITY

    cdef void move_inside(self, double mu, double* x, double* s, double* scratch) noexcept nogil:
        self.unit(scratch)
        add_scaled(self.size, sqrt(mu), scratch, x)
        add_scaled(self.size, sqrt(mu), scratch, s)

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        return True

    cdef void enter_frame(self, double* x, double* s) noexcept nogil:
        pass

    cdef void leave_frame(self) noexcept nogil:
        pass

    cdef void carry(self, Passage passage, double* v) noexcept nogil:
        pass

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        pass

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        pass

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        pass

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        pass

    cdef Share share_in(self, const Csc* A, int first):
        raise NotImplementedError


cdef class SymmetricCone(Cone):
    def __cinit__(self):
        self.trace = 1

    cdef void move_inside(self, double mu, double* x, double* s, double* difference) noexcept nogil:
        """To the pair on the central path with the same x - s, which keeps what was known of the optimum."""
        cdef int j
        for j in range(self.size):
            difference[j] = x[j] - s[j]
        self.map(difference, positive_root, &mu, x)
        for j in range(self.size):
            difference[j] = -difference[j]
        self.map(difference, positive_root, &mu, s)

    cdef void spectrum(self, double* out) noexcept nogil:
        pass

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        pass

    cdef double low_rank_form(self, int block, double* u, double* v) noexcept nogil:
        return 0

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        pass


cdef double positive_root(double difference, void* context) noexcept nogil:
    """Of x (x - difference) = mu."""
    cdef double mu = (<double*>context)[0]
    cdef double root = sqrt(difference * difference + 4 * mu)
    return (root + difference) / 2 if difference > 0 else 2 * mu / (root - difference)
