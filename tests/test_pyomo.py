"""The Pyomo plug-in, through both factories, against HiGHS."""

import io

import numpy as np
import pytest
from plugin_cases import STOPS, close, finite, random_model

import iipm

pyo = pytest.importorskip("pyomo.environ")
from pyomo import gdp, kernel  # noqa: E402
from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402

import iipm.interfaces.pyomo  # noqa: E402

LENIENT = {"raise_exception_on_nonoptimal_result": False, "load_solutions": False}


def blank():
    m = pyo.ConcreteModel()
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def stated(model, sense=pyo.minimize, curvature=0):
    m, (rows, columns) = blank(), map(range, model.A.shape)
    m.x = pyo.Var(columns, bounds=lambda _, j: (finite(model.lower[j]), finite(model.upper[j])))
    x = list(m.x.values())

    def row(_, i):
        body = sum(model.A[i] * x) + 2
        low, high = finite(model.low[i] + 2), finite(model.high[i] + 2)
        return body == low if low == high else (low, body, high)

    m.rows = pyo.Constraint(rows, rule=row)
    squares = curvature * sum((x[j] - x[j - 1] / 2) ** 2 for j in columns) if curvature else 0
    m.cost = pyo.Objective(expr=int(sense) * (sum(model.c * x) + squares + 7), sense=sense)
    return m


def small():
    m = blank()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var(within=pyo.NonNegativeReals)
    m.limit = pyo.Param(initialize=5, mutable=True)
    m.capacity = pyo.Constraint(expr=2 * m.x + m.y <= m.limit)
    m.profit = pyo.Objective(expr=3 * m.x + m.y, sense=pyo.maximize)
    return m


def numbers(m):
    columns = [number for one in m.x.values() for number in (one.value, m.rc[one])]
    return [m.cost(), *columns, *(m.dual[one] for one in m.rows.values())]


def classic(m, **options):
    return pyo.SolverFactory("iipm").solve(m, **options).solver.termination_condition


@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory], ids=["classic", "new"])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("curvature", [0, 0.1])
def test_values_duals_and_reduced_costs_are_those_of_highs(factory, sense, curvature):
    ours, theirs = (stated(random_model(), sense, curvature) for _ in range(2))
    assert factory("iipm").available()
    factory("iipm").solve(ours)
    factory("highs").solve(theirs, solver_options={"qp_regularization_value": 0})
    assert numbers(ours) == close(numbers(theirs))


def test_results_and_loading_by_hand():
    m = small()
    results = SolverFactory("iipm").solve(m, load_solutions=False)
    assert (results.solution_status.name, results.extra_info.result.status) == ("optimal", "optimal")
    assert (results.incumbent_objective, results.objective_bound) == close((7.5, 7.5))
    assert m.x.value is None and not m.dual
    assert results.solution_loader.get_duals() == close({m.capacity: 1.5})
    assert list(results.solution_loader.get_reduced_costs([m.y]).values()) == close([-0.5])
    results.solution_loader.load_vars([m.x])
    assert (m.x.value, m.y.value) == (close(2.5), None)

    m.solutions.load_from(pyo.SolverFactory("iipm").solve(m, load_solutions=False))
    assert (m.y.value, m.dual[m.capacity], m.rc[m.y]) == close((0, 1.5, -0.5))


def test_changes_are_seen_by_the_next_solve():
    m, solver = small(), pyo.SolverFactory("iipm")
    m.unused = pyo.Var(within=pyo.Binary, initialize=1)
    m.block = pyo.Block()
    m.block.floor = pyo.Constraint(expr=m.y >= 4)
    for change, expected in [
        (lambda: None, (0.5, 4)),
        (lambda: m.limit.set_value(8), (2, 4)),
        (m.block.deactivate, (3, 2)),
        (lambda: m.x.fix(1), (1, 6)),
    ]:
        change()
        pyo.assert_optimal_termination(solver.solve(m))
        assert (m.x.value, m.y.value) == close(expected)
    assert m.block.floor not in m.dual
    assert m.unused.value == 1 and m.unused.stale and not m.y.stale


def test_models_with_no_objective_or_no_variables():
    assert classic(blank()) == "optimal"
    m = small()
    m.profit.deactivate()
    assert classic(m) == "optimal" and m.capacity.slack() >= 0
    m.y.fix(0)
    for value, condition in (2.5 + 1e-9, "optimal"), (2.5 + 1e-6, "infeasible"):
        m.x.fix(value)
        assert classic(m) == condition


def test_infeasible_and_unbounded(caplog):
    m = small()
    classic(m)
    m.limit = -1
    assert classic(m) == "infeasible" and not m.dual and "primal_infeasible" in caplog.text
    with pytest.raises(util.NoOptimalSolutionError, match="primal_infeasible"):
        SolverFactory("iipm").solve(m)
    with pytest.raises(util.NoSolutionError):
        SolverFactory("iipm").solve(m, raise_exception_on_nonoptimal_result=False)
    m.capacity.deactivate()
    assert classic(m) == "unbounded"
    results = SolverFactory("iipm").solve(m, **LENIENT)
    assert (results.solution_status.name, results.incumbent_objective) == ("noSolution", None)


@pytest.mark.parametrize("status", STOPS)
def test_a_solve_that_stops_short_is_not_optimal(status):
    m = stated(random_model())
    results = SolverFactory("iipm").solve(m, solver_options=STOPS[status], **LENIENT)
    assert results.extra_info.result.status == status and results.solution_status.name != "optimal"
    conditions = "maxIterations", "maxTimeLimit", "resourceInterrupt", "minStepLength"
    assert classic(m, options=STOPS[status]) == dict(zip(STOPS, conditions, strict=True))[status]


def test_settings(capsys):
    m, solver, stream = stated(random_model()), pyo.SolverFactory("iipm"), io.StringIO()
    solver.options["max_iterations"] = 2
    assert solver.solve(m).solver.termination_condition == "maxIterations"
    assert classic(m, timelimit=0) == "maxTimeLimit"
    log = SolverFactory("iipm").solve(m, tee=stream, threads=1).solver_log
    assert "dual objective" in log and log == stream.getvalue()
    assert "dual objective" not in capsys.readouterr().out
    classic(m, tee=True)
    assert "dual objective" in capsys.readouterr().out
    with pytest.raises(iipm.InputError, match="no setting 'mipgap'"):
        classic(m, options={"mipgap": 0.1})


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize(
    "row",
    [
        lambda x, shift: sum((one - 1) ** 2 for one in x) + x[0] * x[1] <= 30 + shift,
        lambda x, shift: x[16] - (x[0] + x[1]) ** 2 - x[2] ** 2 >= 1 + shift,
        lambda x, shift: sum(one**2 for one in x[:8]) - 2 * x[16] ** 2 <= -1 + shift,
        lambda x, shift: x[16] * x[17] - sum(one**2 for one in x[:8]) >= 1 + shift,
    ],
    ids=["convex", "concave", "cone", "rotated cone"],
)
def test_the_duals_of_a_model_with_a_quadratic_row_are_its_rates_of_change(row, sense):
    def optimum(shift=0.0, low=0.0, high=0.0, upper=0.0):
        model = random_model()
        m = stated(
            model._replace(low=model.low + low, high=model.high + high, upper=model.upper + upper), sense
        )
        m.heads = pyo.Var([0, 1], bounds=(0, None))
        m.cost.expr += int(sense) * sum(m.heads.values())
        m.curved = pyo.Constraint(expr=row([*m.x.values(), *m.heads.values()], shift))
        m.idle = pyo.Constraint(expr=m.x[0] ** 2 <= 1000)
        assert classic(m, options={"tol": 1e-10}) == "optimal"
        return m

    def rate(**direction):
        ahead, behind = (
            optimum(**{name: step * way for name, way in direction.items()}) for step in (1e-4, -1e-4)
        )
        return close((ahead.cost() - behind.cost()) / 2e-4, 1e-4)

    m, weights = optimum(), np.arange(1, 13) / 12
    assert abs(m.dual[m.curved]) > 1e-3 and m.curved.slack() == close(0) and m.dual[m.idle] == close(0)
    assert m.dual[m.curved] == rate(shift=1)
    assert weights @ [m.dual[one] for one in m.rows.values()] == rate(low=weights, high=weights)
    assert sum(m.rc[one] for one in m.x.values() if int(sense) * m.rc[one] < 0) == rate(upper=1)


@pytest.mark.parametrize("kind", [pyo.AbstractModel, kernel.block])
def test_only_concrete_models_are_taken(kind):
    with pytest.raises(util.IncompatibleModelError, match="ConcreteModel"):
        classic(kind())


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=pyo.exp(m.x) <= 2), "extra is neither linear nor quadratic"),
        (lambda m: pyo.Constraint(expr=m.x**2 + m.y >= 2), 'row "extra" is not convex'),
        (lambda m: pyo.Constraint(expr=m.x**2 == 2), 'row "extra" is bounded on both sides'),
        (lambda m: pyo.SOSConstraint(rule=lambda _: [m.x, m.y], sos=1), "active SOSConstraint"),
        (lambda m: gdp.Disjunction(expr=[[m.x <= 1], [m.y <= 1]]), "active Disjunct"),
    ],
)
def test_refusals(component, message):
    m = small()
    m.extra = component(m)
    with pytest.raises(util.IncompatibleModelError, match=message):
        classic(m)


def test_integers_are_refused_unless_fixed():
    m = small()
    m.x.domain = pyo.Integers
    with pytest.raises(iipm.InputError, match="variable x is not continuous"):
        classic(m)
    m.x.fix(2)
    assert classic(m) == "optimal" and m.dual[m.capacity] == close(1)
