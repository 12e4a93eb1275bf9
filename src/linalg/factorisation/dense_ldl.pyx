"""The dense factorisation: a single supernode, packed into panels within the caller's own array."""

from libc.string cimport memmove, memset

from iipm._core.kernels.interface cimport (
    LANES, WIDEST_PANEL, Panel, PivotRule, flush_subnormals, restore_subnormals,
)
from iipm._core.linalg.arena cimport discard
from iipm._core.linalg.factorisation.panels cimport SLACK, new_panels
from iipm._core.linalg.threads.team cimport Team


cdef void pack(const Panel* panel, const double* corner, Py_ssize_t order) noexcept nogil:
    cdef double* column
    cdef Py_ssize_t j, i, top
    for j in range(panel.width):
        column, top = panel.values + j * panel.stride, j & -LANES
        memmove(column + j, corner + j * (order + 1), (panel.height - j) * sizeof(double))
        for i in range(top, j):
            column[i] = 0
        for i in range(panel.height, panel.stride):
            column[i] = 0


cdef class DenseFactor(Factor):
    def __cinit__(self, int order, int positive):
        self.order, self.positive = order, positive
        self.entries = 0.5 * order * (order + 1.0)
        self.flops = self.entries * (2.0 * order + 1) / 3

    cpdef int reserve(self, Team team) except -1:
        cdef Py_ssize_t order = self.order, i
        # Only the first panel's columns grow when packed. With this head start none overtakes its source.
        cdef Py_ssize_t lead = 3 * LANES * min(order, WIDEST_PANEL)
        cdef double* storage = self.doubles(lead + order * order + SLACK)
        cdef int* rows = self.ints(order)
        for i in range(order):
            rows[i] = i
        self.panels = new_panels(order, 1)
        self.panels.add_supernode(order, order, rows)
        self.values = self.panels.place(storage) + lead
        return self.panels.connect(team)

    cdef void clear(self) noexcept nogil:
        cdef Py_ssize_t j, order = self.order
        for j in range(order):
            memset(self.values + j * (order + 1), 0, (order - j) * sizeof(double))

    cdef void release(self) noexcept nogil:
        discard(<Py_ssize_t>self.order * self.order, self.values)

    cdef int factor(self, const double* floor, const double* substitute) noexcept nogil:
        cdef PivotRule rule = PivotRule(floor, substitute, self.positive, 0)
        cdef unsigned mode = flush_subnormals()
        cdef const Panel* panel
        cdef Py_ssize_t p, order = self.order
        for p in range(self.panels.count):
            panel = self.panels.panels + p
            pack(panel, self.values + panel.rows[0] * (order + 1), order)
        self.panels.single = self.single
        self.panels.factor(&rule)
        restore_subnormals(mode)
        return rule.replaced

    cdef void solve(self, double* x, int count) noexcept nogil:
        cdef unsigned mode = flush_subnormals()
        self.panels.solve(x, count)
        restore_subnormals(mode)
