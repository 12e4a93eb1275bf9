"""Models with a large row, cost or solution, each with its right answer, through every interface."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from verdicts import SOLVED, judge

import iipm
from iipm.interfaces.cvxpy import IIPM

inf = np.inf
WAYS = {"solve": iipm.solve, "Solver": lambda problem: iipm.Solver(problem).solve()}


@pytest.fixture(params=WAYS)
def solved(request):
    """Gives the result, once the judge and `verify` agree that it has this status or value."""

    def run(problem, truth):
        result = WAYS[request.param](problem)
        status, value = (truth, np.nan) if isinstance(truth, str) else ("optimal", truth)
        assert judge(problem, result, status, value, floor=0, objective_tolerance=1e-6) == (SOLVED, status)
        assert iipm.verify(problem, result)
        return result

    return run


def at_most(c, A, b, upper=inf):
    return iipm.Problem.linear(c, A, None, b, upper=upper)


SMALL_ROWS, LARGE_ROWS = [[-2, -1, 0, 0], [-1, -2, 0, 0]], [[0, 0, -1, -2], [0, 0, -2, -1]]
HIDDEN_CONFLICT = [1, 1, 1, 1], [[1, 1, 0, 0], *SMALL_ROWS, *LARGE_ROWS], [2, -4, -4, -1e9, -1e9]
HIDDEN_RAY = [-1, 0, 1e10, 1e10], [[1, -2, 0, 0], [-1, 1, 0, 0], *LARGE_ROWS], [1, 1, -1, -1]


def test_a_large_row_hides_no_conflict(solved):
    solved(at_most(*HIDDEN_CONFLICT), "primal_infeasible")
    assert iipm.linprog(*HIDDEN_CONFLICT).status == 2


def test_a_large_cost_hides_no_ray(solved):
    solved(at_most(*HIDDEN_RAY), "dual_infeasible")
    assert iipm.linprog(*HIDDEN_RAY).status == 3


@pytest.mark.parametrize("method", ["darvay", "full-nt", "self-regular", "one-step", "large-update"])
def test_the_published_methods_claim_no_such_optimum(method):
    for data in HIDDEN_CONFLICT, HIDDEN_RAY:
        assert iipm.solve(at_most(*data), method).status not in ("optimal", "inaccurate")


@pytest.mark.parametrize("size", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("budget", [False, True])
def test_a_small_part_beside_a_large_one_is_solved(solved, size, budget):
    rows, sides = (
        [*SMALL_ROWS, *LARGE_ROWS, [1, 1, 1, 1]],
        [-4, -4, -size, -size, 2 * size if budget else inf],
    )
    result = solved(at_most([1, 1, 1, 1], rows, sides), 8 / 3 + 2 * size / 3)
    assert result.x[:2] == pytest.approx(4 / 3, rel=1e-5)


@pytest.mark.parametrize("size", [1e-5, 1e-11, 1e-17])
def test_tiny_sides(solved, size):
    solved(at_most([-1, -1], [[1, 2], [2, 1]], [size, size], upper=size), -2 * size / 3)


@pytest.mark.parametrize("size", [1e9, 1e12, 1e15])
def test_a_conflict_is_not_lost_in_terms_that_drift(solved, size):
    # x0 - x1 must be at least x4 and at most half of it, while x0 and x1 are free to grow with the rest.
    rows = [[-1, 1, 0, 0, 1], [1, -1, 0, 0, -0.5], [0, 0, -1, -2, 0], [0, 0, -2, -1, 0], [1, 1, 1, 1, 1]]
    sides = [0, 0, -size, -size, 10 * size]
    solved(iipm.Problem.linear([0, 0, 1, 1, 0], rows, None, sides, [0, 0, 0, 0, 1]), "primal_infeasible")


def chain(growth, periods, last=inf):
    A = np.eye(periods + 1) - growth * np.eye(periods + 1, k=-1)
    first = np.eye(1, periods + 1)[0]
    return iipm.Problem.linear(first[::-1], A, first, None, None, np.where(first[::-1], last, inf))


@pytest.mark.parametrize(("growth", "periods"), [(2, 30), (2, 60), (1.1, 300), (1.01, 1500)])
def test_compound_growth_has_a_solution(solved, growth, periods):
    solved(chain(growth, periods), growth**periods)
    solved(chain(growth, periods, last=growth**periods / 2), "primal_infeasible")


@pytest.mark.parametrize("slope", [2.0**-20, 2.0**-30])
def test_rows_that_are_nearly_parallel_meet(solved, slope):
    solved(iipm.Problem.linear([0, 1], [[1, -1], [-1, 1 + slope]], [1, 0], None, None), 1 / slope)


def test_a_solution_beyond_reach_is_bounded_from_below():
    result = iipm.Solver(chain(2, 80), max_iterations=20).solve()
    assert result.status == "iteration_limit"
    size = float(result.message.split("below ")[1].split()[0])
    assert 1e6 <= size <= 2.0**80


@pytest.mark.parametrize("limit", range(1, 30, 2))
def test_a_limit_turns_no_doubt_into_a_claim(limit):
    # Beside a part near 1, one in tiny units that has no solution.
    rows, sides = [[1, 1, 0, 0], *SMALL_ROWS, *LARGE_ROWS], [2e-11, -4e-11, -4e-11, -1, -1]
    result = iipm.Solver(at_most([1, 1, 1, 1], rows, sides), max_iterations=limit).solve()
    assert result.status in ("primal_infeasible", "iteration_limit")


def claimed(problem, status, **vectors):
    return replace(
        iipm.solve(problem), status=status, **{name: np.array(v, float) for name, v in vectors.items()}
    )


def test_verify_takes_no_large_solution_for_a_certificate():
    problem = iipm.Problem.linear([1], [[1]], 1e9, None)
    assert not iipm.verify(problem, claimed(problem, "primal_infeasible", y=[1]))
    problem = chain(2, 30)
    assert not iipm.verify(problem, claimed(problem, "primal_infeasible", y=0.5 ** np.arange(31)))


def test_verify_takes_no_large_square_for_a_certificate():
    # x >= 1e6 and x² <= t. In the column of t, these multipliers cancel to twelve digits.
    cones = [iipm.Nonnegative(1), iipm.SecondOrder(3)]
    problem = iipm.Problem.inequality([0, 1], [[-1, 0], [0, -1], [0, -1], [-2, 0]], [-1e6, 1, -1, 0], cones)
    y = [4e-6, 1 + 2e-12, -1 + 2e-12, -2e-6]
    assert not iipm.verify(problem, claimed(problem, "primal_infeasible", y=y))


def test_verify_holds_each_row_to_its_own_terms():
    problem = at_most([0, 0, 1, 1], [*SMALL_ROWS, *LARGE_ROWS], [-4, -4, -3e9, -3e9])
    exact = {"y": [0, 0, -1 / 3, -1 / 3], "s": [0] * 4}
    assert iipm.verify(problem, claimed(problem, "optimal", x=[2, 2, 1e9, 1e9], **exact))
    assert not iipm.verify(problem, claimed(problem, "optimal", x=[1, 1, 1e9, 1e9], **exact))


def test_verify_holds_each_diagonal_entry_to_its_own_size():
    problem = iipm.Problem.standard([0, 0, 0], [[1, 0, 0]], [1e12], [iipm.PSD(2)])
    zeros = {"y": [0], "s": [0] * 3}
    assert iipm.verify(problem, claimed(problem, "optimal", x=iipm.svec([[1e12, 1e6], [1e6, 1]]), **zeros))
    assert not iipm.verify(
        problem, claimed(problem, "optimal", x=iipm.svec([[1e12, 2e6], [2e6, 1]]), **zeros)
    )


def test_verify_passes_over_the_noise_in_a_certificate():
    problem = at_most(*HIDDEN_CONFLICT)
    assert iipm.verify(problem, claimed(problem, "primal_infeasible", y=[-3, -1, -1, -1e-12, -1e-12]))


def test_a_row_of_rounding_errors_is_no_constraint(solved):
    problem = iipm.Problem.linear([1, 2], [[1, 1], [1e-16, 2e-16]], [1, 0], [1, 0])
    solved(problem, 1)
    assert not iipm.verify(problem, claimed(problem, "primal_infeasible", y=[1, -1e16]))


def test_such_a_row_with_a_side_is_kept_unless_it_conflicts(solved):
    solved(at_most([-1], [[1e-15], [1]], [1e-15, 1e6]), -1)
    solved(iipm.Problem.linear([1, 2], [[1, 1], [1e-16, 2e-16]], [1, -3e-17], [1, -3e-17]), 1)


def test_data_near_underflow_give_no_false_certificate():
    disc = iipm.Problem.inequality([-1], [[0], [-1e-170]], [1, 0], [iipm.SecondOrder(2)])
    steep = iipm.Problem.standard([1], [[1e-300]], [1e18], [iipm.Nonnegative(1)])
    for problem in disc, steep:
        for way in WAYS.values():
            assert way(problem).status in ("optimal", "numerical_error", "iteration_limit")


def test_verify_takes_a_numpy_tolerance():
    problem = at_most([-1], [[1]], [1])
    assert iipm.verify(problem, iipm.solve(problem), np.float64(1e-8))


def test_a_public_model_with_such_rows(data, solved):
    solved(iipm.read(data / "libraries/cvxpy_vn_entr_complex.cbf.gz"), -0.1337290232)


def test_tiny_entries_of_a_matrix_cost_no_steps():
    def steps(least):
        points = np.linspace(0, 8, 15)
        kernel = np.exp(-(np.subtract.outer(points, points) ** 2))
        diagonals = np.transpose([iipm.svec(np.diag(row)) for row in np.eye(15)])
        side = iipm.svec(np.where(kernel > least, kernel, 0) + np.eye(15))
        return iipm.solve(iipm.Problem.inequality(-np.ones(15), diagonals, side, [iipm.PSD(15)])).iterations

    assert steps(0) <= steps(1e-6) + 1


@pytest.mark.parametrize(("size", "unit"), [(1e5, 1), (1e7, 1), (1e7, 0.3)])
def test_a_cone_that_is_reached_through_copies(solved, size, unit):
    cones = [iipm.Free(2), iipm.Nonnegative(1), iipm.SecondOrder(3)]
    # The least t with z = (t + x, t - x, 2) in the cone; and then with z = (t + 1, t - 1, 2x).
    A = [[1, 1, 0, -1, 0, 0], [-1, 1, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1], [0, 1, 1, 0, 0, 0]]
    solved(iipm.Problem.standard(np.eye(1, 6)[0], A, [0, 0, 2, 1 / size], cones), size)
    A = [[unit, 0, 0, -unit, 0, 0], [1, 0, 0, 0, -1, 0], [0, 2, 0, 0, 0, -1], [0, 1, -1, 0, 0, 0]]
    solved(iipm.Problem.standard(np.eye(1, 6)[0], A, [-unit, 1, 0, size], cones), size**2)


def lyapunov(stiffness):
    A, P = np.array([[0, 1], [-stiffness, -20]]), cp.Variable((2, 2), symmetric=True)
    value = (stiffness + 1) * (1 + 1 / stiffness) / 40 + 10 / stiffness
    return cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -np.eye(2), P >> 0], value


x, t, z = cp.Variable(), cp.Variable(), cp.Variable(3)
MODELS = {
    "fourth power": (cp.Minimize(x**4), [x >= 300], 8.1e9),
    "larger fourth power": (cp.Minimize(x**4), [x >= 3e4], 8.1e17),
    "two squares": (cp.Minimize(t), [x**2 + (x - 1e6) ** 2 <= t], 5e11),
    "a parabola's far bottom": (cp.Minimize(t - 2e6 * x), [x**2 <= t], -1e12),
    "a square too large": (cp.Minimize(0), [x**2 <= t, t <= 1e10, x >= 1.1e5], inf),
    "reciprocal": (cp.Minimize(cp.inv_pos(x)), [x <= 1e-6], 1e6),
    "reciprocal in a matrix": (cp.Minimize(t), [cp.bmat([[t, 1], [1, x]]) >> 0, x <= 1e-6], 1e6),
    "square in a matrix": (cp.Minimize(t), [cp.bmat([[t, x], [x, 1]]) >> 0, x >= 1e6], 1e12),
    "copies": (cp.Minimize(t), [z == cp.hstack([t + 1, 2 * x, 1 - t]), cp.SOC(z[0], z[1:]), x >= 1e7], 1e14),
    "stiff spring": lyapunov(1e8),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("parameter", [False, True])
def test_large_numbers_inside_cones(name, parameter):
    objective, constraints, value = MODELS[name]
    problem = cp.Problem(objective, constraints + [cp.Variable() == cp.Parameter(value=1)] * parameter)
    assert problem.solve(solver=IIPM()) == pytest.approx(value, rel=1e-6)
    assert problem.status == ("optimal" if value < inf else "infeasible")
