"""Small models, each of a kind that has defeated a well-known solver."""

import numpy as np
import pytest
from verdicts import SOLVED, judge

import iipm
from iipm import Nonnegative, Problem, SecondOrder, Zero

inf = np.inf


def answer(problem, status, objective=np.nan):
    result = iipm.solve(problem)
    assert result.status == status, result.message
    assert iipm.verify(problem, result).passed
    if problem.form == "linear" or np.isfinite(problem.b).all():
        verdict, reason = judge(problem, result, status, objective)
        assert verdict == SOLVED, reason
    return result


@pytest.mark.parametrize(
    "problem",
    [
        Problem.linear([0, 0], np.eye(2), [-1, -inf], [inf, 1], -inf, inf, P=np.eye(2)),
        Problem.inequality(
            [0, 0], [[-1, 0], [1, 0], [0, -1], [0, 1]], [1, inf, inf, 1], [Nonnegative(4)], P=np.eye(2)
        ),
    ],
)
def test_rows_with_an_infinite_side(problem):
    assert answer(problem, "optimal", 0).x == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.parametrize(
    "problem",
    [
        Problem.linear([-2, 0], [[1, 1]], 1, 1, P=np.diag([2, 4])),
        Problem.standard([-2, 0], [[1, 1]], [1], [Nonnegative(2)], P=np.diag([2, 4])),
        Problem.inequality(
            [-2, 0], [[1, 1], [-1, 0], [0, -1]], [1, 0, 0], [Zero(1), Nonnegative(2)], P=np.diag([2, 4])
        ),
    ],
)
def test_a_degenerate_optimum_is_found_to_seven_digits(problem):
    assert answer(problem, "optimal", -1).x == pytest.approx([1, 0], abs=1e-7)


@pytest.mark.parametrize(
    "problem",
    [
        Problem.linear([4], [[2], [5], [0], [-8], [9]], [-inf, -inf, 3, 2, 10], [4, 4, 3, 2, 10]),
        Problem.inequality(
            [4], [[-1], [2], [5], [0], [-8], [9]], [0, 4, 4, 3, 2, 10], [Nonnegative(3), Zero(3)]
        ),
    ],
)
def test_contradictory_equations_in_one_variable(problem):
    answer(problem, "primal_infeasible")


@pytest.mark.parametrize(
    "problem",
    [
        Problem.linear([1, 0, -1], [[1, 1, -1]], -1, -1),
        Problem.standard([1, 0, -1], [[1, 1, -1]], [-1], [Nonnegative(3)]),
    ],
)
def test_an_unbounded_model_gives_its_ray(problem):
    x, y, z = answer(problem, "dual_infeasible").x
    assert y > 0
    assert x + y == pytest.approx(z)


def test_a_barely_improving_ray():
    rows = [[0, -11], [110, 11]]
    problem = Problem.linear([0.10000002, 0.01090909], rows, [-inf, -5], [1, 10], -inf, inf, maximize=True)
    x, y = answer(problem, "dual_infeasible").x
    assert y == pytest.approx(-10 * x)


def test_infeasible_on_both_sides():
    answer(Problem.inequality([-1, -1], [[-1, 0], [1, 0]], [0, -1], [Nonnegative(2)]), "primal_infeasible")
    answer(Problem.linear([-1, -1], [[1, 0]], -inf, -1, [0, -inf], inf), "primal_infeasible")


def test_crossed_bounds_with_an_unbounded_direction():
    problem = Problem.linear([-1, -1], None, None, None, [0, -inf], [-1, inf])
    result = iipm.solve(problem)
    assert result.status == "primal_infeasible"
    assert iipm.verify(problem, result).passed


@pytest.mark.parametrize("objective", [[0, 0, 0], [1, 1, 1], [-1, -1, 0]])
def test_a_narrowly_infeasible_cone(objective):
    # The cone says that y t >= 1, and the bounds that y t <= 72 / 72.001953125.
    bounds = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [-1, 0, 72.001953125]]
    cone = [[0, -1, -1], [0, -1, 1], [0, 0, 0]]
    b = [0, 12, 0, 6, 0, 0, 0, 2]
    answer(
        Problem.inequality(objective, bounds + cone, b, [Nonnegative(5), SecondOrder(3)]), "primal_infeasible"
    )


@pytest.mark.parametrize("maximize", [True, False])
def test_a_product_of_two_variables_is_nonconvex(maximize):
    with pytest.raises(iipm.InputError, match="nonconvex"):
        Problem.linear([0, 0], [[1, 1]], -inf, 1, P=[[0, 1], [1, 0]], maximize=maximize)
