"""Left-looking LDL' on panels, shared among a team.

One member does all the work on a panel, and takes its updates in a fixed order. So the factor does not depend
on the size of the team, or on who does what.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

from iipm._core.kernels.interface cimport LANES, WIDEST_PANEL, flush_subnormals, padded, restore_subnormals
from iipm._core.linalg.dense.blas cimport gemm, single_product
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.factorisation.schedule cimport Update, list_updates, plan_jobs
from iipm._core.linalg.factorisation.shared_solve cimport shared_solve
from iipm._core.linalg.threads.team cimport next_ticket, raise_flag, wait_for_flag

cdef enum:
    # Our own kernel is faster on an update that is thinner, or has fewer multiplications.
    THINNEST_FOR_BLAS = 12
    SMALLEST_FOR_BLAS = 50000
    # On a thinner one, single precision saves less than the conversions cost.
    THINNEST_SINGLE = 48
    # A panel's own columns are halved, with BLAS between the halves, down to this width or this much work.
    UNHALVED = 32
    SMALLEST_HALVED = 400000
    # Rows of a product that are formed at a time, so that it is still in cache when it is scattered.
    BLOCK_ROWS = 256
    SINGLE_ROWS = 512
    # A triangle is covered by strips of this width, each computed in full.
    TRIANGLE_STRIP = 48
    # Doubles in a cache line.
    LINE = 8
    # Columns whose stride is a multiple of this many doubles compete for the same few cache sets.
    CLASHING_STRIDE = 64
    # Subtrees are cut this many to a member, so that the last to finish keeps no one waiting long.
    JOBS_PER_MEMBER = 16
    # With fewer operations, or a factor that one core's cache holds, moving data costs what sharing gains.
    SMALLEST_SHARED_FACTOR = 200000000
    SMALLEST_SHARED_SOLVE = 1200000

# With this many, a turn on one thread would cost more than comparing with it could save.
cdef double SURELY_SHARED = 5e9


cdef inline int whole_lines(int count) noexcept nogil:
    return (count + LINE - 1) // LINE * LINE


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
        gemm(b"N", b"T", top - j, min(<int>TRIANGLE_STRIP, top - j), depth, -1, L + j, ldl, scaled + j,
             width, beta, C + j * (ldc + 1), ldc)
        j += TRIANGLE_STRIP
    gemm(b"N", b"T", height - top, width, depth, -1, L + top, ldl, scaled, width, beta, C + top, ldc)


cdef void update_by_blas(
    const Panel* source, Update update, const Panel* target, PanelScratch* work
) noexcept nogil:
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
        gemm(b"N", b"T", rows, width, depth, -1, L + row, source.stride, work.scaled, width, 0,
             work.block, rows)
        kernel.scatter(work.block, rows, width, False, target, places + row, places)
        row += rows


cdef inline void subtract_singles(
    Py_ssize_t count, const float* values, const int* places, double* column
) noexcept nogil:
    cdef Py_ssize_t i
    if places[count - 1] - places[0] == count - 1:
        column += places[0]
        for i in range(count):
            column[i] -= values[i]
    else:
        for i in range(count):
            column[places[i]] -= values[i]


cdef void update_in_single(
    const Panel* source, Update update, const Panel* target, PanelScratch* work
) noexcept nogil:
    cdef const double* L = source.values + update.offset
    cdef Py_ssize_t height = source.height - update.offset, width = update.count, depth = source.width
    cdef Py_ssize_t row = 0, rows, i, k
    cdef float* scaled = work.singles
    cdef float* left = scaled + width * depth
    cdef float* product = left + SINGLE_ROWS * depth
    cdef double pivot
    for k in range(depth):
        pivot = source.pivots[k]
        for i in range(width):
            scaled[k * width + i] = L[k * source.stride + i] * pivot
    while row < height:
        rows = min(height - row, SINGLE_ROWS)
        for k in range(depth):
            for i in range(rows):
                left[k * rows + i] = L[k * source.stride + row + i]
        single_product(rows, width, depth, left, scaled, product)
        for k in range(width):
            i = max(k - row, 0)
            subtract_singles(rows - i, product + k * rows + i, work.places + row + i,
                             target.values + work.places[k] * target.stride)
        row += rows


cdef inline bint suits_blas(double height, int width, int depth) noexcept nogil:
    return min(width, depth) >= THINNEST_FOR_BLAS and height * width * depth >= SMALLEST_FOR_BLAS


cdef void factor_columns(const Panel* panel, int first, int end, PanelScratch* work) noexcept nogil:
    cdef int middle = first + whole_lines((end - first) // 2)
    cdef double between = <double>(panel.height - middle) * (end - middle) * (middle - first)
    if end - first <= UNHALVED or between < SMALLEST_HALVED:
        kernel.factor_columns(panel, first, end, &work.rule)
        return
    factor_columns(panel, first, middle, work)
    scale_rows(panel, middle, end - middle, first, middle, work.scaled)
    subtract_trapezoid(panel.height - middle, end - middle, middle - first,
                       panel.values + middle + first * panel.stride, panel.stride, work.scaled, 1,
                       panel.values + middle * (panel.stride + 1), panel.stride)
    factor_columns(panel, middle, end, work)


cdef void factor_panel(Panels self, int p, PanelScratch* work) noexcept nogil:
    cdef const Panel* target = self.panels + p
    cdef const Panel* source
    cdef const int* rows
    cdef int* place_of = work.place_of
    cdef int* places = work.places
    cdef Update update
    cdef int u, i
    if self.schedule.update_start[p] < self.schedule.update_start[p + 1]:
        for i in range(target.height):
            place_of[target.rows[i]] = i
    for u in range(self.schedule.update_start[p], self.schedule.update_start[p + 1]):
        update = self.schedule.updates[u]
        source = self.panels + update.source
        rows = source.rows + update.offset
        for i in range(source.height - update.offset):
            places[i] = place_of[rows[i]]
        if self.finished != NULL:
            wait_for_flag(self.finished + update.source)
        if self.single and min(update.count, source.width) >= THINNEST_SINGLE:
            update_in_single(source, update, target, work)
        elif suits_blas(source.height - update.offset, update.count, source.width):
            update_by_blas(source, update, target, work)
        else:
            kernel.update(source, update.offset, update.count, target, places)
    factor_columns(target, 0, target.width, work)


cdef void draw_jobs(Panels self, PanelScratch* work) noexcept nogil:
    # Jobs are drawn in order, so a member waits only for jobs that another is running.
    cdef long job = next_ticket(&self.next_job)
    cdef int p
    while job < self.schedule.job_count:
        for p in range(self.schedule.jobs[job].first, self.schedule.jobs[job].end):
            factor_panel(self, p, work)
            raise_flag(self.finished + p)
        job = next_ticket(&self.next_job)


cdef void factor_share(void* context, int member, int members) noexcept nogil:
    cdef unsigned mode = flush_subnormals()
    if member < (<Panels>context).workspace_count:
        draw_jobs(<Panels>context, (<Panels>context).workspaces + member)
    restore_subnormals(mode)


cdef int allocate_scratch(Panels self, PanelScratch* work, int widest, int tallest) except -1:
    work.place_of, work.places = self.ints(self.order), self.ints(tallest)
    work.scaled = self.doubles(widest * widest)
    work.block = self.doubles(widest * min(tallest, BLOCK_ROWS) + LANES)
    if widest >= THINNEST_SINGLE:
        work.singles = <float*>self.allocate(widest * (widest + 2 * SINGLE_ROWS), sizeof(float))
    work.vectors = aligned(self.doubles(2 * padded(tallest) + SLACK))
    return 0


cdef inline double* aligned(double* place) noexcept nogil:
    return place + -<size_t>place // sizeof(double) % LINE


cdef class Panels(Arena):
    cdef void add_supernode(self, int width, int height, const int* rows) noexcept nogil:
        cdef int pieces = (width + WIDEST_PANEL - 1) // WIDEST_PANEL, own, stride
        while width > 0:
            own = min(width, whole_lines((width + pieces - 1) // pieces))
            stride = padded(height)
            if stride % CLASHING_STRIDE == 0:
                stride += LINE
            self.panels[self.count] = Panel(own, height, stride, NULL, rows, NULL, NULL)
            self.count += 1
            self.size += <Py_ssize_t>own * stride
            width, height, rows, pieces = width - own, height - own, rows + own, pieces - 1

    cdef double* place(self, double* storage) except NULL nogil:
        cdef double* first = aligned(storage)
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
        cdef int p, tallest = 0, widest = 0, members = 1
        cdef double flops = 0
        if self.count == 0:
            return 0
        for p in range(self.count):
            tallest, widest = max(tallest, self.panels[p].height), max(widest, self.panels[p].width)
            flops += <double>self.panels[p].width * self.panels[p].height * self.panels[p].height
        if team.size > 1 and flops >= SMALLEST_SHARED_FACTOR:
            self.team, members = team, min(team.size, self.count)
        self.workspaces = <PanelScratch*>self.allocate(members, sizeof(PanelScratch))
        for p in range(members):
            allocate_scratch(self, self.workspaces + p, widest, tallest)
        self.workspace_count = members
        with nogil:
            list_updates(self, self.panels, self.count, self.workspaces.place_of, &self.schedule)
        if members > 1:
            self.finished = <long*>self.allocate(self.count, sizeof(long))
            plan_jobs(self, self.panels, self.count, flops / (JOBS_PER_MEMBER * members), &self.schedule)
            if flops >= SURELY_SHARED:
                self.factor_timing.serial = INFINITY
            if self.size >= SMALLEST_SHARED_SOLVE:
                self.shared = shared_solve(team, self.panels, &self.schedule, self.order, tallest)
        return 0

    cdef void factor(self, PivotRule* rule) noexcept nogil:
        cdef int p
        for p in range(self.workspace_count):
            self.workspaces[p].rule = PivotRule(rule.floor, rule.substitute, rule.positive, 0)
        if self.workspace_count > 1:
            self.next_job = 0
            memset(self.finished, 0, self.count * sizeof(long))
            self.team.begin(&self.factor_timing)
            self.team.run(factor_share, <void*>self)
            self.team.end(&self.factor_timing)
        else:
            for p in range(self.count):
                factor_panel(self, p, self.workspaces)
        for p in range(self.workspace_count):
            rule.replaced += self.workspaces[p].rule.replaced

    cdef void solve(self, double* x, int count) noexcept nogil:
        if self.shared is not None:
            self.team.begin(&self.solve_timing)
            self.shared.solve(x, count)
            self.team.end(&self.solve_timing)
        elif self.count:
            kernel.forward(self.panels, self.count, x, self.order, count, self.workspaces.vectors)
            kernel.backward(self.panels, self.count, x, self.order, count, self.workspaces.vectors)


cdef Panels new_panels(int order, int supernodes):
    cdef Panels result = Panels.__new__(Panels)
    result.order = order
    result.panels = <Panel*>result.allocate(supernodes + order // WIDEST_PANEL, sizeof(Panel))
    return result
