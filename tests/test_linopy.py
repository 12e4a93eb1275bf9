"""The linopy plug-in and PyPSA, against HiGHS."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from plugin_cases import STOPS, close, random_model

import iipm

linopy = pytest.importorskip("linopy")
import xarray as xr  # noqa: E402

from iipm.interfaces.linopy import solve  # noqa: E402


def stated(model, sense="min", curvature=0, scaling=1):
    """With gaps in the labels: masked entries, and a removed variable and constraint."""
    m = linopy.Model()

    def along(dimension, values):
        return xr.DataArray(values, {dimension: np.arange(len(values))})

    m.add_constraints(m.add_variables(name="gone") >= 0, name="gone")
    spare = m.add_variables(along("k", [1, 2, 3]), name="spare", mask=along("k", [True, False, True]))
    x = m.add_variables(along("j", model.lower), along("j", model.upper), name="x", scaling=scaling)
    rows = (xr.DataArray(model.A, {"i": range(len(model.A)), "j": x.coords["j"]}) * x).sum("j")
    low, high = along("i", model.low), along("i", model.high)
    m.add_constraints(rows == low.where(low == high, 0), name="equal", mask=low == high)
    m.add_constraints(rows >= low, name="low", mask=(low < high) & np.isfinite(low), scaling=scaling)
    m.add_constraints(rows <= high, name="high", mask=(low < high) & np.isfinite(high), freeze=True)
    m.remove_constraints("gone")
    m.remove_variables("gone")
    cost = (along("j", model.c) * x).sum() + spare.sum()
    if curvature:
        cost = curvature * ((x * x).sum() + x.sel(j=0, drop=True) * x.sel(j=1, drop=True)) + cost
    m.add_objective(cost if sense == "min" else -cost, sense=sense, scaling=scaling)
    return m


def numbers(m):
    parts = [m.variables[name].solution for name in m.variables]
    parts += [m.constraints[name].dual for name in m.constraints]
    return np.nan_to_num(np.concatenate([[m.objective.value], *parts]), nan=99)


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(("curvature", "scaling"), [(0, 1), (0.1, 1), (0.1, 4)])
def test_values_and_duals_are_those_of_highs(sense, curvature, scaling):
    ours, theirs = (stated(random_model(), sense, curvature, scaling) for _ in range(2))
    assert solve(ours) == (ours.status, ours.termination_condition) == ("ok", "optimal")
    theirs.solve("highs", io_api="direct", output_flag=False, qp_regularization_value=0)
    assert numbers(ours) == close(numbers(theirs))


def test_changes_are_seen_by_the_next_solve():
    m = linopy.Model()
    x = m.add_variables(name="x", lower=0)
    m.add_objective(2 * x)
    assert solve(m) == ("ok", "optimal") and m.objective.value == close(0)
    m.add_constraints(x <= np.inf)
    floor = m.add_constraints(x >= 3)
    solve(m)
    assert (x.solution.item(), floor.dual.item(), m.objective.value) == close((3, 2, 6))
    m.objective.sense = "max"
    assert solve(m) == ("warning", "unbounded")
    m.add_constraints(x <= 1)
    assert solve(m) == ("warning", "infeasible")
    assert np.isnan(m.objective.value) and "solution" not in x.data


def test_models_with_no_objective_or_nothing_at_all():
    m = linopy.Model()
    assert solve(m) == ("ok", "optimal")
    x = m.add_variables(name="x")
    m.add_constraints(2 * x == 3)
    assert solve(m) == ("ok", "optimal") and x.solution.item() == close(1.5)


@pytest.mark.parametrize("status", STOPS)
def test_a_solve_that_stops_short_is_not_optimal(status):
    condition = {"interrupted": "user_interrupt", "inaccurate": "suboptimal"}.get(status, status)
    assert solve(stated(random_model()), **STOPS[status])[1] == condition


def test_integers_are_refused_unless_relaxed_or_fixed():
    m = linopy.Model()
    count = m.add_variables(0, 2.5, name="count", integer=True)
    m.add_objective(-count)
    with pytest.raises(iipm.InputError, match="variable count is not continuous"):
        solve(m)
    count.relax()
    assert solve(m)[1] == "optimal" and m.objective.value == close(-2.5)
    count.unrelax()
    count.fix(2)
    assert solve(m)[1] == "optimal" and m.objective.value == close(-2)
    m.add_variables(2, 2, name="switched", semi_continuous=True)
    with pytest.raises(iipm.InputError, match="variable switched is not continuous"):
        solve(m)


def test_special_ordered_sets_are_refused():
    m = stated(random_model())
    m.add_sos_constraints(m.variables["x"], 1, "j")
    with pytest.raises(iipm.InputError, match="SOS"):
        solve(m)


def test_the_pypsa_example_has_the_plan_and_the_prices_of_highs():
    pytest.importorskip("pypsa")
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "energy_system.py"))
    ours, theirs = example["main"](), example["network"]()
    theirs.optimize(solver_name="highs", log_to_console=False, include_objective_constant=False)
    assert ours.objective == close(theirs.objective, 1e-8)
    assert ours.generators.p_nom_opt.to_numpy() == close(theirs.generators.p_nom_opt.to_numpy(), 1e-4)
    assert ours.global_constraints.mu.item() == close(theirs.global_constraints.mu.item(), 1e-4)
    prices = ours.buses_t.marginal_price.to_numpy()
    assert prices == close(theirs.buses_t.marginal_price.to_numpy(), 1e-4)
