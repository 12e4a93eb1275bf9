"""The qpsolvers plug-in, against Clarabel."""

import runpy
from importlib.util import find_spec

import numpy as np
import pytest
import scipy.sparse as sp
from plugin_cases import STOPS, close, random_model

import iipm

qpsolvers = pytest.importorskip("qpsolvers")
import iipm.interfaces.qpsolvers  # noqa: E402


def stated(matrix=sp.csc_matrix, without=()):
    c, A, low, high, lower, upper = random_model()
    equal, below = low == high, (low < high) & (high < np.inf)
    factor = np.random.default_rng(1).normal(size=(20, len(c))) / 10
    parts = {"G": matrix(A[below]), "h": high[below], "A": matrix(A[equal]), "b": high[equal]}
    parts |= {"lb": lower.clip(-50), "ub": upper.clip(max=50)}
    kept = {name: part for name, part in parts.items() if name not in without}
    return qpsolvers.Problem(matrix(factor.T @ factor), c, **kept)


@pytest.mark.parametrize("matrix", [np.array, sp.csc_matrix])
@pytest.mark.parametrize("without", ["", "G h", "A b", "lb", "lb ub", "G h A b"])
def test_values_and_duals_are_those_of_clarabel(matrix, without):
    ours = qpsolvers.solve_problem(stated(matrix, without.split()), "iipm")
    tight = {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12}
    theirs = qpsolvers.solve_problem(stated(without=without.split()), "clarabel", **tight)
    assert ours.found and ours.is_optimal(1e-6)
    for field in "obj", "x", "y", "z", "z_box":
        assert getattr(ours, field) == close(getattr(theirs, field)), field


def test_the_shorter_entry_points():
    assert "iipm" in set(qpsolvers.available_solvers) & set(qpsolvers.sparse_solvers)
    P, q = np.eye(2), np.array([-1.0, -3.0])
    assert qpsolvers.solve_qp(P, q, solver="iipm", initvals=q) == close([1, 3])
    assert qpsolvers.solve_qp(P, q, np.ones(2), np.array([2.0]), solver="iipm") == close([0, 2])
    for R in P, sp.csc_matrix(P):
        assert qpsolvers.solve_ls(R, -q, ub=np.array([np.inf, 2]), solver="iipm") == close([1, 2])


def test_infeasible_and_unbounded():
    P, one = np.zeros((1, 1)), np.ones(1)
    for status, parts in ("primal_infeasible", {"lb": one, "ub": -one}), ("dual_infeasible", {"ub": one}):
        solution = qpsolvers.solve_problem(qpsolvers.Problem(P, one, **parts), "iipm")
        assert (solution.found, solution.x, solution.extras["result"].status) == (False, None, status)


@pytest.mark.parametrize("status", STOPS)
def test_a_solve_that_stops_short_is_not_found(status):
    solution = qpsolvers.solve_problem(stated(), "iipm", **STOPS[status])
    assert (solution.found, solution.extras["result"].status) == (False, status)


def test_the_log(capsys):
    for verbose in False, True:
        qpsolvers.solve_problem(stated(), "iipm", verbose=verbose)
        assert bool(capsys.readouterr().out) == verbose


def test_refusals():
    P, q = np.eye(2), np.ones(2)
    with pytest.raises(qpsolvers.ProblemError, match="convex"):
        qpsolvers.solve_qp(-P, q, solver="iipm")
    with pytest.raises(qpsolvers.ProblemError, match=r"G has the shape \(2, 2\)"):
        qpsolvers.solve_qp(P, q, P, q[:1], solver="iipm")
    with pytest.raises(iipm.InputError, match="no setting 'eps_abs'"):
        qpsolvers.solve_qp(P, q, solver="iipm", eps_abs=1e-3)


@pytest.mark.parametrize("gone", [True, False])
def test_the_import_fails_clearly_if_the_table_moves(monkeypatch, gone):
    monkeypatch.delitem(qpsolvers.solvers.solve_function, "iipm")
    monkeypatch.setattr(qpsolvers.solvers, "solve_function", {})
    if gone:
        monkeypatch.delattr(qpsolvers.solvers, "solve_function")
    with pytest.raises(ImportError, match="no longer takes solvers from"):
        runpy.run_path(find_spec("iipm.interfaces.qpsolvers").origin, run_name="iipm.interfaces.again")
