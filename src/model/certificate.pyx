"""Certificates, each condition against its own terms.

A Farkas certificate and a ray are both a vector z in a cone whose image Mz lies in another. An interior
point leaves noise wherever z should be zero, and a condition that holds nothing but noise fails by all of its
terms. So the entries that a failing condition holds are set to zero, until none fails. That leaves a true
certificate as it was. A large solution that merely resembles one unravels from its smallest entries.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isinf
from libc.string cimport memset

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.membership cimport block_error, share
from iipm._core.model.model cimport FREE, NONNEGATIVE, ZERO, block_size
from iipm._core.model.noise cimport computed_zero, line_unit
from iipm._core.model.statement cimport INEQUALITY, LINEAR, STANDARD, Blocks, data

# A condition that is out by more than this share of its terms fails.
cdef double LARGEST_DEFECT = 1e-8
# The value must exceed this share of its terms, or it may be mere rounding.
cdef double SIGNIFICANCE = 1e-13
# A defect this small is the rounding of the sum that measured it.
cdef double ROUNDING = 5e-16
# Cleaning gives up after this many times the work of one pass.
cdef int MOST_PASSES = 30

cdef enum:
    # The signs that an entry may have, as flags.
    RISES = 1
    FALLS = 2
    EITHER = 3


cdef class Conditions(Arena):
    """A condition is an entry of the image; or, numbered after those, a curved cone of z or of the image."""

    cdef const Csc* by_image  # column j holds the terms of entry j of the image, but for `factor`
    cdef const Csc* by_entry  # its transpose
    cdef Csc transposed, stacked
    cdef double factor
    cdef int entries, images
    cdef double* z
    cdef double* image
    cdef double* terms        # of the image
    cdef char* z_signs
    cdef char* image_signs

    cdef Blocks blocks
    cdef bint cones_hold_z
    cdef int* first           # coordinate of each cone
    cdef int* cone_of         # for each of their coordinates, its cone's condition; 0 unless that is curved
    cdef double* sizes        # of z
    cdef char* blamed

    cdef int count, head, waiting
    cdef int* ring
    cdef char* queued
    cdef double* errors
    cdef double work

    cdef int hold(self, const Csc* by_image, const Csc* by_entry, double factor, double* z) except -1:
        self.by_image, self.by_entry, self.factor, self.z = by_image, by_entry, factor, z
        self.entries, self.count = by_image.rows, by_image.columns
        self.images = self.count
        self.image, self.terms = self.doubles(self.images), self.doubles(self.images)
        self.z_signs = <char*>self.allocate(self.entries, 1)
        self.image_signs = <char*>self.allocate(self.images, 1)
        return 0

    cdef int take_cones(self, Blocks blocks, bint hold_z, bint dual) except -1:
        """The vector that they do not hold is free if it is z, and zero if it is the image."""
        cdef int j, k, size, kind, length = self.entries if hold_z else self.images
        cdef char* signs = self.z_signs if hold_z else self.image_signs
        self.blocks, self.cones_hold_z = blocks, hold_z
        self.count += blocks.count
        self.first, self.cone_of = self.ints(blocks.count + 1), self.ints(length)
        self.sizes, self.blamed = self.doubles(length), <char*>self.allocate(length, 1)
        memset(self.z_signs, EITHER, self.entries)
        for k in range(blocks.count):
            kind, size = blocks.kind[k], block_size(blocks.kind[k], blocks.order[k])
            self.first[k + 1] = self.first[k] + size
            for j in range(self.first[k], self.first[k + 1]):
                if kind == FREE or kind == ZERO:
                    signs[j] = EITHER if (kind == ZERO) == dual else 0
                elif kind == NONNEGATIVE or size == 1:
                    signs[j] = RISES
                else:
                    signs[j], self.cone_of[j] = EITHER, 1 + self.images + k
        return 0

    cdef double clean(self) except -1:
        """Returns the largest error that is left."""
        cdef int i, k
        cdef double worst = 0
        self.ring, self.errors = self.ints(self.count), self.doubles(self.count)
        self.queued = <char*>self.allocate(self.count, 1)
        self.work = MOST_PASSES * (<double>entry_count(self.by_image) + self.entries + self.images)
        for i in range(self.entries):
            if excess(self.z[i], self.z_signs[i]):
                self.z[i] = 0
        for k in range(self.count):
            self.enqueue(k)
        while self.waiting:
            if self.work < 0:
                return INFINITY
            k = self.ring[self.head]
            self.head, self.waiting = (self.head + 1) % self.count, self.waiting - 1
            self.queued[k] = False
            self.errors[k] = self.test_line(k) if k < self.images else self.test_cone(k - self.images)
        for k in range(self.count):
            worst = max(worst, self.errors[k])
        return worst

    cdef inline void enqueue(self, int k) noexcept:
        if k >= 0 and not self.queued[k]:
            self.queued[k] = True
            self.ring[(<Py_ssize_t>self.head + self.waiting) % self.count] = k
            self.waiting += 1

    cdef void evaluate(self, int j) noexcept:
        cdef const Csc* M = self.by_image
        cdef double term, total = 0, most = 0
        cdef int p
        for p in range(M.start[j], M.start[j + 1]):
            term = M.value[p] * self.z[M.index[p]]
            total += term
            most = max(most, fabs(term))
        self.image[j], self.terms[j] = self.factor * total, most
        self.work -= M.start[j + 1] - M.start[j]

    cdef double test_line(self, int j) noexcept:
        self.evaluate(j)
        if self.blocks is not None and not self.cones_hold_z:
            self.enqueue(self.cone_of[j] - 1)
        cdef double error = share(excess(self.image[j], self.image_signs[j]), self.terms[j])
        if error > LARGEST_DEFECT:
            self.drop_terms(j, self.image_signs[j])
        return error

    cdef double test_cone(self, int k) except -1:
        cdef int j, first = self.first[k], end = self.first[k + 1]
        if first == end or not self.cone_of[first]:
            return 0
        for j in range(first, end):
            self.sizes[j] = fabs(self.z[j]) if self.cones_hold_z else self.terms[j]
            self.blamed[j] = False
        self.work -= end - first
        cdef double error = block_error(
            self.blocks.kind[k], self.blocks.order[k], (self.z if self.cones_hold_z else self.image) + first,
            self.sizes + first, LARGEST_DEFECT, self.blamed + first,
        )
        for j in range(first, end):
            if self.blamed[j] and self.cones_hold_z:
                self.drop(j)
            elif self.blamed[j]:
                self.drop_terms(j, 0)
        return error

    cdef void drop_terms(self, int j, char spared) noexcept:
        cdef const Csc* M = self.by_image
        cdef int p
        for p in range(M.start[j], M.start[j + 1]):
            if excess(self.factor * M.value[p] * self.z[M.index[p]], spared):
                self.drop(M.index[p])

    cdef void drop(self, int i) noexcept:
        cdef int p
        if self.z[i] == 0:
            return
        self.z[i] = 0
        for p in range(self.by_entry.start[i], self.by_entry.start[i + 1]):
            self.enqueue(self.by_entry.index[p])
        if self.cones_hold_z:
            self.enqueue(self.cone_of[i] - 1)

    cdef double noise(self, double largest) noexcept:
        """What z would gain from computed zeros, each in the unit of its largest coefficient if below 1."""
        cdef double most, most_gain = 0
        cdef int i, p
        for i in range(self.entries):
            most = 0
            for p in range(self.by_entry.start[i], self.by_entry.start[i + 1]):
                most = max(most, fabs(self.by_entry.value[p]))
            most_gain += fabs(self.z[i]) * line_unit(most)
        return computed_zero(largest) * most_gain


cdef inline double excess(double value, char signs) noexcept:
    return 0 if signs & (RISES if value > 0 else FALLS) else fabs(value)


cdef void take_bounds(
    int count, const double* lower, const double* upper, bint dual, char* signs
) noexcept:
    """The signs of a multiplier, or else of a direction."""
    cdef int i
    for i in range(count):
        if dual:
            signs[i] = RISES * (lower[i] > -INFINITY) | FALLS * (upper[i] < INFINITY)
        else:
            signs[i] = RISES * (upper[i] == INFINITY) | FALLS * (lower[i] == -INFINITY)


cdef struct Sum:
    double value, terms


cdef void add_priced(
    Sum* total, int count, const double* multiplier, const double* size, const double* lower,
    const double* upper,
) noexcept:
    cdef double bound
    cdef int i
    for i in range(count):
        bound = lower[i] if multiplier[i] > 0 else upper[i]
        if multiplier[i] != 0 and fabs(bound) < INFINITY:
            total.value += multiplier[i] * bound
            total.terms += fabs(size[i] * bound)


cdef Sum farkas_value(Statement problem, Conditions conditions) noexcept:
    cdef Sum total = Sum(0, 0)
    cdef const double* y = conditions.z
    if problem.form == LINEAR:
        add_priced(&total, problem.rows, y, y, data(problem.row_lower), data(problem.row_upper))
        add_priced(
            &total, problem.columns, conditions.image, conditions.terms, data(problem.lower),
            data(problem.upper),
        )
    else:
        add_priced(&total, problem.rows, y, y, data(problem.b), data(problem.b))
    if problem.form == INEQUALITY:
        total.value = -total.value
    return total


cdef double find_reach(Statement problem, Conditions conditions, const double* s) noexcept:
    """A solution's product with the violations of the conditions is at least the value."""
    cdef double total = 0
    cdef int j
    for j in range(problem.columns):
        conditions.evaluate(j)
        total += excess(conditions.image[j], conditions.image_signs[j]) + DBL_EPSILON * conditions.terms[j]
        if problem.form == STANDARD and conditions.cone_of[j]:
            total += fabs(conditions.image[j] - s[j])
    cdef Sum gain = farkas_value(problem, conditions)
    return share(gain.value - SIGNIFICANCE * gain.terms, total) if total > 0 else 0


cdef Proof conclude(Sum gain, double noise, double defect, double reach) noexcept:
    if not gain.value > SIGNIFICANCE * gain.terms + noise:
        return Proof(0, INFINITY, INFINITY, reach)
    # Without an interior, multipliers that gain nothing can be tilted to gain as much as their defect.
    return Proof(gain.value, defect, max(defect, (defect - ROUNDING) * gain.terms / gain.value), reach)


cdef Proof judge_farkas(Statement problem, double* y, double* s) except *:
    cdef Conditions conditions = Conditions.__new__(Conditions)
    cdef int i, rows = problem.rows, columns = problem.columns
    transpose(conditions, &problem.A.csc, &conditions.transposed)
    conditions.hold(&problem.A.csc, &conditions.transposed, -1, y)
    if problem.form == LINEAR:
        take_bounds(rows, data(problem.row_lower), data(problem.row_upper), True, conditions.z_signs)
        take_bounds(columns, data(problem.lower), data(problem.upper), True, conditions.image_signs)
    else:
        conditions.take_cones(problem.blocks, problem.form == INEQUALITY, True)
    for i in range(rows):
        if excess(y[i], conditions.z_signs[i]) or problem.form == INEQUALITY and isinf(data(problem.b)[i]):
            y[i] = 0
    cdef double reach = find_reach(problem, conditions, s), defect = conditions.clean()
    if problem.form != INEQUALITY:
        assign(columns, conditions.image, s)
    cdef double noise = conditions.noise(problem.largest_side())
    return conclude(farkas_value(problem, conditions), noise, defect, reach)


cdef Proof judge_ray(Statement problem, double* x, double* s) except *:
    cdef Conditions conditions = Conditions.__new__(Conditions)
    cdef int i, rows = problem.rows, columns = problem.columns
    cdef const Csc* by_entry = &problem.A.csc
    cdef const double* c = data(problem.c)
    if problem.P is not None:
        stack(conditions, by_entry, &problem.P.csc, &conditions.stacked)
        by_entry = &conditions.stacked
    transpose(conditions, by_entry, &conditions.transposed)
    conditions.hold(&conditions.transposed, by_entry, -1 if problem.form == INEQUALITY else 1, x)
    if problem.form == LINEAR:
        take_bounds(columns, data(problem.lower), data(problem.upper), False, conditions.z_signs)
        take_bounds(rows, data(problem.row_lower), data(problem.row_upper), False, conditions.image_signs)
    else:
        conditions.take_cones(problem.blocks, problem.form == STANDARD, False)
    for i in range(rows if problem.form == INEQUALITY else 0):
        if isinf(data(problem.b)[i]):
            conditions.image_signs[i] = EITHER
    cdef double defect = conditions.clean()
    for i in range(rows if problem.form == INEQUALITY else 0):
        s[i] = INFINITY if isinf(data(problem.b)[i]) else conditions.image[i]
    cdef Sum gain = Sum(0, 0)
    add_priced(&gain, columns, x, x, c, c)
    gain.value *= -problem.sign
    return conclude(gain, conditions.noise(problem.largest_cost()), defect, 0)


cdef int stack(Arena owner, const Csc* top, const Csc* bottom, Csc* out) except -1:
    cdef int j, p, count = 0
    cdef Py_ssize_t entries = <Py_ssize_t>entry_count(top) + entry_count(bottom)
    allocate_csc(owner, out, top.rows + bottom.rows, top.columns, entries)
    for j in range(top.columns):
        for p in range(top.start[j], top.start[j + 1]):
            out.index[count], out.value[count] = top.index[p], top.value[p]
            count += 1
        for p in range(bottom.start[j], bottom.start[j + 1]):
            out.index[count], out.value[count] = top.rows + bottom.index[p], bottom.value[p]
            count += 1
        out.start[j + 1] = count
    return 0
