"""Nested dissection (George, 1973).

The separators only put the vertices into stages. The greedy ordering then works within those, on the whole
graph, so it orders each small part knowing the separators around it (Liu, 1989).
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t
from libc.stdlib cimport free

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.ordering.bisection cimport Bisector
from iipm._core.linalg.ordering.graph cimport Graph, build_graph
from iipm._core.linalg.ordering.greedy cimport greedy_elimination
from iipm._core.linalg.ordering.separator cimport SEPARATOR
from iipm._core.linalg.ordering.twins cimport first_twins
from iipm._core.linalg.ordering.weighted cimport Weighted, new_weighted

# Rough nanoseconds of an iteration, with its solves, and of a dissection. Only their ratios matter.
cdef double FLOP_TIME = 0.04, FACTOR_ENTRY_TIME = 8
cdef double CALL_TIME = 2e6, VERTEX_TIME = 6000, EDGE_TIME = 700
# Dissection wins on about half of large problems, and then saves most of the time of some 25 iterations.
cdef double ITERATIONS_SAVED = 10

# A vertex with this many times the mean degree would end in a separator anyway, and goes last.
cdef double DENSE_RATIO = 30
# A part with no more vertices, or no larger a share of them, is left whole: cutting it saves next to nothing.
cdef double LEAF_ORDER = 100, LEAF_SHARE = 0.005
# The separators of the largest parts on the first levels decide most of the cost, and get a thorough search.
cdef double THOROUGH_SHARE = 0.2, THOROUGH_LEVELS = 3
# Work counts the vertices and list entries of the parts. Even cuts reach the leaves within this many times
# the graph's; cuts that only chip at it would go on for quadratic time.
cdef double MOST_SWEEPS = 12
# Some 50 ms of work. Each look at `stop` takes the GIL, for which a busy thread can keep us waiting 5 ms.
cdef double POLLING_WORK = 5e5

cdef enum:
    OPEN = -1    # in a part that may yet be cut
    CLOSED = -2


cdef bint worth_dissecting(Elimination greedy, int entries) noexcept:
    cdef double iteration = FLOP_TIME * greedy.flops + FACTOR_ENTRY_TIME * greedy.entries
    return ITERATIONS_SAVED * iteration > CALL_TIME + VERTEX_TIME * greedy.order + EDGE_TIME * entries


cdef class Dissection(Arena):
    cdef Graph graph
    cdef Bisector bisector
    cdef object stop
    cdef int* twin      # the vertex that stands for this one
    cdef int* weight    # how many a vertex stands for
    cdef int* level     # of the separator that holds a vertex, with 0 for the dense ones; or OPEN or CLOSED
    cdef int* reached   # the vertices met on the current level, part by part
    cdef int count      # of those
    cdef int* place     # of a vertex among those; or OPEN or CLOSED
    cdef double work, most_work, next_poll

    cdef int prepare(self, int order, const int* start, const int* index) except -1 nogil:
        build_graph(self, &self.graph, order, start, index, 0)
        self.twin = first_twins(self, &self.graph)
        self.weight, self.level = self.ints(order), self.ints(order)
        self.place, self.reached = self.ints(order), self.ints(order)
        cdef double entries = self.graph.start[order]
        cdef int v
        self.most_work = MOST_SWEEPS * (order + entries)
        for v in range(order):
            self.weight[self.twin[v]] += 1
            if self.twin[v] != v:
                self.level[v] = CLOSED
            elif self.graph.start[v + 1] - self.graph.start[v] <= DENSE_RATIO * entries / order:
                self.level[v] = OPEN
        return 0

    cdef int reach(self, int seed) noexcept nogil:
        """Lists the connected part around `seed`, breadth first. Returns the sum of its degrees."""
        cdef int k = self.count, p, u, v, entries = 0
        self.place[seed], self.reached[k] = k, seed
        self.count += 1
        while k < self.count:
            v = self.reached[k]
            k += 1
            entries += self.graph.start[v + 1] - self.graph.start[v]
            for p in range(self.graph.start[v], self.graph.start[v + 1]):
                u = self.graph.index[p]
                if self.place[u] == OPEN:
                    self.place[u], self.reached[self.count] = self.count, u
                    self.count += 1
        return entries

    cdef Weighted* extract(self, int seed) except NULL nogil:
        cdef int first = self.count, entries = self.reach(seed), end = 0, k, p, v
        cdef Weighted* part = new_weighted(self.count - first, entries, False)
        self.work += <double>part.order + entries
        for k in range(part.order):
            v = self.reached[first + k]
            for p in range(self.graph.start[v], self.graph.start[v + 1]):
                part.index[end] = self.place[self.graph.index[p]] - first
                end += part.index[end] >= 0
            part.start[k + 1], part.weight[k] = end, self.weight[v]
            part.total += self.weight[v]
        return part

    cdef int cut(self, int seed, int level) except -1 nogil:
        """Puts a separator of the part around `seed` on this level, or closes the part."""
        cdef const int* vertices = self.reached + self.count
        cdef const uint8_t* side = NULL
        cdef Weighted* part = self.extract(seed)
        cdef double share = <double>part.total / self.graph.order
        cdef int k, order = part.order
        try:
            if part.total > LEAF_ORDER and share > LEAF_SHARE and self.work < self.most_work:
                side = self.bisector.bisect(part, share >= THOROUGH_SHARE and level <= THOROUGH_LEVELS)
        finally:
            free(part)
        for k in range(order):
            self.level[vertices[k]] = CLOSED if side == NULL else level if side[k] == SEPARATOR else OPEN
        return 0

    cdef bint told_to_stop(self) except -1 nogil:
        if self.work < self.next_poll:
            return False
        self.next_poll = self.work + POLLING_WORK
        with gil:
            return PyErr_CheckSignals() if self.stop is None else self.stop()

    cdef bint find_stages(self, int* stage) except -1 nogil:
        """Leaves go first, then the separators from the deepest level up. False if told to stop."""
        cdef int v, level = 0
        while level == 0 or self.count:
            level += 1
            self.count = 0
            for v in range(self.graph.order):
                self.place[v] = OPEN if self.level[v] == OPEN else CLOSED
            for v in range(self.graph.order):
                if self.place[v] == OPEN:
                    if self.told_to_stop():
                        return False
                    self.cut(v, level)
        for v in range(self.graph.order):
            stage[v] = 0 if self.level[self.twin[v]] == CLOSED else level - self.level[self.twin[v]]
        return True


cdef Elimination dissected_elimination(int order, const int* start, const int* index, stop):
    cdef Dissection dissection = Dissection()
    cdef Arena scratch = Arena()
    cdef int* stage = scratch.ints(order)
    cdef bint finished
    dissection.bisector, dissection.stop = Bisector(order), stop
    with nogil:
        dissection.prepare(order, start, index)
        finished = dissection.find_stages(stage)
    dissection = None  # frees its memory for the ordering
    return greedy_elimination(order, start, index, stop, stage) if finished else None
