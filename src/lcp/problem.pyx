"""A linear complementarity problem, checked and brought to the form that the methods iterate on."""

cimport numpy as cnp
from libc.math cimport M_SQRT1_2, fabs, sqrt

from iipm._core.cones.cone_list cimport family_of, new_cone_list, take_cones
from iipm._core.cones.family cimport ConeBlock, Family
from iipm._core.cones.linear cimport NONNEGATIVE
from iipm._core.cones.product cimport product_cone
from iipm._core.linalg.sparse cimport (
    add_product, add_transposed_product, allocate_csc, entry_count, transpose,
)
from iipm._core.linalg.vectors cimport add_scaled, assign, largest, largest_weighted
from iipm._core.model.intake cimport FINITE, take_matrix, take_vector
from iipm._core.model.problem_data cimport data
from iipm._core.model.statement cimport STANDARD
from iipm._core.presolve.scaling.equilibration cimport nearest_power

from iipm._core.errors import InputError

cnp.import_array()

# Each pass halves the logarithm of the imbalance between rows.
cdef int SCALING_PASSES = 8
# A negative diagonal entry is rounding, so its row is not scaled up until that entry passes this size.
cdef double LARGEST_NEGATIVE = 1e-7


cdef class Complementarity(Arena):
    def __init__(self, M, q, cones, bint equilibrated, Team team):
        self.given_q = take_vector(q, "q", -1, FINITE)
        cdef int i, n = len(self.given_q)
        self.given_M = take_matrix(M, "M", n)
        if self.given_M.csc.rows != n or self.given_M.csc.columns != n:
            raise InputError(f"M has shape {self.given_M.shape}, but q has length {n}; M must be {n} by {n}")
        self.largest_entry = largest(entry_count(&self.given_M.csc), self.given_M.csc.value) or 1
        self.q_norm = safe_norm(n, data(self.given_q)) or 1
        self.team = team
        self.given_cones = orthant_of(n) if cones is None else take_cones(cones, n, "entries in q")
        self.given_cones.require_symmetric("solve_lcp", "iipm.solve takes the others")
        self.arrange()
        self.gather()
        self.x_unit, self.s_unit = self.doubles(self.size + 1), self.doubles(self.size + 1)
        self.weight = self.doubles(self.size + 1)
        for i in range(self.size + 1):
            self.x_unit[i] = self.s_unit[i] = self.weight[i] = 1
        if equilibrated:
            self.equilibrate()

    cdef int arrange(self) except -1:
        cdef ConeList cones = self.given_cones
        cdef int position = 0
        self.sources = <Source*>self.allocate(len(self.given_q), sizeof(Source))
        self.curved, self.block_start = new_cone_list(cones.count, cones), self.ints(cones.count + 1)
        take_blocks(self, 0, True)
        self.free = self.size
        while position >= 0:
            take_blocks(self, position, False)
            position = cones.next_position(position)
        self.linear, self.block_count = self.block_start[0], self.curved.count
        self.cones = product_cone(self.linear - self.free, self.curved, True, self.team)
        return 0

    cdef int gather(self) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef const double* q = data(self.given_q)
        cdef bint unchanged = self.size == len(self.given_q)
        cdef Csc columns, turned
        cdef Source source
        cdef int i
        self.q = self.doubles(self.size)
        for i in range(self.size):
            source = self.sources[i]
            unchanged &= source.first == i and source.sign == 0
            self.q[i] = q[source.first]
            if source.sign:
                self.q[i] = M_SQRT1_2 * q[source.first] + source.sign * M_SQRT1_2 * q[source.first + 1]
        if unchanged:
            transpose(self, &self.given_M.csc, &self.Mt)
            self.M = self.given_M.csc
            self.M.value = self.doubles(entry_count(&self.M))
            assign(entry_count(&self.M), self.given_M.csc.value, self.M.value)
            return 0
        gather_columns(scratch, &self.given_M.csc, self.size, self.sources, &columns)
        transpose(scratch, &columns, &turned)
        gather_columns(self, &turned, self.size, self.sources, &self.Mt)
        return transpose(self, &self.Mt, &self.M)

    cdef int equilibrate(self) except -1:
        """M becomes D M D, which is monotone with M. Powers of two keep every digit of the data."""
        cdef double* factors = self.doubles(self.size)
        cdef double* floor = self.doubles(self.size)
        cdef double* unit = self.x_unit
        cdef int i, p
        for i in range(self.size):
            for p in range(self.M.start[i], self.M.start[i + 1]):
                if self.M.index[p] == i:
                    floor[i] = -self.M.value[p] / LARGEST_NEGATIVE
            unit[i] = nearest_power(1 / sqrt(self.largest_entry))
        for _ in range(SCALING_PASSES):
            for i in range(self.size):
                factors[i] = unit[i] * max(
                    scaled_peak(&self.M, i, unit), scaled_peak(&self.Mt, i, unit), floor[i] * unit[i]
                )
            self.share_in_blocks(factors)
            if not rescale(self.size, factors, unit):
                break
        scale_both_sides(&self.M, unit)
        scale_both_sides(&self.Mt, unit)
        cdef double q_unit = nearest_power(largest_weighted(self.size, self.q, unit) or 1)
        for i in range(self.size):
            self.s_unit[i] = q_unit / unit[i]
            self.x_unit[i] = q_unit * unit[i]
            self.q[i] /= self.s_unit[i]
        return 0

    cdef void reweigh(self, const double* factors) noexcept nogil:
        cdef int i, p
        for i in range(self.size):
            for p in range(self.M.start[i], self.M.start[i + 1]):
                self.M.value[p] *= factors[self.M.index[p]] / factors[i]
            for p in range(self.Mt.start[i], self.Mt.start[i + 1]):
                self.Mt.value[p] *= factors[self.Mt.index[p]] / factors[i]
            self.q[i] /= factors[i]
            self.x_unit[i] *= factors[i]
            self.s_unit[i] *= factors[i]
            self.weight[i] *= factors[i]

    cdef void share_in_blocks(self, double* values) noexcept nogil:
        cdef int k
        for k in range(self.block_count):
            share_largest(self.block_start[k + 1] - self.block_start[k], values + self.block_start[k])

    cdef ProblemData feasibility_problem(self):
        cdef const Csc* M = &self.given_M.csc
        cdef Matrix A = Matrix.__new__(Matrix)
        cdef int j, p, n = M.columns, entries = entry_count(M)
        allocate_csc(A, &A.csc, n, 2 * n, <Py_ssize_t>entries + n)
        for p in range(entries):
            A.csc.index[p], A.csc.value[p] = M.index[p], M.value[p]
        for j in range(n):
            A.csc.index[entries + j], A.csc.value[entries + j] = j, -1
            A.csc.start[j + 1], A.csc.start[n + j + 1] = M.start[j + 1], entries + j + 1
        cdef ConeList given = self.given_cones, cones = new_cone_list(2 * given.count, given)
        for dual in (False, True):
            for j in range(given.count):
                cones.append(given.block + j, family_of(given.block + j, dual))
        return ProblemData(STANDARD, [0.0] * (2 * n), A, None, (-self.given_q, cones), 0, False)

    cdef void multiply(self, double factor, const double* x, double* out) noexcept nogil:
        add_transposed_product(&self.Mt, factor, x, out)

    cdef void project(self, const double* x, double* out) noexcept nogil:
        assign(self.free, x, out)
        self.cones.map(x + self.free, positive_part, NULL, out + self.free)

    cdef object restore(self, const double* x):
        cdef cnp.ndarray array = cnp.PyArray_ZEROS(1, cnp.PyArray_DIMS(self.given_q), cnp.NPY_DOUBLE, 0)
        cdef double* out = data(array)
        cdef Source source
        cdef int i
        for i in range(self.size):
            source = self.sources[i]
            if source.sign:
                out[source.first] += M_SQRT1_2 * x[i] * self.x_unit[i]
                out[source.first + 1] += source.sign * M_SQRT1_2 * x[i] * self.x_unit[i]
            else:
                out[source.first] = x[i] * self.x_unit[i]
        return array

    cdef object given_slack(self, object x):
        cdef cnp.ndarray out = cnp.PyArray_ZEROS(1, cnp.PyArray_DIMS(x), cnp.NPY_DOUBLE, 0)
        add_product(&self.given_M.csc, 1, data(x), data(out))
        add_scaled(out.shape[0], 1, data(self.given_q), data(out))
        return out


cdef double positive_part(double value, void* context) noexcept nogil:
    return 0 if value < 0 else value


cdef double safe_norm(int n, const double* v) noexcept nogil:
    cdef double peak = largest(n, v), total = 0
    cdef int i
    for i in range(n if peak > 0 else 0):
        total += (v[i] / peak) ** 2
    return peak * sqrt(total)


cdef ConeList orthant_of(int size):
    cdef ConeList cones = new_cone_list(1, None)
    cdef ConeBlock block = ConeBlock(<void*>NONNEGATIVE, size, size, 0, NULL)
    cones.append(&block)
    return cones


cdef void take_blocks(Complementarity self, int position, bint free) noexcept:
    """Appends the coordinates of the cones with this position: the free ones, or else the others."""
    cdef const ConeBlock* block
    cdef Family family
    cdef int k, i, first, end = 0
    for k in range(self.given_cones.count):
        block = self.given_cones.block + k
        family, first, end = family_of(block, False), end, end + block.size
        if family.position != position or (family.lower < 0) != free or (family.linear and family.upper == 0):
            continue
        for i in range(block.size):
            self.sources[self.size + i] = Source(first + i, 0)
        if family.unrotated is not None:
            self.sources[self.size], self.sources[self.size + 1] = Source(first, 1), Source(first, -1)
        if not family.linear:
            self.curved.append(block, family.unrotated)
        self.size += block.size
        self.block_start[self.curved.count] = self.size


cdef int gather_columns(Arena owner, const Csc* A, int count, const Source* sources, Csc* out) except -1:
    cdef Py_ssize_t entries = 0
    cdef int i, j, p, q, p_end, q_end, at = 0
    cdef double total
    for j in range(count):
        entries += A.start[sources[j].first + 1 + (sources[j].sign != 0)] - A.start[sources[j].first]
    allocate_csc(owner, out, A.rows, count, entries)
    for j in range(count):
        p = A.start[sources[j].first]
        q = p_end = A.start[sources[j].first + 1]
        q_end = A.start[sources[j].first + 2] if sources[j].sign else q
        while p < p_end or q < q_end:
            i = min(A.index[p] if p < p_end else A.rows, A.index[q] if q < q_end else A.rows)
            total = 0
            if p < p_end and A.index[p] == i:
                total += A.value[p]
                p += 1
            if q < q_end and A.index[q] == i:
                total += sources[j].sign * A.value[q]
                q += 1
            out.index[at], out.value[at] = i, total * M_SQRT1_2 if sources[j].sign else total
            at += total != 0
        out.start[j + 1] = at
    return 0


cdef inline double scaled_peak(const Csc* A, int column, const double* unit) noexcept nogil:
    cdef double peak = 0
    cdef int p
    for p in range(A.start[column], A.start[column + 1]):
        peak = max(peak, fabs(A.value[p]) * unit[A.index[p]])
    return peak


cdef inline void share_largest(int n, double* values) noexcept nogil:
    cdef double peak = largest(n, values)
    cdef int i
    for i in range(n):
        values[i] = peak


cdef bint rescale(int n, const double* peaks, double* unit) noexcept nogil:
    """One pass of Ruiz's method. False once every row that is not empty has its peak near 1."""
    cdef bint changed = False
    cdef int i
    for i in range(n):
        if peaks[i] > 0 and not 0.25 < peaks[i] < 4:
            unit[i] *= nearest_power(1 / sqrt(peaks[i]))
            changed = True
    return changed


cdef void scale_both_sides(Csc* A, const double* unit) noexcept nogil:
    cdef int j, p
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            A.value[p] = A.value[p] * unit[A.index[p]] * unit[j]
