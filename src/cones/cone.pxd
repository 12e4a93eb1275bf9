from iipm._core.linalg.arena cimport Arena

ctypedef double (*ScalarMap)(double value, void* context) noexcept nogil


cdef class Cone(Arena):
    # One family of blocks, as the default method sees it: nothing here needs a Jordan algebra.
    # Every pointer is to the family's own `size` coordinates, and no output overlaps an input.
    # Linearised complementarity reads  dx + Theta ds = target,  where Theta s = x.
    cdef readonly int size
    cdef readonly int degree    # x's = degree * mu on the central path
    cdef readonly double flops  # rough cost of one `target`, `apply` and `steps` together

    cdef void unit(self, double* out) noexcept nogil
    # The largest t for which x - t * unit is in the cone; a close lower bound will do.
    cdef double margin(self, const double* x) noexcept nogil
    # Compute Theta. False unless both points are interior. Both must stay unchanged while it is in use.
    cdef bint scale(self, const double* x, const double* s) noexcept nogil
    # out = Theta v
    cdef void apply(self, const double* v, double* out) noexcept nogil
    # out = mu * inverse(s) - x - (second-order term of the predictor dx, ds, unless dx is NULL)
    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil
    # Gondzio's correction. `out` is the target that gave dx and ds. It gains what moves the complementarity
    # eigenvalues of (x + primal dx, s + dual ds) into [low, high], lowering none by more than `high`.
    # A family may leave it as it is.
    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil
    # Lower primal[0] and dual[0] to the steps at which x + step dx and s + step ds reach the boundary.
    # They may be estimates: the caller backs off when the next `scale` fails.
    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil


cdef class SymmetricCone(Cone):
    # A cone of squares with Nesterov-Todd scaling: Theta = P(w) = D D', and lambda = inverse(D) x = D's.
    cdef readonly int rank      # eigenvalues: 1 an orthant coordinate, 2 a second-order block, a PSD order

    # After `scale`: the `rank` eigenvalues of lambda, block by block.
    cdef void spectrum(self, double* out) noexcept nogil
    # After `scale`: out = D (the element with lambda's Jordan frame and these eigenvalues).
    cdef void lift(self, const double* values, double* out) noexcept nogil
    # After `scale`: the point w.
    cdef void scaling_point(self, double* out) noexcept nogil

    # The algebra itself. These leave the scaling as it is.
    # out = Arw(u) v
    cdef void product(self, const double* u, const double* v, double* out) noexcept nogil
    # out = inverse(Arw(u)) v
    cdef void divide(self, const double* u, const double* v, double* out) noexcept nogil
    # out = P(u) v
    cdef void quadratic(self, const double* u, const double* v, double* out) noexcept nogil
    cdef void eigenvalues(self, const double* u, double* out) noexcept nogil
    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil
