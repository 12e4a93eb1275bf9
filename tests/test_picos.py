"""The PICOS plug-in, against CVXOPT, and against ECOS for exponential cones."""

import numpy as np
import pytest
from plugin_cases import STOPS, close, random_model

import iipm

pc = pytest.importorskip("picos")
from iipm.interfaces.picos import IIPM  # noqa: E402

H = np.array([[1, 2 - 1j, 0.5j], [2 + 1j, -1, 1], [-0.5j, 1, 0.5]])


def linear():
    c, A, low, high, lower, upper = random_model()
    x = pc.RealVariable("x", len(c), lower=lower.clip(-50), upper=upper.clip(max=50))
    equal, above, below = low == high, (low < high) & (low > -np.inf), (low < high) & (high < np.inf)
    rows = [A[above] * x >= low[above], A[equal] * x == low[equal], A[below] * x <= high[below]]
    return (c | x) + 7, rows


def quadratic():
    x, y = pc.RealVariable("x", 3), pc.RealVariable("y")
    return abs(x - 3) ** 2 + (x[0] - y) ** 2 - y, [pc.sum(x) + y <= 4, x[1] >= 1.5, x[2] - y == 1]


def second_order():
    x = pc.RealVariable("x", 3, lower=-5)
    rotated = (x[0] + 3) // (x[2] + 1) // x[1] << pc.rsoc()
    return x[2] - x[0] - 2 * x[1], [abs(x - 1) <= 1.6, rotated, x[0] + x[1] == 3]


def semidefinite():
    X, t = pc.SymmetricVariable("X", 3), pc.RealVariable("t")
    return (H.real | X) + t / 2, [
        X >> 0,
        pc.trace(X) == 1,
        X << (t + 0.1) * np.diag([1, 2, 3]),
        X[0, 2] >= 0.05,
    ]


def hermitian():
    X = pc.HermitianVariable("X", 3)
    return (pc.Constant(H) | X).real, [X >> 0, pc.trace(X) == 1]


def complex_equation():
    z = pc.ComplexVariable("z", 2)
    return abs(z - np.array([1j, 2])) ** 2, [z[0] + (1 + 2j) * z[1] == 3 - 1j]


def exponential():
    x, y = pc.RealVariable("x", 3), pc.RealVariable("y", 3)
    return x[0] - 2 * x[2] - pc.sum(y), [x << pc.expcone(), x[1] == 1, pc.lse(y) <= 0, y[0] <= -2]


def reformulated():
    x = pc.RealVariable("x", 3)
    return pc.Norm(x - [1, 2, 4], 3), [pc.geomean(x) >= 0.5, pc.sum(x) <= 2, x[0] ** 2 + x[1] <= 3]


def stated(model, direction="min"):
    problem, (cost, constraints) = pc.Problem(), model()
    problem.set_objective(direction, cost if direction == "min" else -cost)
    problem.add_list_of_constraints(constraints)
    return problem


def numbers(problem):
    values = [one.value for _, one in sorted(problem.variables.items())]
    duals = [one.dual for one in problem.constraints.values() if one.dual is not None]
    return np.concatenate([np.ravel(one) for one in values + duals])


@pytest.mark.parametrize(
    ("model", "peer", "direction"),
    [
        *((model, "cvxopt", way) for model in (linear, quadratic, semidefinite) for way in ("min", "max")),
        *((model, "cvxopt", "min") for model in (second_order, complex_equation, reformulated)),
        (hermitian, "cvxopt", "max"),
        (exponential, "ecos", "min"),
    ],
)
def test_values_and_duals_are_those_of_a_peer(model, peer, direction):
    pytest.importorskip(peer)
    ours, theirs = stated(model, direction), stated(model, direction)
    solution = ours.solve(ad_hoc_solver=IIPM)
    theirs.solve(solver=peer)
    if model is hermitian:
        # Through CVXOPT, PICOS gives the conjugate of the matrix that is complementary to the slack.
        cone = theirs.get_constraint(0)
        cone.dual = cone.dual.T
        assert np.array(cone.dual * cone.slack) == close(np.zeros((3, 3)), 1e-3)
    assert (solution.solver, solution.claimedStatus) == ("iipm", "optimal")
    assert (ours.value, solution.reported_value) == close((theirs.value, theirs.value))
    # On a curved boundary, a point is known only to the square root of the gap.
    assert numbers(ours) == close(numbers(theirs), 1e-6 if model is linear else 1e-3)


def test_the_dual_of_a_hermitian_equation_is_hermitian_and_solves_the_dual_problem():
    X, Y, problem = pc.HermitianVariable("X", 3), pc.HermitianVariable("Y", 3), pc.Problem()
    problem.minimize = (pc.Constant(H) | X).real
    first, second, total = problem.add_list_of_constraints([X >> 0, Y >> 0, np.eye(3) == X + Y])
    problem.solve(ad_hoc_solver=IIPM, duals=True)
    values, vectors = np.linalg.eigh(H)
    negative = vectors * values.clip(max=0) @ vectors.conj().T
    assert np.array(total.dual) == close(negative, 1e-4)
    assert np.array(first.dual) - np.array(second.dual) == close(H)


def test_an_lp_reaches_iipm_in_the_linear_form():
    problem = stated(linear)
    result = problem.solve(ad_hoc_solver=IIPM).info["result"]
    assert len(result.y) == sum(map(len, problem.constraints.values())) and len(result.s) == len(result.x)


def test_changes_are_seen_by_the_next_solve():
    x, y, problem = pc.RealVariable("x"), pc.RealVariable("y", 2, upper=[np.inf, 1]), pc.Problem()
    problem.options.ad_hoc_solver = IIPM
    problem.maximize = x
    cap = problem.add_constraint(x <= 2)
    problem.solve()
    assert (x.value, cap.dual) == close((2, 1))
    problem.remove_constraint(cap)
    problem += [x <= y[0] + y[1], y[0] <= 3]
    problem.solve()
    assert x.value == close(4)


def test_a_problem_may_go_from_solver_to_solver():
    problem = stated(second_order)
    assert problem.solve().solver != "iipm"
    assert problem.solve(ad_hoc_solver=IIPM).solver == "iipm"
    for name in "cvxopt", "iipm":
        assert problem.solve(solver=name).solver == name
    problem += problem.get_variable("x")[0] == 1.25
    assert problem.solve(solver="iipm").solver == "iipm"
    assert problem.get_variable("x").value[0] == close(1.25)


def test_models_with_no_objective_or_nothing_at_all():
    x, problem = pc.RealVariable("x", 2), pc.Problem()
    assert problem.solve(ad_hoc_solver=IIPM, primals=None).problemStatus == "feasible"
    problem += [x[0] == 3, x << pc.TheField()]
    problem.solve(ad_hoc_solver=IIPM, duals=True)
    assert x.value[0] == close(3)


@pytest.mark.parametrize("dualize", [False, True])
def test_infeasible_and_unbounded(dualize):
    x, problem = pc.RealVariable("x", 2), pc.Problem()
    problem.minimize = x[0]
    problem += abs(x[1]) <= 1
    options = {"ad_hoc_solver": IIPM, "dualize": dualize}
    assert problem.solve(primals=None, **options).problemStatus == "unbounded"
    problem += [x >= 2]
    assert problem.solve(primals=None, **options).problemStatus == "infeasible" and x.value is None
    with pytest.raises(pc.SolutionFailure, match="claimed infeasible"):
        problem.solve(**options)


@pytest.mark.parametrize("status", STOPS)
def test_a_solve_that_stops_short_is_not_optimal(status):
    solution = stated(linear).solve(ad_hoc_solver=IIPM.with_settings(**STOPS[status]), primals=None)
    assert solution.info["result"].status == status
    assert solution.claimedStatus == ("unknown" if status == "inaccurate" else "premature")


def test_options(capsys):
    def result(**options):
        return stated(second_order).solve(ad_hoc_solver=IIPM, primals=None, **options).info["result"]

    assert result(timelimit=0).status == "time_limit" and result(max_iterations=2).iterations == 2
    assert result(**{"*_tol": 1e-2}).iterations < result().iterations and not capsys.readouterr().out
    result(verbosity=1)
    assert "dual objective" in capsys.readouterr().out
    with pytest.raises(pc.solvers.UnsupportedOptionError, match="hotstart"):
        result(hotstart=True, strict_options=True)
    with pytest.raises(iipm.InputError, match="no setting 'gap'"):
        IIPM.with_settings(gap=1)


@pytest.mark.parametrize(
    ("cost", "reason"),
    [
        (lambda: pc.IntegerVariable("k"), "Integer variables"),
        (lambda: -(pc.RealVariable("x") ** 2), "nonconvex"),
    ],
)
def test_refusals(cost, reason):
    with pytest.raises(pc.SolutionFailure) as caught:
        stated(lambda: (cost(), [])).solve(ad_hoc_solver=IIPM)
    assert reason in str(caught.value.__cause__)
