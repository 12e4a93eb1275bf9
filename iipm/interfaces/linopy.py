"""iipm for linopy, and so for PyPSA: `solve(model)` in place of `model.solve()`."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Problem
from ..result import Status
from ._bounds import Vector
from ._linear import has_point, refuse_integers, solve_priced

try:
    from linopy import Model, constants

    _assign_result = Model.assign_result
except (ImportError, AttributeError) as error:
    raise ImportError("this interface needs linopy 0.10 or later: install iipm's `linopy` extra") from error

__all__ = ["solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.PRIMAL_INFEASIBLE: "infeasible",
    Status.DUAL_INFEASIBLE: "unbounded",
    Status.INACCURATE: "suboptimal",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
}


def solve(model: Any, **settings: Any) -> tuple[str, str]:
    """Solve a linopy model, and fill in its status, objective value, solution and duals.

    Parameters
    ----------
    model : linopy.Model
        An LP or a convex QP.
    **settings
        Those of :func:`iipm.solve`.

    Returns
    -------
    tuple of str
        linopy's status and termination condition, as from `model.solve`. A solve that meets a limit has
        the status "ok" too, so test for the condition "optimal".

    Raises
    ------
    InputError
        If the model is not continuous and convex, or a setting is unknown or invalid.
    """
    if len(model.variables.sos) or len(model.indicator_constraints):
        raise InputError("the model has SOS or indicator constraints, and iipm has no integers")
    matrices = model.matrices
    result, duals, _, _ = solve_priced(_translate(model, matrices), settings)
    status = constants.Status.from_termination_condition(_CONDITIONS.get(result.status, "error"))
    status.legacy_status = result.message
    solution = constants.Solution()
    if has_point(result) and status.is_ok:
        solution.primal = _by_label(result.x, matrices.vlabels, model.variables)
        solution.dual = _by_label(duals, matrices.clabels, model.constraints)
        solution.objective = result.objective
    model.solver = None
    model.reset_solution()
    return _assign_result(model, constants.Result(status, solution, solver_name="iipm"))


def _translate(model: Any, matrices: Any) -> Problem:
    refuse_integers(
        matrices.vtypes != "C",
        np.where(matrices.vtypes == "S", 0, matrices.lb),  # a semi-continuous variable may also be 0
        matrices.ub,
        lambda place: model.variables.get_name_by_label(int(matrices.vlabels[place])),
        "fix it, or relax it with `model.variables.relax()`",
    )
    lower = np.where(matrices.sense == "<", -np.inf, matrices.b)
    upper = np.where(matrices.sense == ">", np.inf, matrices.b)
    return Problem.linear(
        matrices.c,
        matrices.A,
        lower,
        upper,
        matrices.lb,
        matrices.ub,
        matrices.Q,
        maximize=model.sense == "max",
    )


def _by_label(values: Vector, labels: Any, groups: Any) -> Vector:
    """The labels of masked and removed entries get NaN."""
    spread = np.full(max((group.range[1] for _, group in groups.items()), default=0), np.nan)
    spread[labels] = values
    return spread
