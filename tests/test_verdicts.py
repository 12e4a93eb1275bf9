"""The judge of the tests, on answers built by hand that a measure of the whole problem would pass."""

import numpy as np
import pytest
from verdicts import INACCURATE, SOLVED, UNSOLVED, WRONG, Answer, judge

from iipm import PSD, HermitianPSD, Nonnegative, Problem, RotatedSecondOrder, SecondOrder, svec

inf = np.inf


def verdict(problem, status, x=None, y=None, truth=None, value=None, **options):
    """Unless told otherwise the true status and value are those claimed, so that the vectors must decide."""
    x, y = (None if v is None else np.array(v, float) for v in (x, y))
    claimed = np.nan if x is None else problem.c @ x
    truth = truth or status.replace("inaccurate", "optimal")
    answer = Answer(status, x, y, objective=claimed)
    return judge(problem, answer, truth, claimed if value is None else value, **options)


def beside_a_large_part(cap):
    rows = [[1, 1, 0, 0], [-2, -1, 0, 0], [-1, -2, 0, 0], [0, 0, -1, -2], [0, 0, -2, -1]]
    return Problem.linear([1, 1, 1, 1], rows, -inf, [cap, -4, -4, -1e9, -1e9])


def doubling(periods):
    first = np.eye(periods + 1)[0]
    return Problem.linear(first[::-1], np.eye(periods + 1) - 2 * np.eye(periods + 1, k=-1), first, inf)


@pytest.mark.parametrize("status", ["optimal", "inaccurate"])
def test_a_large_row_hides_no_small_one(status):
    x, y = [1, 1, 1e9 / 3, 1e9 / 3], [0, *[-1 / 3] * 4]
    assert verdict(beside_a_large_part(2), status, x, y) == (WRONG, f"{status}, with a row error of 1.2e-01")


def test_inaccurate_is_counted_apart():
    problem, y = beside_a_large_part(3), [0, *[-1 / 3] * 4]
    exact, rough = ([first, 4 / 3, 1e9 / 3, 1e9 / 3] for first in (4 / 3, 1.3333))
    assert verdict(problem, "optimal", exact, y)[0] == SOLVED
    assert verdict(problem, "optimal", rough, y)[0] == WRONG
    assert verdict(problem, "inaccurate", rough, y)[0] == INACCURATE
    assert verdict(problem, "inaccurate", rough, y, value=1e9)[0] == UNSOLVED
    assert verdict(problem, "inaccurate", rough, y, truth="primal_infeasible")[0] == WRONG
    assert verdict(problem, "inaccurate", rough, y, truth="dual_infeasible")[0] == WRONG


@pytest.mark.parametrize("status", ["optimal", "inaccurate"])
def test_a_large_cost_hides_no_small_one(status):
    rows = [[1, -2, 0, 0], [-1, 1, 0, 0], [0, 0, -1, -2], [0, 0, -2, -1]]
    problem = Problem.linear([-1, 0, 1e10, 1e10], rows, -inf, [1, 1, -1, -1])
    found = verdict(problem, status, [0, 0, 1 / 3, 1 / 3], [0, 0, -1e10 / 3, -1e10 / 3])
    assert found == (WRONG, f"{status}, with a dual column error of 5.0e-01")
    assert verdict(problem, "dual_infeasible", [1, 1, 0, 0])[0] == SOLVED


def test_a_value_that_is_tiny_by_its_units():
    side = 1e-11
    problem = Problem.linear([-1, -1], [[1, 2], [2, 1]], -inf, side, 0, side)
    known = {"y": [-1 / 3, -1 / 3], "value": -2 * side / 3, "floor": 0}
    assert verdict(problem, "optimal", [side / 3, side / 3], **known)[0] == SOLVED
    assert verdict(problem, "optimal", [0, 0], **known)[0] == WRONG


@pytest.mark.parametrize(
    ("problem", "y"),
    [
        (Problem.linear([1], [[1]], 1e9, inf), [1]),
        (Problem.inequality([1], [[-1]], [-1e9], [Nonnegative(1)]), [1]),
        (Problem.standard([1], [[1]], [1e9], [Nonnegative(1)]), [1]),
        (doubling(30), 0.5 ** np.arange(31)),
        # The least t with x^2 <= t and x >= 1e6.
        (
            Problem.inequality(
                [1, 0],
                [[0, -1], [-1, 0], [-1, 0], [0, -2]],
                [-1e6, 1, -1, 0],
                [Nonnegative(1), SecondOrder(3)],
            ),
            [2e-6, 1e-13, 0, -1e-6],
        ),
    ],
)
def test_a_large_solution_does_not_pass_for_none(problem, y):
    assert verdict(problem, "primal_infeasible", y=y)[0] == WRONG


def test_a_large_optimum_does_not_pass_for_a_ray():
    assert verdict(Problem.linear([-1e9], [[1]], -inf, 1), "dual_infeasible", [1e-9])[0] == WRONG
    assert verdict(Problem.linear([-1], None, None, None, P=[[1e-9]]), "dual_infeasible", [1])[0] == WRONG


def test_a_certificate_has_no_noise_and_a_value_above_rounding():
    problem = beside_a_large_part(2)
    assert verdict(problem, "primal_infeasible", y=[-3, -1, -1, 0, 0])[0] == SOLVED
    assert verdict(problem, "primal_infeasible", y=[-3, -1, -1, -1e-20, 0])[0] == WRONG
    rounded = Problem.linear([0], [[1], [1]], [0.1 + 0.2, -inf], [inf, 0.3])
    assert verdict(rounded, "primal_infeasible", y=[1, -1])[0] == WRONG


@pytest.mark.parametrize(
    ("cone", "entries"),
    [
        (PSD(2), lambda t, x: svec([[t, 1], [1, x]])),
        (HermitianPSD(2), lambda t, x: svec([[t, -1j], [1j, x]])),
        (RotatedSecondOrder(3), lambda t, x: [t, x, np.sqrt(2)]),
    ],
)
def test_a_large_diagonal_entry_hides_no_small_one(cone, entries):
    problem = Problem.standard(np.zeros(cone.size), np.zeros((1, cone.size)), [0], [cone])
    assert verdict(problem, "optimal", entries(1e9, 1e-9), [0])[0] == SOLVED
    assert verdict(problem, "optimal", entries(1e9, -1e-3), [0])[0] == WRONG
