"""Solves that go without the storage that only saves time, as a large LP or QP does."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from planted import planted_case
from verdicts import SOLVED, WRONG, judge

import iipm
from iipm._core.linalg import Team
from iipm._core.newton import ALL_EXTRAS, POINTS, SLICES, TABLES
from iipm._core.presolve import standardise
from iipm._reformulation.stages import Pipeline
from iipm._strategy import linear_algebra


@pytest.fixture(params=[0, POINTS, TABLES, SLICES], ids=["none", "points", "tables", "slices"])
def extras(request, monkeypatch):
    monkeypatch.setattr(linear_algebra, "_affordable", lambda *_: int(request.param))


def ring_flow(nodes, P=None):
    """Its rows are dependent, which makes the last steps refine."""
    random, here = np.random.default_rng(0), sp.eye_array(nodes, format="csc")
    A = sp.hstack([here - here[np.roll(np.arange(nodes), hop)] for hop in (1, -1, 7, -7)], format="csc")
    capacity = random.uniform(1, 3, A.shape[1])
    supply = A @ (capacity * random.random(A.shape[1]))
    return iipm.Problem.linear(random.uniform(1, 10, A.shape[1]), A, supply, supply, 0, capacity, P)


def test_planted_problems(extras):
    cases = [case for case in map(planted_case, range(450)) if case.problem.form == "linear"]
    tally = Counter(judge(c.problem, iipm.solve(c.problem), c.traits.status, c.objective)[0] for c in cases)
    assert tally[WRONG] == 0
    assert tally[SOLVED] >= len(cases) - 1 > 100


@pytest.mark.parametrize(
    "name",
    ["netlib/qap8", "netlib/fit1d", "netlib/perold", "maros-meszaros/dualc1", "maros-meszaros/qscsd1"],
)
def test_public_problems(data, name, extras):
    folder, stem = name.split("/")
    problem = iipm.read(next((data / folder).glob(f"{stem}.*")))
    result = iipm.solve(problem)
    assert result.status == "optimal"
    assert iipm.verify(problem, result).passed


@pytest.mark.parametrize("quadratic", [False, True])
def test_solves_and_solves_again(extras, quadratic):
    solver = iipm.Solver(ring_flow(500, sp.eye_array(2000) if quadratic else None), tol=1e-11)
    for change in ({}, {"c": solver.problem.c + 1}, {"A": 2 * solver.problem.A}):
        solver.update(**change)
        result = solver.solve()
        assert result.status == "optimal"
        assert iipm.verify(solver.problem, result, tol=1e-11).passed


def test_a_stopped_solve_returns_its_best_iterate(extras):
    left_for_worse = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        A = rng.standard_normal((8, 20)) * 10 ** rng.uniform(-2, 2, (8, 20))
        problem = iipm.Problem.linear(rng.random(20), A, A.sum(1), A.sum(1), 0, 50)
        rows = iipm.solve(problem, callback=lambda _: False).history
        errors = np.max([rows["primal_error"], rows["dual_error"], rows["gap"]], axis=0)
        for step in range(2, len(rows)):
            if errors[step - 1] == errors[:step].min() < min(errors[step], 1):
                stopped = iipm.solve(problem, max_iterations=step + 1)
                assert stopped.objective == pytest.approx(rows["objective"][step - 1], rel=1e-9)
                left_for_worse += 1
    assert left_for_worse


@pytest.mark.parametrize(("allowed", "expected"), [(1e8, ALL_EXTRAS), (0, 0)])
def test_extras_are_dropped_only_from_large_problems(monkeypatch, allowed, expected):
    monkeypatch.setattr(linear_algebra, "_ALWAYS_ALLOWED", allowed)
    form = standardise(Pipeline(ring_flow(500)._data).model)
    assert linear_algebra.newton_system(form, Team(1)).extras == expected


MEASURE = """
import re, iipm, test_memory
def megabytes(field):
    return int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1000
iipm._strategy.linear_algebra._ALWAYS_ALLOWED = 0
iipm.solve(test_memory.ring_flow(500))
problem = test_memory.ring_flow(75_000)
iipm._strategy.linear_algebra.trim_heap()
open("/proc/self/clear_refs", "w").write("5")
before = megabytes("VmRSS")
print(iipm.solve(problem, threads=1).status, megabytes("VmHWM") - before)
"""


@pytest.mark.skipif(
    not os.access("/proc/self/clear_refs", os.W_OK) or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs Linux's count of pages, and the plain allocator",
)
def test_a_boxed_variable_costs_under_300_bytes():
    paths = os.pathsep.join([str(Path(__file__).parent), str(Path(iipm.__file__).parents[1])])
    command, environment = [sys.executable, "-P", "-c", MEASURE], os.environ | {"PYTHONPATH": paths}
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    status, megabytes = output.split()
    assert status == "optimal"
    assert 30 < float(megabytes) < 90
