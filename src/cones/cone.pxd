from iipm._core.cones.share cimport Share
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc

ctypedef double (*ScalarMap)(double value, void* context) noexcept nogil


cdef enum Passage:
    # Between a cone's own coordinates and those of its frame F.
    DUAL_IN     # s -> F's
    PRIMAL_OUT  # x -> F x
    DUAL_OUT    # the inverse of DUAL_IN


cdef struct StepPolicy:
    # What a cone asks of the default method. Over several cones, the more cautious of each wish holds.
    double fraction      # of the way to the boundary, that the longest steps take
    # The centring parameter is the predictor's reduction of the gap to a power between these: the longer the
    # predictor's steps, the higher.
    double least_power, most_power
    double most_boost    # of that parameter, while the residuals lag behind the gap
    double neighbourhood  # the least share of mu that its centrality may fall to
    bint damps_together  # the shorter of the two steps decides how far both stay from the boundary
    bint recenters       # it has `recenter`; otherwise further correctors repeat the second-order one
    bint distant_start   # from multiples of the unit, rather than from a least-squares solution
    bint dense_products  # `apply` costs far more than a pass over the vector, and loses more digits


cdef class Cone(Arena):
    # A run of blocks of one family, as the default method sees it: nothing here needs a Jordan algebra.
    # Every pointer is to the run's own `size` coordinates, and no output overlaps an input.
    # x is in the cone and s in its dual. Linearised complementarity reads  dx + Theta ds = target,  where
    # Theta is positive definite and Theta s = x.
    cdef readonly int size
    cdef readonly int degree    # x's = degree * mu on the central path
    cdef readonly double flops  # rough cost of one `target`, `apply` and `steps` together
    # After `scale`, if the policy has a neighbourhood: the least over the blocks of a measure that is mu on
    # the central path, and falls to 0 as the pair leaves that.
    cdef double centrality
    cdef StepPolicy policy      # the boldest, until the family changes it

    # The point e for which x = s = e is on the central path, with mu = 1.
    cdef void unit(self, double* out) noexcept nogil
    # The largest t for which v - t * unit is in the cone, or in its dual; a close lower bound will do.
    cdef double margin(self, const double* v, bint dual) noexcept nogil
    # For a warm start: move a pair on the boundary inside, to near the central path at mu.
    cdef void move_inside(self, double mu, double* x, double* s, double* scratch) noexcept nogil
    # Compute Theta. False unless both points are interior. Both must stay unchanged while it is in use.
    cdef bint scale(self, const double* x, const double* s) noexcept nogil
    # out = Theta v
    cdef void apply(self, const double* v, double* out) noexcept nogil
    # out = mu * inverse(s) - x - (second-order term of the predictor dx, ds, unless dx is NULL)
    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil
    # Gondzio's correction. `out` is the target that gave dx and ds. It gains what moves the complementarity
    # eigenvalues of (x + primal dx, s + dual ds) into [low, high], lowering none by more than `high`.
    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil
    # Lower primal[0] and dual[0] to the steps at which x + step dx and s + step ds reach the boundary.
    # They may be estimates: the caller backs off when the next `scale` fails.
    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil
    # Its share of the Newton matrix, where its columns are those of A from `first` on.
    cdef Share share_in(self, const Csc* A, int first)

    # Near the boundary, a point's coordinates have too few digits to tell its distance from it. A frame is a
    # map F of the cone onto itself under which the point is central again. While a cone has one, all its
    # vectors are in the frame's coordinates, and its share is that of A F. The base's frame is the identity.
    # After `scale`: take the frame of that point, and write the point as it is there. Scale again afterwards.
    cdef void enter_frame(self, double* x, double* s) noexcept nogil
    cdef void leave_frame(self) noexcept nogil
    # In place.
    cdef void carry(self, Passage passage, double* v) noexcept nogil


cdef class SymmetricCone(Cone):
    # A cone of squares with Nesterov-Todd scaling: Theta = P(w) = D D', and lambda = inverse(D) x = D's.
    cdef readonly int rank  # its number of eigenvalues
    cdef double trace       # tr(x o s) over x's

    # After `scale`: the `rank` eigenvalues of lambda, block by block.
    cdef void spectrum(self, double* out) noexcept nogil
    # After `scale`: out = D (the element with lambda's Jordan frame and these eigenvalues).
    cdef void lift(self, const double* values, double* out) noexcept nogil
    # After `scale`, in a `low_rank` family: one block's Theta is (the result) I + u u' - v v'.
    cdef double low_rank_form(self, int block, double* u, double* v) noexcept nogil
    # The function of u's eigenvalues, in its Jordan frame. This leaves the scaling as it is.
    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil


cdef inline double pull_into(double value, double low, double high) noexcept nogil:
    # Gondzio's change to one complementarity product.
    return max(min(max(value, low), high) - value, -high)
