"""The PuLP plug-in, against CBC. These tests pass with PuLP 3 and with PuLP 4."""

import pytest
from plugin_cases import STOPS, close, finite, random_model

import iipm

pulp = pytest.importorskip("pulp")
from iipm.interfaces.pulp import IIPM  # noqa: E402

VERSION_4 = hasattr(pulp, "LpSolveStatus")
pytestmark = pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")


def solved(problem, **settings):
    """The code of the status."""
    outcome = problem.solve(IIPM(msg=False, **settings))
    return outcome.status if VERSION_4 else outcome


def stated(model, sense=pulp.LpMinimize):
    problem = pulp.LpProblem("random", sense)
    bounds = enumerate(zip(model.lower, model.upper, strict=True))
    x = [problem.add_variable(f"x{j}", finite(lower), finite(upper)) for j, (lower, upper) in bounds]
    problem += pulp.lpDot((sense * model.c).tolist(), x) + 7
    for row, low, high in zip(model.A.tolist(), map(finite, model.low), map(finite, model.high), strict=True):
        if low is not None:
            problem += pulp.lpDot(row, x) == low if low == high else pulp.lpDot(row, x) + 1 >= low + 1
        if high not in (None, low):
            problem += pulp.lpDot(row, x) <= high
    return problem


def numbers(problem):
    columns = [number for one in problem.variables() for number in (one.varValue, one.dj)]
    rows = [number for one in problem.constraints() for number in (one.pi, one.slack)]
    return [problem.objective.value(), *columns, *rows]


def small(category="Continuous"):
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, 3, category), problem.add_variable("y", 0)
    problem += 3 * x + y
    problem += 2 * x + y <= 5, "capacity"
    return problem, x, y


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
@pytest.mark.parametrize("seed", range(3))
def test_values_duals_reduced_costs_and_slacks_are_those_of_cbc(seed, sense):
    ours, theirs = (stated(random_model(seed), sense) for _ in range(2))
    assert solved(ours) == 1 and ours.solverModel.status == "optimal"
    # In an MPS file, PuLP 4 would negate a maximised objective, and with it the duals.
    theirs.solve((pulp.COIN_CMD if VERSION_4 else pulp.PULP_CBC_CMD)(msg=False), use_mps=not VERSION_4)
    assert numbers(ours) == close(numbers(theirs))


def test_changes_are_seen_by_the_next_solve():
    problem, x, y = small()
    solved(problem)
    problem.get_constraint_by_name("capacity").changeRHS(8)
    problem.resolve()
    assert (x.value(), y.value()) == close((3, 2))
    problem += y >= 9
    assert solved(problem) == -1
    assert x.value() is None


def test_unbounded():
    problem = pulp.LpProblem("unbounded")
    problem += problem.add_variable("x", upBound=1)
    assert solved(problem) == -2


def test_models_with_no_objective_or_nothing_at_all():
    problem = pulp.LpProblem("bare")
    assert solved(problem) == 1
    x = problem.add_variable("x")
    problem += 2 * x == 3
    assert solved(problem) == 1 and x.value() == close(1.5)


@pytest.mark.parametrize("status", STOPS)
def test_a_solve_that_stops_short_is_not_optimal(status):
    problem = stated(random_model())
    code = solved(problem, **STOPS[status])
    assert problem.solverModel.status == status
    codes = {"time_limit": -4, "iteration_limit": -8, "interrupted": -10, "inaccurate": -11}
    assert code == (codes[status] if VERSION_4 else pulp.LpStatusNotSolved)
    assert problem.objective.value() == close(problem.solverModel.objective)


def test_integers_are_refused_unless_relaxed_or_fixed():
    problem, x, y = small("Integer")
    with pytest.raises(pulp.PulpSolverError, match=r"variable x is not continuous.*mip=False"):
        solved(problem)
    assert solved(problem, mip=False) == 1 and x.value() == close(2.5)
    x.lowBound = x.upBound = 2
    assert solved(problem) == 1 and (y.value(), x.dj) == close((1, 1))
    x.lowBound = x.upBound = 1.5
    with pytest.raises(iipm.InputError, match="not continuous"):
        solved(problem)


def test_special_ordered_sets_are_refused():
    problem, x, y = small()
    if VERSION_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, y: 2})
    else:
        problem.sos1["one"] = {x: 1, y: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        solved(problem)


def test_settings(capsys):
    problem = stated(random_model())
    solved(problem, timeLimit=0)
    assert problem.solverModel.status == "time_limit" and not capsys.readouterr().out
    problem.solve(IIPM(max_iterations=2).copy())
    assert problem.solverModel.iterations == 2 and "dual objective" in capsys.readouterr().out
    with pytest.raises(iipm.InputError, match="no setting 'gapRel'"):
        solved(problem, gapRel=0.1)
