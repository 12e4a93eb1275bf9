"""Nested dissection: its orders, and that it leaves the host program alone."""

import ctypes
import operator
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from compiled_probes import probes
from numpy.testing import assert_array_equal
from test_factorisation import analysed, assert_solves, edges, factored, grid, quasi_definite, random_pattern

import iipm
from iipm._runtime import bookkeeping


def triangle(pattern):
    lower = sp.tril(pattern + pattern.T + sp.eye_array(pattern.shape[0]), format="csc")
    lower.sort_indices()
    return lower.indptr.astype(np.intc), lower.indices.astype(np.intc)


def exact_flops(pattern, sequence):
    filled = sp.csr_array(pattern + pattern.T).toarray()[np.ix_(sequence, sequence)] != 0
    flops = 0
    for j in range(len(sequence)):
        rows = j + 1 + np.flatnonzero(filled[j, j + 1 :])
        filled[rows[:1], rows] = True
        flops += (len(rows) + 1) ** 2
    return flops


def assert_orders(pattern):
    sequence, flops = probes.dissect(*triangle(pattern))
    assert_array_equal(np.sort(sequence), np.arange(pattern.shape[0]))
    assert flops == pytest.approx(exact_flops(pattern, sequence))


def ones(rows, columns):
    return sp.csc_array(np.ones((rows, columns)))


AWKWARD = {
    "one vertex": sp.eye_array(1),
    "no edges": sp.eye_array(500),
    "path": grid(1000, 1),
    "star": edges(1000, np.zeros(1000, int), np.arange(1000)),
    "stars in a row": edges(2000, np.arange(2000) // 40, np.arange(2000)),
    "binary tree": edges(1023, np.arange(1023) // 2, np.arange(1023)),
    "clique": ones(300, 300),
    "clique less a matching": ones(300, 300) - sp.kron(sp.eye_array(150), ones(2, 2)),
    "complete bipartite": sp.block_array([[None, ones(150, 400)], [ones(400, 150), None]]),
    "twins": sp.kron(grid(14, 2) + sp.eye_array(196), ones(4, 4)),
    "a few heavy twins": sp.kron(grid(4, 1) + sp.eye_array(4), ones(120, 120)),
    "components": sp.block_diag([grid(20, 2), ones(150, 150), sp.eye_array(50), grid(7, 3)]),
    "dense rows": sp.block_array([[grid(40, 2), None], [ones(3, 1600), ones(3, 3)]]),
    "expander": edges(1500, *np.random.default_rng(0).integers(1500, size=(2, 6000))),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_graph_gets_a_permutation_and_its_true_cost(name):
    assert_orders(AWKWARD[name])


def test_so_do_random_patterns():
    rng = np.random.default_rng(0)
    for _ in range(150):
        assert_orders(random_pattern(rng))


def test_a_shuffled_grid_costs_less_than_with_straight_cuts():
    # Those take 829/84 side^3 multiplications (George, 1973), and as many additions.
    side = 200
    shuffle = np.random.default_rng(1).permutation(side**2)
    assert (
        probes.dissect(*triangle(sp.csr_array(grid(side, 2))[shuffle][:, shuffle]))[1]
        < 0.7 * 829 / 42 * side**3
    )


def test_a_cube_costs_half_of_the_greedy_order_and_solves():
    rng = np.random.default_rng(5)
    matrix = quasi_definite(grid(28, 3), 9000, rng)
    ldl = factored(matrix, 9000, reorder=True)
    assert ldl.analysis.flops < 0.5 * analysed(matrix, 9000)[0].analysis.flops
    assert_solves(ldl, matrix, rng)


def test_a_cheap_factor_is_not_dissected():
    matrix = quasi_definite(grid(10, 2), 0, np.random.default_rng(6))
    assert not analysed(matrix, 0)[0].analysis.reorder(lambda: pytest.fail("it began"))


def test_the_order_repeats_in_threads():
    pattern = triangle(edges(5000, *np.random.default_rng(2).integers(5000, size=(2, 15000))))
    with ThreadPoolExecutor(2) as pool:
        for sequence, _ in pool.map(lambda _: probes.dissect(*pattern), range(4)):
            assert_array_equal(sequence, probes.dissect(*pattern)[0])


@pytest.mark.skipif(sys.platform == "win32", reason="needs the process's C library")
def test_the_c_librarys_random_numbers_are_untouched():
    libc = ctypes.CDLL(None)
    libc.srand(7)
    expected = libc.rand()
    libc.srand(7)
    probes.dissect(*triangle(grid(12, 3)))
    assert libc.rand() == expected


def test_it_gives_up_midway_when_told_and_keeps_the_greedy_order():
    factor = analysed(quasi_definite(grid(30, 3), 0, np.random.default_rng(3)), 0)[0]
    greedy, answers = factor.analysis.flops, [True, False]
    assert not factor.analysis.reorder(answers.pop)
    assert (factor.analysis.flops, answers) == (greedy, [])


def test_other_threads_run_meanwhile():
    # With so long a switch interval, the other thread runs only if the GIL is given up.
    begun, ran, seen = threading.Event(), [], []
    other = threading.Thread(target=lambda: ran.append(begun.wait()))
    pattern, interval = triangle(grid(40, 3)), sys.getswitchinterval()
    other.start()
    sys.setswitchinterval(1000)
    try:
        probes.dissect(*pattern, lambda: seen.append(bool(ran)) or begun.set())
    finally:
        sys.setswitchinterval(interval)
        begun.set()
        other.join()
    assert (seen[0], seen[-1]) == (False, True)


def cube():
    """A matrix on which dissection runs, and wins."""
    return quasi_definite(grid(30, 3), 27000, np.random.default_rng(4))


def cube_program():
    return iipm.Problem.linear(-np.ones(27000), np.ones((1, 27000)), 1, 1, P=cube())


@pytest.mark.parametrize(
    "solve",
    [
        lambda: iipm.solve(cube_program()),
        lambda: iipm.solve(cube_program(), "one-step"),
        lambda: iipm.Solver(cube_program()).solve(),
        lambda: iipm.solve_lcp(cube(), -np.ones(27000)),
    ],
    ids=["solve", "published", "Solver", "lcp"],
)
def test_the_time_limit_ends_it(solve, monkeypatch):
    class Expiring(bookkeeping.Monitor):
        def cut_short(self):
            if answers:
                self.__init__(self.limit, -1, None)  # the time is up at the second look
            answers.append(super().cut_short())
            return answers[-1]

    answers = []
    monkeypatch.setattr(bookkeeping, "Monitor", Expiring)
    result = solve()
    assert (result.status, result.iterations, answers) == ("time_limit", 0, [False, True])


SIGNALLED = """
import signal, sys
sys.path.insert(0, sys.argv[1])
from test_dissection import probes, grid, triangle

def leave(number, frame):
    sys.exit(42)

signal.signal(signal.SIGTERM, leave if sys.argv[2] == "handler" else signal.SIG_DFL)
pattern = triangle(grid(40, 3))
print(flush=True)
while True:
    probes.dissect(*pattern)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("action", "code"), [("handler", 42), ("default", -signal.SIGTERM)])
def test_sigterm_does_what_the_host_asked(action, code):
    assert callable(probes.dissect)  # or skip, which the child cannot do
    command = [sys.executable, "-P", "-c", SIGNALLED, Path(__file__).parent, action]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.1)
            child.terminate()
            assert child.wait(60) == code
        finally:
            child.kill()


def test_ctrl_c_ends_it_and_carries_a_result(monkeypatch):
    class Interrupted(bookkeeping.Monitor):
        def cut_short(self):
            # Both calls come from C, so that no bytecode runs the handler first.
            answers.extend(map(operator.call, [ctypes.pythonapi.PyErr_SetInterrupt, super().cut_short]))
            return answers[-1]

    answers, problem = [], cube_program()
    monkeypatch.setattr(bookkeeping, "Monitor", Interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            iipm.solve(problem)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert answers[1:] == [True]
    assert (caught.value.result.status, caught.value.result.iterations) == ("interrupted", 0)


@pytest.mark.parametrize("method", ["auto", "one-step"])
def test_the_time_limit_ends_the_greedy_ordering_too(method, monkeypatch):
    class Expired(bookkeeping.Monitor):
        def cut_short(self):
            self.__init__(self.limit, -1, None)
            return super().cut_short()

    monkeypatch.setattr(bookkeeping, "Monitor", Expired)
    result = iipm.solve(cube_program(), method)
    assert (result.status, result.iterations, result.linear_algebra) == ("time_limit", 0, "none")
