"""What a solve returns."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .problem import Problem

__all__ = ["Iteration", "Result", "Status", "Timings"]


class Status(StrEnum):
    """How a solve ended. The first four are given only after a test on the user's own data."""

    OPTIMAL = "optimal"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    DUAL_INFEASIBLE = "dual_infeasible"
    INACCURATE = "inaccurate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    BOUND_EXCEEDED = "bound_exceeded"
    NUMERICAL_ERROR = "numerical_error"


class Iteration(NamedTuple):
    """The state after one Newton step: what a callback gets, and the fields of `Result.history`.

    The errors are the iteration's own estimates. `nu`, `theta` and `proximity` belong to the published
    methods, and are NaN for the default one.
    """

    iteration: int
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    mu: float
    step: float
    nu: float
    theta: float
    proximity: float
    seconds: float


class Timings(NamedTuple):
    """Seconds in each phase. Setup is scaling, ordering and allocation; postsolve includes the check."""

    presolve: float
    setup: float
    iterate: float
    postsolve: float
    total: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The outcome of a solve. Arrays are read-only; vectors that a certificate does not use are NaN."""

    status: Status
    message: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    iterations: int
    history: NDArray[np.void]
    timings: Timings
    method: str
    linear_algebra: str
    main_iterations: int | None = None
    iteration_bound: float | None = None

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the errors and the step lengths against the Newton steps. Needs the `plot` extra.

        With a path the figure is saved there; without one it is pyplot's current figure.
        """
        from ._plot import plot

        return plot(self, path)

    def explain(self, problem: Problem, limit: int | None = 10) -> str:
        """Name the few constraints that make `problem` infeasible, or the variables that make it unbounded.

        An auxiliary problem is solved to thin the certificate. At most `limit` are listed, heaviest first.
        """
        from ._explain import explain

        return explain(problem, self, limit)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective:.10g}, {self.iterations} iterations>"

    def __str__(self) -> str:
        steps = f"{self.iterations} ({self.method})"
        if self.iteration_bound is not None:
            steps += f", of at most {self.iteration_bound:.0f} by the method's theorem"
        phases = ", ".join(f"{name} {seconds:.3g}" for name, seconds in self.timings._asdict().items())
        errors = {"primal": self.primal_error, "dual": self.dual_error, "gap": self.gap}
        lines = {
            "status": f"{self.status}: {self.message}",
            "objective": f"{self.objective:.10g} (dual {self.dual_objective:.10g})",
            "errors": ", ".join(f"{name} {error:.1e}" for name, error in errors.items() if error == error),
            "iterations": steps,
            "linear algebra": self.linear_algebra,
            "seconds": phases,
        }
        return "\n".join(f"{name:<16}{text}" for name, text in lines.items() if text)
