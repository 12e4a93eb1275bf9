"""The sparse factorisation: short columns through tables of places, then supernodes on dense kernels."""

from libc.limits cimport UINT_MAX
from libc.string cimport memcpy, memset

from iipm._core.kernels.interface cimport Panel, PivotRule, Run, flush_subnormals, restore_subnormals
from iipm._core.linalg.arena cimport Arena, discard
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.factorisation.panels cimport SLACK, new_panels
from iipm._core.linalg.factorisation.supernodes cimport Partition, partition
from iipm._core.linalg.ordering.dissection cimport dissected_elimination, worth_dissecting
from iipm._core.linalg.threads.team cimport Task, Team, share_start


cdef struct Node:
    # A short column or a supernode, while its rows are being found.
    int* rows
    unsigned* targets   # a short column's next
    int last            # the place in `rows` of the latest
    int latest          # that row, in the final order
    int parent


cdef struct Column:
    # Indexed by the caller's number.
    int node
    unsigned origin     # the entry in the node's row k is at origin + k in the storage


cdef struct Placed:
    int column          # the caller's number of its earlier end
    int source          # its place in the caller's values


cdef int lay_out_shorts(SparseFactor self, Partition parts, Node* nodes) except -1 nogil:
    cdef ShortColumns* shorts = &self.shorts
    cdef Py_ssize_t k, products = 0, place = 0
    cdef int length, runs = 0
    for k in range(parts.shorts):
        length = parts.below[k]
        runs += k == 0 or length != parts.below[k - 1]
        shorts.size += length + 1
        products += length * (length + 1) // 2
    shorts.runs = <Run*>self.allocate(runs, sizeof(Run))
    shorts.rows = self.ints(shorts.size)
    shorts.targets = <unsigned*>self.ints(products)
    products = 0
    for k in range(parts.shorts):
        length = parts.below[k]
        shorts.run_count += k == 0 or length != parts.below[k - 1]
        shorts.runs[shorts.run_count - 1].length = length
        shorts.runs[shorts.run_count - 1].columns += 1
        nodes[k] = Node(shorts.rows + place, shorts.targets + products, 0, -1, parts.parent[k])
        shorts.rows[place] = parts.sequence[k]
        place += length + 1
        products += length * (length + 1) // 2
    return 0


cdef int lay_out_supernodes(SparseFactor self, Partition parts, Node* nodes) except -1 nogil:
    cdef Py_ssize_t k, total = self.order - parts.shorts
    cdef int width
    for k in range(parts.shorts, parts.nodes):
        total += parts.below[k]
    cdef int* rows = self.ints(total)
    for k in range(parts.shorts, parts.nodes):
        width = parts.first[k + 1] - parts.first[k]
        memcpy(rows, parts.sequence + parts.first[k], width * sizeof(int))
        nodes[k] = Node(rows, NULL, 0, -1, parts.parent[k])
        self.panels.add_supernode(width, width + parts.below[k], rows)
        rows += width + parts.below[k]
    return 0


cdef void locate_columns(
    SparseFactor self, Partition parts, const Node* nodes, Column* columns
) noexcept nogil:
    cdef const Panel* panel
    cdef Py_ssize_t origin
    cdef int k, p, j
    for k in range(parts.shorts):
        columns[parts.sequence[k]] = Column(k, nodes[k].rows - self.shorts.rows)
    k = parts.shorts
    for p in range(self.panels.count):
        panel = self.panels.panels + p
        if k + 1 < parts.nodes and panel.rows == nodes[k + 1].rows:
            k += 1
        origin = (panel.values - self.shorts.values) - (panel.rows - nodes[k].rows)
        for j in range(panel.width):
            columns[panel.rows[j]] = Column(k, origin + j * panel.stride)


cdef int sort_entries(
    SparseFactor self, const int* sequence, int* row_start, Placed* entries, Arena scratch
) except -1 nogil:
    """Lists the matrix's off-diagonal entries by their row in the final order."""
    cdef int* place = scratch.ints(self.order)
    cdef const int* start = self.start
    cdef const int* index = self.index
    cdef int i, j, p, row, own
    for i in range(self.order):
        place[sequence[i]] = i
    for j in range(self.order):
        own = place[j]
        for p in range(start[j] + 1, start[j + 1]):
            row_start[max(place[index[p]], own) + 2] += 1
    for i in range(self.order):
        row_start[i + 2] += row_start[i + 1]
    for j in range(self.order):
        own = place[j]
        for p in range(start[j] + 1, start[j + 1]):
            i = index[p]
            row = max(place[i], own)
            entries[row_start[row + 1]] = Placed(i if row == own else j, p)
            row_start[row + 1] += 1
    return 0


cdef inline void add_targets(Node* node, const Node* nodes, const Column* columns) noexcept nogil:
    """Notes where a short column's products with its latest row go."""
    cdef Column column
    cdef int k
    for k in range(node.last):
        column = columns[node.rows[k + 1]]
        node.targets[k] = column.origin + nodes[column.node].last
    node.targets += node.last


cdef int find_rows(
    SparseFactor self, Partition parts, Node* nodes, const Column* columns, unsigned* slots, Arena scratch
) except -1 nogil:
    """Row i of L has the nodes on the paths from the matrix's entries in that row up to i's own node."""
    cdef int* row_start = scratch.ints(<Py_ssize_t>self.order + 2)
    cdef Placed* entries = <Placed*>scratch.allocate(self.start[self.order] - self.order, sizeof(Placed))
    cdef int* met = scratch.ints(parts.shorts + 1)
    cdef Column column
    cdef Node* node
    cdef int i, p, k, row, count, shorts = parts.shorts
    sort_entries(self, parts.sequence, row_start, entries, scratch)
    for i in range(self.order):
        row = parts.sequence[i]
        column = columns[row]
        node = nodes + column.node
        node.latest, node.last = i, i - parts.first[column.node]
        slots[self.start[row]] = column.origin + node.last
        count = 0
        for p in range(row_start[i], row_start[i + 1]):
            column = columns[entries[p].column]
            k = column.node
            while nodes[k].latest != i:
                node = nodes + k
                node.latest = i
                node.last += 1
                node.rows[node.last] = row
                met[count] = k
                count += k < shorts
                k = node.parent
            slots[entries[p].source] = column.origin + nodes[column.node].last
        for k in range(count):
            add_targets(nodes + met[k], nodes, columns)
    return 0


cdef void clear_share(void* factor, int member, int members) noexcept nogil:
    cdef Py_ssize_t size = (<SparseFactor>factor).size
    cdef Py_ssize_t first = size * member // members, end = size * (member + 1) // members
    memset((<SparseFactor>factor).shorts.values + first, 0, (end - first) * sizeof(double))


cdef void load_share(void* factor, int member, int members) noexcept nogil:
    cdef double* storage = (<SparseFactor>factor).shorts.values
    cdef const double* values = (<SparseFactor>factor).values
    cdef const unsigned* slots = (<SparseFactor>factor).slots
    cdef int count = (<SparseFactor>factor).start[(<SparseFactor>factor).order]
    cdef Py_ssize_t p
    for p in range(share_start(count, member, members), share_start(count, member + 1, members)):
        storage[slots[p]] = values[p]


cdef void run_shares(SparseFactor self, Task share) noexcept nogil:
    if self.panels.shared is None:
        share(<void*>self, 0, 1)
    else:
        self.panels.team.run(share, <void*>self)


cdef class SparseFactor(Factor):
    cdef void adopt(self, Elimination elimination) noexcept:
        self.elimination, self.flops, self.entries = elimination, elimination.flops, elimination.entries

    cpdef bint reorder(self, stop=None) except -1:
        if self.elimination is None or not worth_dissecting(self.elimination, self.start[self.order]):
            return False
        cdef Elimination dissected = dissected_elimination(self.order, self.start, self.index, stop)
        if dissected is None or dissected.flops >= self.flops:
            return False
        self.adopt(dissected)
        return True

    cpdef int reserve(self, Team team) except -1:
        if self.elimination is None:
            return 0
        self.slots = <unsigned*>self.ints(self.start[self.order])
        self.reserve_in_place(team, self.slots, False)
        self.values = self.doubles(self.start[self.order])
        return 0

    cdef int reserve_in_place(self, Team team, unsigned* slots, bint compact) except -1:
        cdef Partition parts = partition(self.elimination, compact)
        cdef Arena scratch = Arena.__new__(Arena)
        cdef Node* nodes = <Node*>scratch.allocate(parts.nodes, sizeof(Node))
        cdef Column* columns = <Column*>scratch.allocate(self.order, sizeof(Column))
        self.panels = new_panels(self.order, parts.nodes - parts.shorts)
        with nogil:
            lay_out_shorts(self, parts, nodes)
            lay_out_supernodes(self, parts, nodes)
            self.size = self.shorts.size + self.panels.size + SLACK
            if self.size > UINT_MAX:
                with gil:
                    raise MemoryError(f"the factor would have {self.size} entries; the limit is {UINT_MAX}")
            self.values = self.shorts.values = self.doubles(self.size)
            self.panels.place(self.shorts.values + self.shorts.size)
            locate_columns(self, parts, nodes, columns)
            find_rows(self, parts, nodes, columns, slots, scratch)
        self.elimination = None
        return self.panels.connect(team)

    cdef void clear(self) noexcept nogil:
        run_shares(self, clear_share)

    cdef void release(self) noexcept nogil:
        discard(self.size, self.shorts.values)

    cdef int factor(self, const double* floor, const double* substitute) noexcept nogil:
        cdef PivotRule rule = PivotRule(floor, substitute, self.positive, 0)
        cdef unsigned mode = flush_subnormals()
        if self.slots != NULL:
            self.clear()
            run_shares(self, load_share)
        kernel.factor_short(&self.shorts, &rule)
        self.panels.single = self.single
        self.panels.factor(&rule)
        restore_subnormals(mode)
        return rule.replaced

    cdef void solve(self, double* x, int count) noexcept nogil:
        cdef unsigned mode = flush_subnormals()
        kernel.forward_short(&self.shorts, x, self.order, count)
        self.panels.solve(x, count)
        kernel.backward_short(&self.shorts, x, self.order, count)
        restore_subnormals(mode)
