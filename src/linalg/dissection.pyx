"""Nested dissection by METIS, where pymetis is installed."""

import importlib
import os
import threading

import numpy as np

cimport numpy as cnp

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.graph cimport Graph, build_graph
from iipm._core.linalg.ordering cimport guided_elimination

cnp.import_array()

# Rough nanoseconds of an iteration, with its solves, and of METIS. Only their ratios matter.
cdef double FLOP_TIME = 0.04, FACTOR_ENTRY_TIME = 8
cdef double CALL_TIME = 2e6, VERTEX_TIME = 6000, EDGE_TIME = 700
# Dissection wins on about half of large problems, and then saves most of the time of some 25 iterations.
cdef double ITERATIONS_SAVED = 10

# METIS draws on the C library's one random sequence, so concurrent calls would not repeat.
cdef object metis_lock = threading.Lock()


def _renew_lock():
    # The thread that held it at a fork does not exist in the child.
    global metis_lock
    metis_lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


cdef bint worth_dissecting(Elimination greedy, int entries) noexcept:
    cdef double iteration = FLOP_TIME * greedy.flops + FACTOR_ENTRY_TIME * greedy.entries
    return ITERATIONS_SAVED * iteration > CALL_TIME + VERTEX_TIME * greedy.order + EDGE_TIME * entries


cdef object widened(const int* values, cnp.npy_intp count):
    return cnp.PyArray_SimpleNewFromData(1, &count, cnp.NPY_INT, <void*>values).astype(np.int64)


cdef Elimination dissected_elimination(int order, const int* start, const int* index):
    try:
        pymetis = importlib.import_module("pymetis")
    except ImportError:
        return None
    cdef Arena scratch = Arena()
    cdef Graph graph
    build_graph(scratch, &graph, order, start, index, 0)
    adjacency = pymetis.CSRAdjacency(
        widened(graph.start, graph.order + 1), widened(graph.index, graph.start[graph.order])
    )
    scratch = None
    with metis_lock:
        found = pymetis.nested_dissection(adjacency)[0]
    cdef cnp.ndarray sequence = np.array(found, dtype=np.intc)
    return guided_elimination(order, start, index, <const int*>cnp.PyArray_DATA(sequence))
