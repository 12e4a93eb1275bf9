"""The product of a problem's cones, behind the interface of one."""

from libc.math cimport INFINITY

from iipm._core.cones.cone cimport ScalarMap, StepPolicy
from iipm._core.cones.cone_list cimport family_of
from iipm._core.cones.linear cimport Orthant


cdef Product product_cone(int nonnegative, ConeList curved, bint nesterov_todd, Team team):
    cdef Product cones = Product.__new__(Product)
    cdef int k = 0, end, runs = 0
    while k < curved.count:
        k, runs = curved.run_end(k), runs + 1
    cones.member, cones.owned = <Member*>cones.allocate(runs + 1, sizeof(Member)), [curved]
    if nonnegative:
        cones.append(Orthant(nonnegative), 0)
    cones.first_curved, k = cones.count, 0
    while k < curved.count:
        end, family = curved.run_end(k), family_of(curved.block + k, False)
        cones.append(family.make(end - k, curved.block + k, nesterov_todd, team), k)
        k = end
    return cones


cdef double product_bytes(ConeList curved, bint nesterov_todd, int threads) noexcept:
    cdef double total = 0
    cdef int k = 0, end
    while k < curved.count:
        end = curved.run_end(k)
        total += family_of(curved.block + k, False).bytes(end - k, curved.block + k, nesterov_todd, threads)
        k = end
    return total


cdef StepPolicy more_cautious(StepPolicy one, StepPolicy other) noexcept:
    return StepPolicy(
        fraction=min(one.fraction, other.fraction),
        least_power=min(one.least_power, other.least_power),
        most_power=min(one.most_power, other.most_power),
        most_boost=min(one.most_boost, other.most_boost),
        neighbourhood=max(one.neighbourhood, other.neighbourhood),
        damps_together=one.damps_together or other.damps_together,
        recenters=one.recenters and other.recenters,
        distant_start=one.distant_start or other.distant_start,
        dense_products=one.dense_products or other.dense_products,
    )


cdef class Product(SymmetricCone):
    cdef int append(self, Cone cone, int first_block) except -1:
        self.owned.append(cone)
        self.member[self.count] = Member(<void*>cone, self.size, self.rank, first_block)
        self.count += 1
        self.size += cone.size
        self.degree += cone.degree
        self.flops += cone.flops
        self.policy = more_cautious(self.policy, cone.policy)
        if isinstance(cone, SymmetricCone):
            self.rank += (<SymmetricCone>cone).rank
        return 0

    cdef list shares_in(self, const Csc* A, int first):
        cdef list shares = []
        cdef int k
        for k in range(self.first_curved, self.count):
            shares.append((<Cone>self.member[k].cone).share_in(A, first))
            first += (<Cone>self.member[k].cone).size
        return shares

    cdef void apply_curved(self, const double* v, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.first_curved, self.count):
            at = self.member[k].first - self.member[self.first_curved].first
            (<Cone>self.member[k].cone).apply(v + at, out + at)

    cdef void carry_curved(self, Passage passage, double* v) noexcept nogil:
        cdef int k, at
        for k in range(self.first_curved, self.count if self.framed else 0):
            at = self.member[k].first - self.member[self.first_curved].first
            (<Cone>self.member[k].cone).carry(passage, v + at)

    cdef void enter_frame(self, double* x, double* s) noexcept nogil:
        cdef int k
        self.framed = True
        for k in range(self.count):
            (<Cone>self.member[k].cone).enter_frame(x + self.member[k].first, s + self.member[k].first)

    cdef void leave_frame(self) noexcept nogil:
        cdef int k
        self.framed = False
        for k in range(self.count):
            (<Cone>self.member[k].cone).leave_frame()

    cdef void move_inside(self, double mu, double* x, double* s, double* scratch) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<Cone>self.member[k].cone).move_inside(mu, x + at, s + at, scratch)

    cdef void unit(self, double* out) noexcept nogil:
        cdef int k
        for k in range(self.count):
            (<Cone>self.member[k].cone).unit(out + self.member[k].first)

    cdef double margin(self, const double* x, bint dual) noexcept nogil:
        cdef double least = INFINITY
        cdef int k
        for k in range(self.count):
            least = min(least, (<Cone>self.member[k].cone).margin(x + self.member[k].first, dual))
        return least

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        cdef int k
        self.x, self.s, self.centrality = x, s, INFINITY
        for k in range(self.count):
            if not (<Cone>self.member[k].cone).scale(x + self.member[k].first, s + self.member[k].first):
                return False
            self.centrality = min(self.centrality, (<Cone>self.member[k].cone).centrality)
        return True

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            if dx == NULL:
                (<Cone>self.member[k].cone).target(mu, NULL, NULL, out + at)
            else:
                (<Cone>self.member[k].cone).target(mu, dx + at, ds + at, out + at)

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<Cone>self.member[k].cone).apply(v + at, out + at)

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<Cone>self.member[k].cone).recenter(dx + at, ds + at, primal, dual, low, high, out + at)

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<Cone>self.member[k].cone).steps(dx + at, ds + at, primal, dual)

    cdef void spectrum(self, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first_eigenvalue
            (<SymmetricCone>self.member[k].cone).spectrum(out + at)

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<SymmetricCone>self.member[k].cone).lift(values + self.member[k].first_eigenvalue, out + at)

    cdef double low_rank_form(self, int block, double* u, double* v) noexcept nogil:
        cdef int k = self.count - 1
        while self.member[k].first_block > block:
            k -= 1
        return (<SymmetricCone>self.member[k].cone).low_rank_form(block - self.member[k].first_block, u, v)

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.member[k].first
            (<SymmetricCone>self.member[k].cone).map(u + at, function, context, out + at)
