"""`Result.explain`: the few parts of a model that carry a certificate."""

import re

import numpy as np
import pytest
import scipy.optimize

import iipm


def explained(problem, **keywords):
    """The lines below the heading."""
    return [line.strip() for line in iipm.solve(problem).explain(problem, **keywords).splitlines()[1:]]


def test_a_conflict_is_named_without_the_bystanders():
    problem = iipm.Problem.linear(
        [1, 1, 1],
        [[1, 1, 0], [1, 0, 1], [0, 1, -1]],
        [8, -np.inf, -50],
        [np.inf, 100, 50],
        upper=[2, 5, 90],
        row_names=["demand", "space", "balance"],
        column_names=["coal", "gas\x1b[0m", "oil"],
    )
    assert sorted(explained(problem)) == [
        "row 'demand' >= 8",
        "variable 'coal' <= 2",
        r"variable 'gas\x1b[0m' <= 5",
    ]
    assert explained(problem, limit=1)[1] == "and 2 more that weigh less"


@pytest.mark.parametrize("form", ["linear", "inequality"])
@pytest.mark.parametrize("seed", range(5))
def test_the_rows_named_are_infeasible_and_each_is_needed(seed, form):
    random = np.random.default_rng(seed)
    A, b = random.standard_normal((60, 4)), random.normal(-0.5, 1, 60)
    if form == "linear":
        problem = iipm.Problem.linear(np.zeros(4), A, None, b, None, None)
    else:
        problem = iipm.Problem.inequality(np.zeros(4), A, b, [iipm.Nonnegative(60)])
    rows = {int(re.match(r"row (\d+) <=", line)[1]) for line in explained(problem)}

    def feasible(chosen):
        return scipy.optimize.linprog(
            np.zeros(4), A[list(chosen)], b[list(chosen)], bounds=(None, None)
        ).success

    assert not feasible(rows)
    assert all(feasible(rows - {row}) for row in rows)


def test_crossed_bounds():
    problem = iipm.Problem.linear([1, 1], [[1, 1]], 0, 9, [0, 3], [1, 2])
    assert explained(problem) == ["variable 1 >= 3", "variable 1 <= 2"]


def test_a_cone_is_one_part():
    cones = [iipm.Nonnegative(1), iipm.SecondOrder(3)]
    problem = iipm.Problem.standard(np.ones(4), np.eye(4)[:3], [1, 1, 2], cones)
    assert sorted(explained(problem)) == [
        "row 1 = 1",
        "row 2 = 2",
        "the cone SecondOrder(3) that starts at variable 1",
    ]


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("form", ["linear", "standard", "inequality"])
def test_a_ray_is_thinned(form, maximize):
    c, row = np.array([-1, 0, 0, 0]) * (-1 if maximize else 1), np.array([[1, -2, 0, 0]])
    constraints = {
        "linear": (row, 1, 1),
        "standard": (row, [1], [iipm.Nonnegative(4)]),
        "inequality": (np.vstack([row, -np.eye(4)]), [1, 0, 0, 0, 0], [iipm.Zero(1), iipm.Nonnegative(4)]),
    }
    problem = getattr(iipm.Problem, form)(c, *constraints[form], maximize=maximize, column_names=list("wxyz"))
    assert explained(problem) == ["variable 'w' by +1", "variable 'x' by +0.5"]


def test_only_a_certificate_of_this_problem_can_be_explained():
    feasible, infeasible = (
        iipm.Problem.linear([1], [[1]], 0, 1),
        iipm.Problem.linear([1, 1], [[1, 1]], -2, -1),
    )
    with pytest.raises(iipm.InputError, match="optimal"):
        iipm.solve(feasible).explain(feasible)
    with pytest.raises(iipm.InputError, match="shape"):
        iipm.solve(infeasible).explain(feasible)


def test_a_conflict_in_a_problem_with_no_variables():
    problem = iipm.Problem.standard([], np.zeros((1, 0)), [1], [])
    assert iipm.solve(problem).explain(problem).endswith("row 0 = 1")
