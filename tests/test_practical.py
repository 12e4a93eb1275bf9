"""The published methods in practical mode, and on the problems that the papers leave out."""

from math import sqrt

import numpy as np
import pytest
from method_cases import CONES, XI, interior_pair, planted

import iipm
from iipm import Free, InputError, Nonnegative, Problem, Zero
from iipm.methods import Darvay, FullNT, LargeUpdate, OneStep, SelfRegular

NAMES = ["darvay", "full-nt", "self-regular", "one-step", "large-update"]
AS_PUBLISHED = [
    Darvay(theta="paper"),
    FullNT(theta="paper"),
    SelfRegular(theta="paper"),
    OneStep(theta="paper"),
    LargeUpdate(step="paper"),
]
every_name = pytest.mark.parametrize("method", NAMES)
both_modes = pytest.mark.parametrize("method", NAMES + AS_PUBLISHED, ids=str)
every_cone = pytest.mark.parametrize("cones", CONES.values(), ids=CONES)

# x1 + x2 = 1 and x1 - x2 = 3 force x2 = -1. The second-order cone keeps presolve from seeing it.
INFEASIBLE = Problem.standard(
    [1, 0, 0], [[1, 1, 0], [1, -1, 1], [0, 1, 1]], [-1, 3, 1], [iipm.SecondOrder(3)]
)
UNBOUNDED = Problem.standard([-1, 0, 0], [[1, -1, -1]], [1], [iipm.SecondOrder(3)])
FAR = Problem.standard([1, 1], [[1e-5, -1e-5]], [1], [Nonnegative(2)])


def assert_solves(problem, method, objective):
    result = iipm.solve(problem, method=method)
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    assert result.iterations <= result.iteration_bound
    assert iipm.verify(problem, result).passed
    return result


def bounded_lp():
    """Every kind of row and of bound, with a point strictly inside them all."""
    A = [[1, 1, 1, 1, 1], [1, -1, 0, 2, 0], [0, 1, 1, -1, 0], [1, 0, -1, 1, 2], [1, 1, 0, 0, 0]]
    rows = [4, -1, -np.inf, 1, -np.inf], [4, 3, 5, np.inf, np.inf]
    columns = [0, -np.inf, -2, -np.inf, 1], [np.inf, 3, 1, np.inf, 1]
    x, y, s = [1, 1, 0, 1, 1], np.array([0.5, -0.2, -1, 0.7, 0]), np.array([1, -0.5, 0.3, 0, 2])
    return Problem.linear(np.transpose(A) @ y + s, A, *rows, *columns, offset=2), (x, y, s)


@every_name
@every_cone
def test_every_cone_in_both_conic_forms(method, cones):
    problem, x, _, _ = planted(cones, 1)
    assert assert_solves(problem, method, problem.c @ x).method == method
    dual_cones = [Zero(cone.size) if isinstance(cone, Free) else cone for cone in cones]
    dual = Problem.inequality(problem.b, problem.A.T, problem.c, dual_cones, maximize=True)
    assert_solves(dual, method, problem.c @ x)


@both_modes
def test_the_linear_form(method):
    problem, _ = bounded_lp()
    assert_solves(problem, method, iipm.solve(problem).objective)


@both_modes
def test_dependent_rows_and_free_columns(method):
    problem, x, _, _ = planted([Free(2), Nonnegative(6)], 2)
    A = problem.A.toarray()
    A, b = np.vstack([A, A[0] - 2 * A[1], 0 * A[0]]), np.r_[problem.b, problem.b[0] - 2 * problem.b[1], 0]
    A, c = np.column_stack([A[:, 0], A]), np.r_[problem.c[0], problem.c]
    assert_solves(Problem.standard(c, A, b, [Free(3), Nonnegative(6)]), method, problem.c @ x)


@both_modes
def test_problems_without_cones_or_without_rows(method):
    assert_solves(Problem.standard([1, 2], [[1, 1], [1, -1]], [3, 1], [Free(2)]), method, 4)
    assert_solves(Problem.standard([2, 1, 0], np.zeros((0, 3)), [], [iipm.SecondOrder(3)]), method, 0)


@pytest.mark.parametrize("method", ["one-step", OneStep(theta="paper")], ids=str)
@pytest.mark.parametrize("name", ["orthant", "mix"])
def test_one_step_takes_a_quadratic_objective(method, name):
    problem, x, _, _ = planted(CONES[name], 3, quadratic=True)
    assert_solves(problem, method, problem.c @ x + x @ problem.P @ x / 2)
    projection = Problem.inequality([-2, 1], -np.eye(2), [0, 0], [Nonnegative(2)], P=np.eye(2))
    assert_solves(projection, method, -2)


@pytest.mark.parametrize("method", sorted(set(NAMES) - {"one-step"}))
def test_the_others_refuse_it(method):
    with pytest.raises(InputError, match=f'"{method}" takes only a linear objective'):
        iipm.solve(planted(CONES["orthant"], 3, quadratic=True).problem, method=method)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="large-update"):
        iipm.solve(FAR, method=Darvay)


@pytest.mark.parametrize(
    ("method", "least_theta", "radius", "centerings"),
    [
        (Darvay(xi=XI, eps=1e-6), 1 / (4 * sqrt(2) * 6), 0.6024, 3),
        (FullNT(xi=XI, eps=1e-6), 1 / (7.2 * 3), 2**-0.25, 4),
        (OneStep(rho_p=XI, rho_d=XI, eps=1e-6), 1 / (46 * 6), 1 / 16, 0),
    ],
    ids=["darvay", "full-nt", "one-step"],
)
def test_adaptive_steps_land_at_the_edge_of_the_neighbourhood(method, least_theta, radius, centerings):
    result = iipm.solve(planted(CONES["orthant"], 1).problem, method=method)
    history = result.history
    first = np.flatnonzero(np.diff(history["mu"], prepend=np.inf))
    assert len(first) == result.main_iterations
    assert np.diff(first, append=len(history)).max() <= 1 + centerings
    assert history["theta"].min() >= least_theta
    assert history["proximity"].max() <= radius
    assert np.median(history["proximity"][first]) >= 0.9 * radius
    np.testing.assert_allclose(history["nu"][first], np.cumprod(1 - history["theta"][first]))


@every_cone
def test_the_line_search_beats_the_papers_step(cones):
    problem, *start = planted(cones, 4, interior_pair)
    paper, search = (
        iipm.solve(problem, method=LargeUpdate(step=step, eps=1e-6, start=start))
        for step in ("paper", "search")
    )
    assert search.status == paper.status == "optimal"
    assert search.history["proximity"][0] < paper.history["proximity"][0]
    assert search.iterations <= 30


@pytest.mark.parametrize("kind", [Darvay, FullNT, SelfRegular])
@pytest.mark.parametrize("theta", ["paper", "adaptive"])
def test_a_small_xi_is_enlarged_only_if_we_chose_it(kind, theta):
    result = iipm.solve(FAR, method=kind(xi=1, theta=theta))
    assert result.status == "bound_exceeded"
    assert "no solution was found within the bound xi = 1:" in result.message
    assert_solves(FAR, kind(theta=theta, eps=1e-9), 1e5)


@pytest.mark.parametrize("method", NAMES[:4] + AS_PUBLISHED[:4], ids=str)
@pytest.mark.parametrize("problem", [INFEASIBLE, UNBOUNDED], ids=["infeasible", "unbounded"])
def test_without_a_solution_the_full_step_methods_reach_the_cap(problem, method):
    result = iipm.solve(problem, method=method)
    assert result.status == "bound_exceeded"
    assert np.isfinite(result.x).all()


def test_an_estimated_start_that_is_outgrown_is_given_up_early():
    """Adaptive steps never leave the neighbourhood here, but from the first start they are very short."""
    n = 300
    A = np.eye(n - 1, n) - 1.05 * np.eye(n - 1, n, k=1)
    problem = Problem.standard(np.ones(n), A, np.ones(n - 1), [Nonnegative(n)])
    result = iipm.solve(problem, method=Darvay(eps=1e-3))
    assert result.status == "optimal"
    assert result.history["mu"].max() > 1e3 * result.history["mu"][0]
    assert result.iterations <= 150


def test_contradictory_rows_are_not_followed_for_ever():
    problem = Problem.standard([1, 2], [[1, 1], [1, 1]], [1, 2], [Nonnegative(2)])
    assert iipm.solve(problem, method=Darvay(xi=XI, theta="paper", eps=1e-6)).status == "bound_exceeded"
    assert iipm.solve(problem, method=LargeUpdate(eps=1e-6)).status == "primal_infeasible"


@pytest.mark.parametrize("method", ["large-update", LargeUpdate(step="paper", eps=1e-6)], ids=str)
@pytest.mark.parametrize(
    ("problem", "status"), [(INFEASIBLE, "primal_infeasible"), (UNBOUNDED, "dual_infeasible")]
)
def test_the_embedding_gives_certificates(problem, status, method):
    result = iipm.solve(problem, method=method)
    assert result.status == status
    assert iipm.verify(problem, result).passed


def test_the_embedding_prefers_the_primal_certificate():
    problem = Problem.standard([-1, 0, 0], [[0, 1, 1e-3]], [-1e-3], [Nonnegative(3)])
    assert iipm.solve(problem, method=LargeUpdate(eps=1e-6)).status == "primal_infeasible"


def test_a_huge_tau_does_not_make_the_start_optimal():
    problem = Problem.standard([1, 2], [[1, 1]], [2], [Nonnegative(2)])
    result = iipm.solve(problem, method=LargeUpdate(tau=1e9, eps=1e-6, start=([1, 1], [0], [1, 2])))
    assert result.objective == pytest.approx(2, abs=1e-4)


def test_a_start_in_the_other_forms():
    problem, start = bounded_lp()
    assert_solves(problem, LargeUpdate(start=start), iipm.solve(problem).objective)
    primal, x, y, s = planted([iipm.RotatedSecondOrder(3), Nonnegative(2)], 5, interior_pair)
    dual = Problem.inequality(-primal.b, primal.A.T, primal.c, primal.cones)
    assert_solves(dual, LargeUpdate(start=(y, x, s)), -iipm.solve(primal).objective)


@pytest.mark.parametrize("step", ["paper", "search"])
def test_a_start_where_the_kernel_overflows(step):
    problem = Problem.standard([1, 1e-8], [[1, 1]], [2], [Nonnegative(2)])
    assert_solves(problem, LargeUpdate(step=step, start=([1, 1], [0], [1, 1e-8])), 2e-8)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (([2, 0], [0], [1, 1]), "not strictly feasible"),
        (([2, 1], [0], [1, 1]), "primal equations"),
        (([1, 1], [3], [1, 1]), "dual equations"),
        (([1, 1], [0, 0], [1, 1]), "the start's y"),
    ],
)
def test_a_bad_start_is_refused(start, cause):
    with pytest.raises(InputError, match=cause):
        iipm.solve(Problem.standard([1, 1], [[1, 1]], [2], [Nonnegative(2)]), method=LargeUpdate(start=start))


@both_modes
def test_limits_and_the_callback(method):
    problem = planted(CONES["second-order"], 1).problem
    assert iipm.solve(problem, method=method, time_limit=0).status == "time_limit"
    assert iipm.solve(problem, method=method, max_iterations=0).status == "iteration_limit"
    result = iipm.solve(problem, method=method, callback=lambda state: state.iteration == 3)
    assert (result.status, result.iterations) == ("interrupted", 3)


@pytest.mark.parametrize(
    "method", [Darvay(xi=XI, theta="paper", eps=1e-30), FullNT(eps=1e-30), LargeUpdate(eps=1e-30)]
)
def test_an_accuracy_past_rounding_ends_with_the_best_point(method):
    problem, x, _, _ = planted(CONES["second-order"], 1)
    result = iipm.solve(problem, method=method)
    assert result.status == "inaccurate"
    assert result.objective == pytest.approx(problem.c @ x, abs=1e-9)


@pytest.mark.parametrize("method", ["darvay", "full-nt", "large-update"])
@pytest.mark.parametrize(
    "file", ["netlib/boeing1.mps.gz", "cblib/sssd-weak-15-4.cbf.gz", "sdplib/truss4.dat-s.gz"]
)
def test_public_problems(data, file, method):
    problem = iipm.read(data / file, relax_integers=True)
    assert assert_solves(problem, method, iipm.solve(problem).objective).iterations <= 150


@every_name
@pytest.mark.parametrize("tol", [1e-2, 1e-4])
def test_a_loose_tolerance_does_not_loosen_certificates(method, tol):
    # t - u = 1e-5 and v = 1 put t near 50,000, so y = (1, -1e-5) is nearly a certificate.
    problem = Problem.standard([1, 0, 0], [[1, -1, 0], [0, 0, 1]], [1e-5, 1], [iipm.SecondOrder(3)])
    assert iipm.solve(problem, method=method, tol=tol).status == "optimal"
