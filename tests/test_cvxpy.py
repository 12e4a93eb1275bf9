"""The CVXPY interface: CVXPY's own solver tests, and what they leave out."""

import pickle

import numpy as np
import pytest

import iipm

cp = pytest.importorskip("cvxpy")
from cvxpy.tests import solver_test_helpers as helpers  # noqa: E402

from iipm.interfaces import cvxpy as interface  # noqa: E402
from iipm.interfaces.cvxpy import IIPM  # noqa: E402

SUITES = "LPs", "QPs", "SOCPs", "SDPs", "InfeasibleProblems"
# Integers, exponential and power cones, and a case that only a multiple-precision solver can do.
OUT_OF_SCOPE = "test_mi_", "exp", "power", "test_lp_7"
STANDARD_CASES = [
    pytest.param(getattr(suite, name), id=f"{suite.__name__}.{name}")
    for suite in (getattr(helpers, f"StandardTest{kind}") for kind in SUITES)
    for name in dir(suite)
    if name.startswith("test_") and not any(word in name for word in OUT_OF_SCOPE)
]


@pytest.mark.parametrize("case", STANDARD_CASES)
def test_standard_case(case):
    case(solver=IIPM())


def projection(cone=False):
    """Project a parameter onto a box, with the distance as a quadratic or through a cone."""
    x, target = cp.Variable(3, bounds=[0, 1]), cp.Parameter(3, value=[2.0, 0.5, -1.0])
    distance = cp.norm(x - target) if cone else cp.sum_squares(x - target)
    return cp.Problem(cp.Minimize(distance + 7)), x, target


@pytest.mark.parametrize("cone", [False, True])
@pytest.mark.parametrize("warm_start", [False, True])
def test_parameters_reuse_one_solver(cone, warm_start, monkeypatch):
    made = []
    monkeypatch.setattr(interface, "Solver", lambda *a, **k: made.append(iipm.Solver(*a, **k)) or made[-1])
    problem, x, target = projection(cone)
    for value in [2.0, 0.5, -1.0], [0.25, 3.0, 0.75], [-2.0, -3.0, 0.5]:
        target.value = value
        problem.solve(solver=IIPM(), warm_start=warm_start)
        np.testing.assert_allclose(x.value, np.clip(value, 0, 1), atol=1e-4)
        assert problem.solution.opt_val == pytest.approx(problem.objective.value, abs=1e-6)
    assert len(made) == 1


def test_a_parameter_may_change_the_pattern_and_the_status():
    x, a = cp.Variable(2, nonneg=True), cp.Parameter(2)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [a @ x >= 1])
    for value, expected in ([1, 0], 1), ([2, 4], 0.25), ([0, 0], np.inf), ([0, 2], 0.5):
        a.value = value
        assert problem.solve(solver=IIPM()) == pytest.approx(expected, abs=1e-7)


def test_a_bound_may_become_infinite_beside_a_cone():
    upper = cp.Parameter(value=1.0)
    x = cp.Variable(bounds=[0, upper])
    problem = cp.Problem(cp.Maximize(x), [cp.norm(cp.hstack([x, 3])) <= 5])
    assert problem.solve(solver=IIPM()) == pytest.approx(1, abs=1e-6)
    upper.value = np.inf
    assert problem.solve(solver=IIPM()) == pytest.approx(4, abs=1e-6)


def test_a_solved_problem_pickles_and_solves_again():
    problem, _, _ = projection()
    problem.solve(solver=IIPM())
    copy = pickle.loads(pickle.dumps(problem))
    copy.parameters()[0].value = [3.0, 0.0, 0.0]
    assert copy.solve(solver=IIPM()) == pytest.approx(11, abs=1e-6)


def test_statistics_and_log(capsys):
    problem, _, _ = projection(cone=True)
    problem.solve(solver=IIPM())
    assert capsys.readouterr().out == ""
    statistics = problem.solver_stats
    assert statistics.solver_name == "IIPM"
    assert statistics.num_iters == statistics.extra_stats.iterations > 0
    assert statistics.solve_time >= statistics.setup_time > 0
    problem.solve(solver=IIPM(verbose=True))
    assert "optimal" in capsys.readouterr().out


def test_options_reach_the_solver():
    problem, _, _ = projection(cone=True)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IIPM(max_iterations=50), max_iterations=1, use_quad_obj=False)
    assert (problem.status, problem.solver_stats.num_iters) == (cp.USER_LIMIT, 1)
    problem.solve(solver=IIPM(method="full-nt"))
    assert (problem.status, problem.solver_stats.extra_stats.method) == (cp.OPTIMAL, "full-nt")
    with pytest.raises((TypeError, iipm.InputError), match="max_iters"):
        problem.solve(solver=IIPM(), max_iters=3)


def test_an_unbounded_problem_has_its_ray():
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Maximize(x[0]), [x[0] - 2 * x[1] == 1])
    assert problem.solve(solver=IIPM()) == np.inf
    ray = problem.solver_stats.extra_stats.x
    assert ray[0] == pytest.approx(2 * ray[1]) and ray[0] > 0


def test_an_infinite_right_side_is_no_constraint():
    x = cp.Variable(2)
    for objective in cp.sum_squares(x - 2), cp.norm(x - 2):
        assert cp.Problem(cp.Minimize(objective), [x <= [1, np.inf]]).solve(solver=IIPM()) == pytest.approx(1)


def test_a_complex_sdp():
    C, X = np.array([[1, 2j], [-2j, 1]]), cp.Variable((2, 2), hermitian=True)
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(C @ X))), [X >> 0, cp.trace(X) == 1])
    assert problem.solve(solver=IIPM()) == pytest.approx(-1, abs=1e-6)


def test_what_is_out_of_scope_is_refused():
    for objective in cp.exp(cp.Variable()), cp.abs(cp.Variable(integer=True)):
        with pytest.raises(cp.SolverError):
            cp.Problem(cp.Minimize(objective)).solve(solver=IIPM())
