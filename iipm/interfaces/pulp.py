"""iipm as a PuLP solver: `problem.solve(IIPM(**settings))`."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Problem
from ..result import Status
from ._linear import Answer, has_point, limits, refuse_integers, refusing_as, solve_priced, stacked

try:
    import pulp
except ImportError as error:
    raise ImportError("this interface needs PuLP: install iipm's `pulp` extra") from error

__all__ = ["IIPM"]

# Version 4 returns statistics in place of a code, and has more statuses. Version 3 has the first three.
_VERSION_4 = hasattr(pulp, "LpSolveStatus")
_STATUS = {
    Status.OPTIMAL: "Optimal",
    Status.PRIMAL_INFEASIBLE: "Infeasible",
    Status.DUAL_INFEASIBLE: "Unbounded",
    Status.INACCURATE: "Stopped",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.TIME_LIMIT: "TimeLimit",
    Status.INTERRUPTED: "Interrupted",
}


class _RefusedError(InputError, pulp.PulpSolverError):
    pass


class IIPM(pulp.LpSolver):
    """A solver for PuLP's continuous models. After a solve, `problem.solverModel` is the `iipm.Result`.

    Parameters
    ----------
    mip : bool, default True
        With False, integer variables are relaxed. Otherwise they are refused.
    msg : bool, default True
        Whether to print the log.
    timeLimit : float, optional
        The most seconds.
    **settings
        Those of :func:`iipm.solve`. They take precedence over `msg` and `timeLimit`.

    Raises
    ------
    InputError
        From `problem.solve`, if the model or a setting is refused. It is also a `PulpSolverError`.
    """

    name = "IIPM"

    def __init__(
        self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **settings: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        self.optionsDict = settings

    def available(self) -> bool:
        return True

    def copy(self) -> IIPM:
        twin = copy.copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def actualSolve(self, lp: Any, **settings: Any) -> Any:
        start = pulp.apis.core.clocks() if _VERSION_4 else None
        settings = {"verbose": self.msg, "time_limit": self.timeLimit} | self.optionsDict | settings
        variables = lp.variables()
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        with refusing_as(_RefusedError):
            problem = self._translate(lp, variables, constraints)
            answer = solve_priced(problem, settings)
        _assign(problem, answer, variables, constraints)
        lp.solverModel = answer.result
        name = _STATUS.get(answer.result.status, "NumericalError")
        if _VERSION_4:
            return self.buildStats(lp, pulp.LpSolveStatus[name], answer.feasible, start=start)
        status = getattr(pulp, f"LpStatus{name}", pulp.LpStatusNotSolved)
        stopped_feasible = status == pulp.LpStatusNotSolved and answer.feasible
        lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if stopped_feasible else None)
        return status

    def _translate(self, lp: Any, variables: list[Any], constraints: list[Any]) -> Problem:
        lower, upper = limits([(variable.lowBound, variable.upBound) for variable in variables])
        if self.mip:
            if lp.has_sos() if _VERSION_4 else lp.sos1 or lp.sos2:
                raise InputError("the model has SOS constraints, and iipm has no integers")
            integers = [variable.cat != pulp.LpContinuous for variable in variables]
            advice = "IIPM(mip=False) solves the relaxation"
            refuse_integers(integers, lower, upper, lambda place: variables[place].name, advice)
        # A variable's hash is its identity; `==` would make a constraint.
        column = {hash(variable): place for place, variable in enumerate(variables)}
        terms = [expression.items() for expression in (lp.objective, *constraints)]
        rows = [([column[hash(one)] for one, _ in row], [value for _, value in row]) for row in terms]
        return Problem.linear(
            stacked(rows[:1], len(variables)).toarray()[0],
            stacked(rows[1:], len(variables)),
            *limits([(constraint.getLb(), constraint.getUb()) for constraint in constraints]),
            lower,
            upper,
            offset=lp.objective.constant,
            maximize=lp.sense == pulp.LpMaximize,
        )


def _assign(problem: Problem, answer: Answer, variables: list[Any], constraints: list[Any]) -> None:
    """Without a point, the values of an earlier solve are erased. A slack is the side minus the row."""
    x = answer.result.x
    slacks = -np.array([constraint.constant for constraint in constraints]) - problem.A @ x
    for owners, field, values in (
        (variables, "varValue", x),
        (variables, "dj", answer.reduced_costs),
        (constraints, "pi", answer.duals),
        (constraints, "slack", slacks),
    ):
        known = values.tolist() if has_point(answer.result) else [None] * len(owners)
        for owner, value in zip(owners, known, strict=True):
            setattr(owner, field, value)


if hasattr(pulp, "addSolver"):
    pulp.addSolver(IIPM)
