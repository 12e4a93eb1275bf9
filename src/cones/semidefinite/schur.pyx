"""The Schur term of semidefinite blocks: plans each, and adds their entries to a matrix."""

from libc.string cimport memcpy

from iipm._core.cones.semidefinite.blocks cimport Block, Blocks
from iipm._core.cones.semidefinite.constraints cimport Constraints, new_constraints
from iipm._core.cones.semidefinite.schur_batch cimport BatchScratch, enlarge, sum_batch
from iipm._core.cones.semidefinite.schur_plan cimport Formula, Plan, Planner, new_planner
from iipm._core.linalg.dense.square cimport column_doubles, matrix_doubles
from iipm._core.linalg.threads.team cimport Team, next_ticket

# Work of a block, in multiplications of a dense product, that repays waking a team.
cdef double SMALLEST_SHARED_BLOCK = 2e6


cdef struct Assembly:
    # One block on its way into the matrix.
    const Plan* plan
    const double* left
    const double* right
    double* values
    Py_ssize_t stride
    const unsigned* slots  # NULL for a dense matrix
    long next_batch
    BatchScratch* scratch
    void* team
    double noise


cdef class SchurTerm(Share):
    cdef Blocks blocks
    cdef Team team
    cdef Plan* plans
    cdef BatchScratch* scratch     # for each member
    cdef double* large_left   # for blocks that have a basis
    cdef double* large_right

    cdef void add_dense(self, double* matrix, int stride) noexcept nogil:
        self.add(matrix, stride, NULL)

    cdef const unsigned* add_sparse(self, double* values, const unsigned* slots) noexcept nogil:
        return self.add(values, 0, slots)

    cdef const unsigned* add(self, double* values, int stride, const unsigned* slots) noexcept nogil:
        cdef Assembly job = Assembly(
            NULL, NULL, NULL, values, stride, slots, 0, self.scratch, <void*>self.team, self.noise
        )
        cdef int k
        for k in range(self.clique_count):
            job.plan, job.next_batch = self.plans + k, 0
            job.left, job.right = self.blocks.block[k].outer_left, self.blocks.block[k].outer_right
            if job.plan.basis.columns:
                enlarge(self.team, job.plan, job.left, self.scratch.product, self.large_left)
                enlarge(self.team, job.plan, job.right, self.scratch.product, self.large_right)
                job.left, job.right = self.large_left, self.large_right
            # With one batch, the team does better inside its products.
            if job.plan.work < SMALLEST_SHARED_BLOCK or job.plan.count <= job.plan.batch:
                assemble_share(&job, 0, 1)
            else:
                self.team.run(assemble_share, &job)
            if slots != NULL:
                job.slots += <Py_ssize_t>job.plan.count * (job.plan.count + 1) // 2
        return job.slots

    cdef int make_plans(self, const Csc* A, int first_column) except -1:
        cdef int order = 0, size = 0, entries = 0, k, first, own
        cdef Py_ssize_t touches = 0
        cdef Block* block
        cdef int* rows
        for k in range(self.clique_count):
            block = self.blocks.block + k
            first = first_column + block.offset
            own = A.start[first + block.size] - A.start[first]
            order, size, entries = max(order, block.shape.order), max(size, block.size), max(entries, own)
            touches += min(own, A.rows)
        cdef Constraints constraints = new_constraints(A, order, entries)
        cdef Planner planner = new_planner(self, constraints, order, size)
        self.plans = <Plan*>self.allocate(self.clique_count, sizeof(Plan))
        self.clique_start = self.ints(self.clique_count + 1)
        self.clique_rows = self.ints(touches)
        with nogil:
            for k in range(self.clique_count):
                constraints.load(self.blocks.block[k].shape, first_column + self.blocks.block[k].offset)
                planner.plan(self.plans + k)
                rows = self.clique_rows + self.clique_start[k]
                memcpy(rows, constraints.rows, constraints.count * sizeof(int))
                self.clique_start[k + 1] = self.clique_start[k] + constraints.count
                self.flops += 2 * self.plans[k].work
        return 0

    cdef int claim_scratch(self) except -1:
        cdef Py_ssize_t factor = 0, product = 0, values = 0, sums = 0, large = 0, length
        cdef int members = 1, k, j
        cdef const Plan* plan
        cdef const Formula* formula
        for k in range(self.clique_count):
            plan = self.plans + k
            length = column_doubles(plan.shape)
            for j in range(plan.count):
                formula = plan.formula + j
                factor = max(factor, length * formula.count * (1 + formula.mirrored))
                product = max(product, length * (plan.shape.order if formula.whole else formula.count))
            if plan.basis.columns:
                large = max(large, matrix_doubles(plan.shape))
                product = max(product, length * plan.basis.columns)
            values = max(values, <Py_ssize_t>plan.batch * plan.weights.rows)
            sums = max(sums, <Py_ssize_t>plan.batch * plan.count)
            if plan.work >= SMALLEST_SHARED_BLOCK:
                members = self.team.size
        self.large_left, self.large_right = self.doubles(large), self.doubles(large)
        self.scratch = <BatchScratch*>self.allocate(members, sizeof(BatchScratch))
        for k in range(members):
            self.scratch[k] = BatchScratch(
                self.doubles(factor), self.doubles(factor), self.doubles(product), self.doubles(values),
                self.doubles(sums),
            )
        return 0


cdef void add_column(const Assembly* job, int formula, const double* sums) noexcept nogil:
    cdef const int* index = job.plan.row if job.slots == NULL else job.plan.constraint
    cdef const unsigned* slots = job.slots
    cdef double* values = job.values
    cdef Py_ssize_t own = index[formula], count = job.plan.count, stride = job.stride, i, other
    cdef Py_ssize_t column = own * stride if slots == NULL else own * (2 * count - own - 1) >> 1
    for i in range(formula, count):
        other = index[i]
        if slots == NULL:
            values[column + other if other >= own else own + other * stride] += sums[i]
        elif other >= own:
            values[slots[column + other]] += sums[i]
        else:
            values[slots[own + (other * (2 * count - other - 1) >> 1)]] += sums[i]


cdef double uncancelled(const Assembly* job, int formula) noexcept nogil:
    """A formula's own entry, if the matrices were diagonal."""
    cdef const Plan* plan = job.plan
    cdef Py_ssize_t p, i, j, step = (plan.shape.order + 1) * plan.shape.width
    cdef double total = 0
    for p in range(plan.weights.start[formula], plan.weights.start[formula + 1]):
        i = step * plan.position[plan.weights.index[p]].row
        j = step * plan.position[plan.weights.index[p]].column
        total += plan.weights.value[p] ** 2 * (job.left[i] * job.right[j] + job.left[j] * job.right[i])
    return total


cdef void assemble_share(void* context, int member, int members) noexcept nogil:
    """Batches write to different entries, so the result does not depend on who draws which."""
    cdef Assembly* job = <Assembly*>context
    cdef const Plan* plan = job.plan
    cdef BatchScratch* scratch = job.scratch + member
    cdef Py_ssize_t first = -plan.batch, count, k
    while True:
        first = next_ticket(&job.next_batch) * plan.batch if members > 1 else first + plan.batch
        if first >= plan.count:
            return
        count = min(plan.batch, plan.count - first)
        sum_batch(<Team>job.team, plan, job.left, job.right, first, count, scratch)
        for k in range(count):
            if job.noise:
                scratch.sums[k * plan.count + first + k] += job.noise * uncancelled(job, first + k)
            add_column(job, first + k, scratch.sums + k * plan.count)


cdef Share schur_term(Blocks blocks, const Csc* A, int first_column):
    cdef SchurTerm term = SchurTerm.__new__(SchurTerm)
    term.blocks, term.team, term.clique_count = blocks, blocks.team, blocks.count
    term.make_plans(A, first_column)
    term.claim_scratch()
    return term
