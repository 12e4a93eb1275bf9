"""Greedy fill-reducing ordering, and the structure of the factor that comes with it.

Degrees are bounded as in approximate minimum degree (Amestoy, Davis and Duff, 1996). Pivots are chosen by
approximate mean local fill (Rothberg and Eisenstat, 1998), which costs the same and gives sparser factors.
"""

from libc.math cimport sqrt

from iipm._core.linalg.ordering.graph cimport Graph, build_graph
from iipm._core.linalg.ordering.quotient cimport (
    ACTIVE, DEFERRED, TABLE_SLOTS, Quotient, compact, form_element, measure_elements, merge_indistinguishable,
    prune_members, refresh,
)

cdef enum:
    # Scores up to FINE_SCORES are told apart in steps of 1 / FINE_STEPS: most pivots have small ones.
    FINE_STEPS = 4
    FINE_SCORES = 64
    # A variable is deferred if its degree is above SHORTEST_DEFERRED, and DEFERRAL_RATIO times the median.
    SHORTEST_DEFERRED = 40
    DEFERRAL_RATIO = 4
    # It is looked at again once its degree may be within this factor of a pivot's.
    RECHECK_RATIO = 2

# Giving a clique full credit lets one front creep on for ever, where several short ones would be cheaper.
cdef double CLIQUE_CREDIT = 0.85
# Of the factor, between looks at `stop`. They take from a millisecond to a fifth of a second.
cdef double POLLING_ENTRIES = 2e6


cdef struct Queue:
    # A doubly linked ring for each range of scores; ring r passes through node order + r.
    int order
    int lowest
    int* after
    int* before
    # Vertices of a stage after the current one wait in the last ring.
    const int* stage  # NULL if there is only one
    int current
    int last_ring
    int* due_ring     # the ring in which a waiting vertex belongs


cdef inline void enqueue(Queue* queue, int vertex, double score) noexcept nogil:
    cdef int ring = ring_of(score)
    if queue.stage != NULL and queue.stage[vertex] > queue.current:
        queue.due_ring[vertex], ring = ring, queue.last_ring
    link(queue, vertex, ring)


cdef inline void link(Queue* queue, int vertex, int ring) noexcept nogil:
    cdef int head = queue.order + ring, second = queue.after[head]
    queue.after[vertex], queue.before[vertex] = second, head
    queue.after[head] = queue.before[second] = vertex
    queue.lowest = min(queue.lowest, ring)


cdef inline void dequeue(Queue* queue, int vertex) noexcept nogil:
    cdef int after = queue.after[vertex], before = queue.before[vertex]
    queue.after[before], queue.before[after] = after, before


cdef void begin_stage(Queue* queue) noexcept nogil:
    cdef int following, vertex = queue.after[queue.order + queue.last_ring]
    queue.current += 1
    while vertex < queue.order:
        following = queue.after[vertex]
        if queue.stage[vertex] == queue.current:
            dequeue(queue, vertex)
            link(queue, vertex, queue.due_ring[vertex])
        vertex = following


cdef inline int best(Queue* queue) noexcept nogil:
    while queue.after[queue.order + queue.lowest] >= queue.order:
        queue.lowest += 1
    while queue.lowest == queue.last_ring:
        begin_stage(queue)
    return queue.after[queue.order + queue.lowest]


cdef inline int ring_of(double score) noexcept nogil:
    return <int>min(FINE_STEPS * score, score + (FINE_STEPS - 1) * FINE_SCORES)


cdef inline double fill_score(double degree, double clique, double weight) noexcept nogil:
    """The fill of a pivot, `clique` of whose neighbours are already joined, on the scale of a degree."""
    # A variable's vertices share its fill as far as a front is already forming around it; beyond that they
    # count as neighbours. Else a tall dense block's columns, all alike, would go first and join all its rows.
    cdef double formed = clique / (degree + 1), sharers = 1 + (weight - 1) * formed
    degree += (weight - sharers) * (1 - formed)
    return sqrt((degree * degree - CLIQUE_CREDIT * clique * clique) / sqrt(sharers))


cdef inline void rescore_members(Quotient* q, Queue* queue, int pivot, int eliminated) noexcept nogil:
    """Completes the members' degrees, queues them anew, and drops merged ones from the pivot's element."""
    cdef int* members = q.pool + q.start[pivot]
    cdef int size = q.degree[pivot], kept = q.elements[pivot], k, v, w, degree
    for k in range(kept):
        v = members[k]
        q.weight[v] = 1
        q.degree[v] = degree = max(q.degree[v] - eliminated, size - 1)
        dequeue(queue, v)
        enqueue(queue, v, degree if degree > <double>RECHECK_RATIO * size else 0)
    for k in range(kept, q.length[pivot]):
        v = members[k]
        w = -q.weight[v]
        dequeue(queue, v)
        if w:
            q.weight[v] = w
            q.degree[v] = degree = min(q.degree[v], q.remaining - size) + size - w
            enqueue(queue, v, fill_score(degree, size - w, w))
            members[kept] = v
            kept += 1
    q.length[pivot] = kept
    q.used += kept


cdef inline int choose_pivot(Quotient* q, Queue* queue, int last_size) noexcept nogil:
    cdef int vertex = best(queue), clique, k
    cdef double bound
    while q.state[vertex] == DEFERRED:
        dequeue(queue, vertex)
        bound = max(<double>q.degree[vertex], <double>RECHECK_RATIO * last_size)
        refresh(q, vertex)
        # Each deferral must last long enough to pay for the refresh that ends it.
        if q.length[vertex] > SHORTEST_DEFERRED and q.degree[vertex] > 2 * bound:
            enqueue(queue, vertex, q.degree[vertex])
        else:
            q.state[vertex] = ACTIVE
            clique = 0
            for k in range(q.elements[vertex]):
                clique = max(clique, q.degree[q.pool[q.start[vertex] + k]] - 1)
            enqueue(queue, vertex, fill_score(q.degree[vertex], clique, 1))
        vertex = best(queue)
    return vertex


cdef int deferral_degree(const Graph* graph, int* tally) noexcept nogil:
    """The degree above which a vertex is deferred. `tally` is zero, and has a place for each degree."""
    cdef int v, median = 0, seen
    for v in range(graph.order):
        tally[graph.start[v + 1] - graph.start[v]] += 1
    seen = tally[0]
    while 2 * seen < graph.order:
        median += 1
        seen += tally[median]
    return max(SHORTEST_DEFERRED, DEFERRAL_RATIO * median)


cdef int prepare(
    Arena owner, Quotient* q, Queue* queue, int order, const int* start, const int* index, const int* stage
) except -1 nogil:
    # Live lists never outgrow the graph; the rest is room for new elements between compactions.
    cdef Py_ssize_t n = order, spare = start[order] // 2 + 2 * n + 1
    cdef Graph graph
    cdef int v, longest
    build_graph(owner, &graph, order, start, index, spare)
    q.order = q.remaining = queue.order = order
    queue.lowest = queue.current = 0
    queue.stage, queue.last_ring = stage, ring_of(n)
    queue.due_ring = owner.ints(n) if stage != NULL else NULL
    q.pool, q.start, q.used = graph.index, graph.start, graph.start[order]
    q.capacity = q.used + spare
    q.length, q.elements, q.state, q.weight = owner.ints(n), owner.ints(n), owner.ints(n), owner.ints(n)
    q.degree, q.representative, q.absorber = owner.ints(n), owner.ints(n), owner.ints(n)
    q.next_merged, q.scratch, q.signature = owner.ints(n), owner.ints(n + 1), <unsigned*>owner.ints(n)
    q.table = owner.ints(2 * TABLE_SLOTS * n + 16)
    q.mark, q.stamp = <long long*>owner.allocate(n, sizeof(long long)), 1
    queue.after, queue.before = owner.ints(n + queue.last_ring + 1), owner.ints(n + queue.last_ring + 1)
    longest = deferral_degree(&graph, q.scratch)
    for v in range(order):
        q.length[v] = q.degree[v] = q.start[v + 1] - q.start[v]
        q.state[v] = DEFERRED if q.length[v] > longest else ACTIVE
        q.weight[v], q.representative[v], q.absorber[v], q.next_merged[v] = 1, -1, -1, v
    for v in range(queue.last_ring + 1):
        queue.after[order + v] = queue.before[order + v] = order + v
    for v in range(order):
        enqueue(queue, v, q.degree[v])
    return 0


cdef inline int record_front(Elimination result, const Quotient* q, int pivot) noexcept nogil:
    """Appends the pivot and the variables merged into it, and returns how many they are."""
    cdef int first = result.first[result.fronts], end = first + 1, v = q.next_merged[pivot]
    result.sequence[first] = pivot
    while v != pivot:
        result.sequence[end] = v
        end += 1
        v = q.next_merged[v]
    cdef double width = end - first, below = q.degree[pivot]
    result.entries += width * (below + (width + 1) / 2)
    result.flops += width * (below * (below + width + 1) + (width + 1) * (2 * width + 1) / 6)
    result.below[result.fronts] = q.degree[pivot]
    result.fronts += 1
    result.first[result.fronts] = end
    return end - first


cdef bint eliminate_all(Elimination result, Quotient* q, Queue* queue, stop) except -1 nogil:
    # Until the end, `parent` holds each front's own pivot.
    cdef int* pivots = result.parent
    cdef int pivot, width, f, size = 0
    cdef double next_poll = POLLING_ENTRIES
    while q.remaining:
        if result.entries > next_poll and stop is not None:
            next_poll = result.entries + POLLING_ENTRIES
            with gil:
                if stop():
                    return False
        pivot = choose_pivot(q, queue, size)
        dequeue(queue, pivot)
        if q.capacity - q.used <= q.degree[pivot]:
            compact(q, pivots, result.fronts)
        form_element(q, pivot)
        measure_elements(q, pivot)
        prune_members(q, pivot)
        merge_indistinguishable(q, pivot)
        pivots[result.fronts] = pivot
        width = record_front(result, q, pivot)
        q.remaining -= width
        size = q.degree[pivot]
        rescore_members(q, queue, pivot, width)
    for f in range(result.fronts):
        q.scratch[pivots[f]] = f
    for f in range(result.fronts):
        pivot = q.absorber[pivots[f]]
        result.parent[f] = q.scratch[pivot] if pivot >= 0 else -1
    return True


cdef class Elimination(Arena):
    pass


cdef Elimination greedy_elimination(
    int order, const int* start, const int* index, stop=None, const int* stage=NULL
):
    cdef Elimination result = Elimination.__new__(Elimination)
    cdef Arena workspace = Arena.__new__(Arena)
    cdef Quotient quotient
    cdef Queue queue
    cdef bint finished
    with nogil:
        result.order = order
        result.sequence, result.first = result.ints(order), result.ints(<Py_ssize_t>order + 1)
        result.below, result.parent = result.ints(order), result.ints(order)
        prepare(workspace, &quotient, &queue, order, start, index, stage)
        finished = eliminate_all(result, &quotient, &queue, stop)
    return result if finished else None
