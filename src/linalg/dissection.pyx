"""Nested dissection by METIS, where pymetis is installed."""

import importlib
import threading

import numpy as np

cimport numpy as cnp

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.graph cimport Graph, build_graph
from iipm._core.linalg.ordering cimport guided_elimination
from iipm._core.linalg.tune cimport T

cnp.import_array()

# METIS draws on the C library's one random sequence, so concurrent calls would not repeat.
cdef object metis_lock = threading.Lock()


cdef bint worth_dissecting(Elimination greedy, int entries) noexcept:
    return T[17] or 10 * (greedy.flops / 25e9 + 8e-9 * greedy.entries) > 0.7e-6 * entries + 6e-6 * greedy.order + 2e-3


cdef object widened(const int* values, cnp.npy_intp count):
    return cnp.PyArray_SimpleNewFromData(1, &count, cnp.NPY_INT, <void*>values).astype(np.int64)


cdef Elimination dissected_elimination(Elimination greedy, const int* start, const int* index):
    try:
        pymetis = importlib.import_module("pymetis")
    except ImportError:
        return None
    cdef Arena scratch = Arena()
    cdef Graph graph
    build_graph(scratch, &graph, greedy.order, start, index, 0)
    adjacency = pymetis.CSRAdjacency(
        widened(graph.start, graph.order + 1), widened(graph.index, graph.start[graph.order])
    )
    with metis_lock:
        found = pymetis.nested_dissection(adjacency)[0]
    cdef cnp.ndarray sequence = np.array(found, dtype=np.intc)
    return guided_elimination(greedy.order, start, index, <const int*>cnp.PyArray_DATA(sequence))
