"""Left-looking LDL' on panels, shared among a team.

One member does all the work on a panel, and takes its updates in a fixed order. So the factor does not depend
on the size of the team, or on who does what.
"""

from libc.string cimport memset

from iipm._core.linalg cimport blas
from iipm._core.linalg.kernels cimport (
    LANES, WIDEST_PANEL, Kernels, flush_subnormals, kernels, padded, restore_subnormals,
)
from iipm._core.linalg.team cimport next_ticket, raise_flag, wait_for_flag
from iipm._core.linalg.tune cimport T

cdef enum:
    # Rows of a product that are formed at a time, so that it is still in cache when it is scattered.
    BLOCK_ROWS = 256
    # A triangle is covered by strips of this width, each computed in full.
    TRIANGLE_STRIP = 48
    CACHE_LINE = 64
    # Columns whose stride is a multiple of this many doubles compete for the same few cache sets.
    CLASHING_STRIDE = 64
    # Subtrees are cut this many to a member, so that the last to finish keeps no one waiting long.
    JOBS_PER_MEMBER = 16
    # A factorisation with fewer operations is over before a second core has fetched its share.
    SMALLEST_SHARED = 10000000

cdef const Kernels* kernel = kernels()


cdef void scale_rows(const Panel* panel, int row, int rows, int first, int end, double* out) noexcept nogil:
    cdef const double* column
    cdef double pivot
    cdef Py_ssize_t i, k
    for k in range(first, end):
        column, pivot = panel.values + row + k * panel.stride, panel.pivots[k]
        for i in range(rows):
            out[i] = column[i] * pivot
        out += rows


cdef void subtract_trapezoid(
    int height, int width, int depth, const double* L, Py_ssize_t ldl, const double* scaled, double beta,
    double* C, Py_ssize_t ldc
) noexcept nogil:
    """C = beta C - L scaled', on and under the diagonal and a little above."""
    cdef int j = 0, top = width if width > 2 * TRIANGLE_STRIP else 0
    while j < top:
        blas.gemm(b"N", b"T", top - j, min(<int>TRIANGLE_STRIP, top - j), depth, -1, L + j, ldl, scaled + j,
                  width, beta, C + j * (ldc + 1), ldc)
        j += TRIANGLE_STRIP
    blas.gemm(b"N", b"T", height - top, width, depth, -1, L + top, ldl, scaled, width, beta, C + top, ldc)


cdef void update_by_blas(const Panel* source, Update update, const Panel* target, Workspace* work) noexcept nogil:
    cdef const double* L = source.values + update.offset
    cdef const int* places = work.places
    cdef int height = source.height - update.offset, width = update.count, depth = source.width
    cdef int row = min(height, BLOCK_ROWS), rows
    scale_rows(source, update.offset, width, 0, depth, work.scaled)
    if places[height - 1] - places[0] == height - 1:
        subtract_trapezoid(height, width, depth, L, source.stride, work.scaled, 1,
                           target.values + places[0] * (target.stride + 1), target.stride)
        return
    subtract_trapezoid(row, width, depth, L, source.stride, work.scaled, 0, work.block, row)
    kernel.scatter(work.block, row, width, True, target, places, places)
    while row < height:
        rows = min(height - row, BLOCK_ROWS)
        blas.gemm(b"N", b"T", rows, width, depth, -1, L + row, source.stride, work.scaled, width, 0,
                  work.block, rows)
        kernel.scatter(work.block, rows, width, False, target, places + row, places)
        row += rows


cdef inline bint suits_blas(double height, int width, int depth) noexcept nogil:
    return depth >= T[11] and width >= T[12] and height * width * depth >= T[13]


cdef void factor_columns(const Panel* panel, int first, int end, Workspace* work) noexcept nogil:
    cdef int middle = first + ((end - first) // 2 + 2 * LANES - 1) // (2 * LANES) * (2 * LANES)
    if end - first <= T[14] or not suits_blas((panel.height - middle) / T[16], end - middle, middle - first):
        kernel.factor_columns(panel, first, end, &work.rule)
        return
    factor_columns(panel, first, middle, work)
    scale_rows(panel, middle, end - middle, first, middle, work.scaled)
    subtract_trapezoid(panel.height - middle, end - middle, middle - first,
                       panel.values + middle + first * panel.stride, panel.stride, work.scaled, 1,
                       panel.values + middle * (panel.stride + 1), panel.stride)
    factor_columns(panel, middle, end, work)


cdef void factor_panel(Panels self, int p, Workspace* work) noexcept nogil:
    cdef const Panel* target = self.panels + p
    cdef const Panel* source
    cdef const int* rows
    cdef int* place_of = work.place_of
    cdef int* places = work.places
    cdef Update update
    cdef int u, i
    if self.update_start[p] < self.update_start[p + 1]:
        for i in range(target.height):
            place_of[target.rows[i]] = i
    for u in range(self.update_start[p], self.update_start[p + 1]):
        update = self.updates[u]
        source = self.panels + update.source
        rows = source.rows + update.offset
        for i in range(source.height - update.offset):
            places[i] = place_of[rows[i]]
        if self.finished != NULL:
            wait_for_flag(self.finished + update.source)
        if suits_blas(source.height - update.offset, update.count, source.width):
            update_by_blas(source, update, target, work)
        else:
            kernel.update(source, update.offset, update.count, target, places)
    factor_columns(target, 0, target.width, work)


cdef void factor_jobs(void* context, int member, int members) noexcept nogil:
    # Jobs are drawn in order, so a member waits only for jobs that another is running.
    cdef unsigned mode = flush_subnormals()
    cdef long job = next_ticket(&(<Panels>context).next_job)
    cdef int p
    while job < (<Panels>context).job_count:
        for p in range((<Panels>context).jobs[job].first, (<Panels>context).jobs[job].end):
            factor_panel(<Panels>context, p, (<Panels>context).workspaces + member)
            raise_flag((<Panels>context).finished + p)
        job = next_ticket(&(<Panels>context).next_job)
    restore_subnormals(mode)


cdef int list_updates(Panels self, const int* owner) except -1 nogil:
    cdef int* start = self.ints(<Py_ssize_t>self.count + 2)
    cdef const Panel* panel
    cdef int p, i, end, target, previous
    for p in range(self.count):
        panel, previous = self.panels + p, p
        for i in range(panel.width, panel.height):
            target = owner[panel.rows[i]]
            start[target + 2] += target != previous
            previous = target
    for p in range(self.count):
        start[p + 2] += start[p + 1]
    self.updates = <Update*>self.allocate(start[self.count + 1], sizeof(Update))
    for p in range(self.count):
        panel = self.panels + p
        i = end = panel.width
        while i < panel.height:
            target = owner[panel.rows[i]]
            while end < panel.height and owner[panel.rows[end]] == target:
                end += 1
            self.updates[start[target + 1]] = Update(p, i, end - i)
            start[target + 1] += 1
            i = end
    self.update_start = start
    return 0


cdef int plan_jobs(Panels self, double largest, Arena scratch) except -1 nogil:
    """Joins panels into runs of up to `largest` operations that depend on no other, then lists the rest.

    These go by level, so that consecutive jobs lie on different branches of the tree where it has any.
    """
    cdef double* before = scratch.doubles(self.count + 1)   # operations on all earlier panels
    cdef int* earliest = scratch.ints(self.count)           # of the panels that this one depends on
    cdef int* level = scratch.ints(self.count)
    cdef int* start = scratch.ints(self.count + 2)
    cdef int p, u, source, first
    cdef const Panel* panel
    cdef double cost
    for p in range(self.count):
        panel, earliest[p] = self.panels + p, p
        cost = <double>panel.height * panel.width * panel.width
        for u in range(self.update_start[p], self.update_start[p + 1]):
            source = self.updates[u].source
            panel = self.panels + source
            cost += 2.0 * (panel.height - self.updates[u].offset) * self.updates[u].count * (panel.width + 8)
            earliest[p], level[p] = min(earliest[p], earliest[source]), max(level[p], level[source] + 1)
        before[p + 1] = before[p] + cost
        if before[p + 1] - before[earliest[p]] <= largest:
            level[p] = 0
    self.jobs = <Span*>self.allocate(self.count, sizeof(Span))
    p = self.count
    while p > 0:
        first = p
        while first > 0 and level[first - 1] == 0 and (first == p or before[p] - before[first] < largest):
            first = earliest[first - 1]
        if first < p:
            self.jobs[self.job_count] = Span(first, p)
            self.job_count += 1
        p = min(first, p - 1)
    for p in range(self.count):
        start[level[p] + 1] += level[p] > 0
    start[0] = self.job_count
    for p in range(self.count):
        start[p + 1] += start[p]
    for p in range(self.count):
        if level[p]:
            self.jobs[start[level[p]]] = Span(p, p + 1)
            start[level[p]] += 1
            self.job_count += 1
    return 0


cdef class Panels(Arena):
    cdef void add_supernode(self, int width, int height, const int* rows) noexcept nogil:
        cdef int pieces = (width + <int>T[10] - 1) // <int>T[10], own, stride
        while width > 0:
            own = min(width, ((width + pieces - 1) // pieces + 2 * LANES - 1) & -(2 * LANES))
            stride = padded(height)
            if stride % CLASHING_STRIDE == 0:
                stride += 2 * LANES
            self.panels[self.count] = Panel(own, height, stride, NULL, rows, NULL, NULL)
            self.count += 1
            self.size += <Py_ssize_t>own * stride
            width, height, rows, pieces = width - own, height - own, rows + own, pieces - 1

    cdef double* place(self, double* storage) except NULL nogil:
        cdef double* first = storage + (-<size_t>storage % CACHE_LINE) // sizeof(double)
        cdef Py_ssize_t columns = 0
        cdef Panel* panel
        cdef int p
        for p in range(self.count):
            columns += self.panels[p].width
        cdef double* diagonal = self.doubles(2 * columns)
        storage = first
        for p in range(self.count):
            panel = self.panels + p
            panel.values, panel.pivots, panel.inverses = storage, diagonal, diagonal + columns
            storage += panel.width * panel.stride
            diagonal += panel.width
        return first

    cdef int connect(self, Team team) except -1:
        cdef int p, i, tallest = 0, widest = 0, members = 1
        cdef double flops = 0
        cdef Workspace* work
        if self.count == 0:
            return 0
        cdef int* owner = self.ints(self.order)
        for p in range(self.count):
            tallest, widest = max(tallest, self.panels[p].height), max(widest, self.panels[p].width)
            flops += <double>self.panels[p].width * self.panels[p].height * self.panels[p].height
            for i in range(self.panels[p].width):
                owner[self.panels[p].rows[i]] = p
        with nogil:
            list_updates(self, owner)
        if team.size > 1 and self.count > 1 and flops >= SMALLEST_SHARED:
            self.team, members = team, team.size
            self.finished = <long*>self.allocate(self.count, sizeof(long))
            plan_jobs(self, flops / (JOBS_PER_MEMBER * members), Arena())
        self.workspaces = <Workspace*>self.allocate(members, sizeof(Workspace))
        for i in range(members):
            work = self.workspaces + i
            work.place_of, work.places = self.ints(self.order) if i else owner, self.ints(tallest)
            work.scaled = self.doubles(widest * widest)
            work.block = self.doubles(widest * min(tallest, BLOCK_ROWS) + LANES)
            work.vectors = self.doubles(2 * padded(tallest) + SLACK)
            work.vectors += (-<size_t>work.vectors % CACHE_LINE) // sizeof(double)
        return 0

    cdef void factor(self, PivotRule* rule) noexcept nogil:
        cdef int p, members = 1 if self.finished == NULL else self.team.size
        if self.count == 0:
            return
        for p in range(members):
            self.workspaces[p].rule = PivotRule(rule.floor, rule.substitute, rule.positive, 0)
        if members == 1:
            for p in range(self.count):
                factor_panel(self, p, self.workspaces)
        else:
            self.next_job = 0
            memset(self.finished, 0, self.count * sizeof(long))
            self.team.run(factor_jobs, <void*>self)
        for p in range(members):
            rule.replaced += self.workspaces[p].rule.replaced

    cdef void solve(self, double* x, int count) noexcept nogil:
        if self.count:
            kernel.forward(self.panels, self.count, x, self.order, count, self.workspaces.vectors)
            kernel.backward(self.panels, self.count, x, self.order, count, self.workspaces.vectors)


cdef Panels new_panels(int order, int supernodes):
    cdef Panels result = Panels.__new__(Panels)
    result.order = order
    result.panels = <Panel*>result.allocate(supernodes + order // <int>T[10], sizeof(Panel))
    return result
