"""What a solve returns."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._core.model import Answer
from ._records import Basis, Iteration, Status, Timings
from ._runtime import log
from ._runtime.bookkeeping import Run, Vectors
from .errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .problem import Problem

__all__ = ["Basis", "Iteration", "Result", "Status", "Timings"]


# Defined below the solver, which fills them in; but this is the name that users and pickles know.
Basis.__module__ = Iteration.__module__ = Status.__module__ = Timings.__module__ = __name__

_HISTORY_ROW = np.dtype([(name, "i8" if name == "iteration" else "f8") for name in Iteration._fields])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The outcome of a solve. It is immutable, its arrays are read-only, and `print` gives a summary.

    :doc:`/guide/problems` gives the signs of the vectors. Those that a certificate does not use are NaN.

    Attributes
    ----------
    status : :class:`Status`
        How the solve ended.
    message : str
        The same, as a sentence.
    x : ndarray
        The variables. With `dual_infeasible`, a direction in which the objective improves without limit.
    y : ndarray
        A multiplier for each row. With `primal_infeasible`, the certificate.
    s : ndarray
        A reduced cost for each variable; in the inequality form, a slack for each row.
    objective, dual_objective : float
        The primal and dual values, with the offset. They are infinite for a certificate.
    primal_error, dual_error, gap : float
        The :doc:`three relative errors </guide/statuses>`, measured on the problem's own data.
    iterations : int
        The number of Newton steps, over all restarts; or of the active-set method's steps.
    history : structured ndarray
        A row for each step, with the fields of :class:`~iipm.result.Iteration`.
    timings : :class:`~iipm.result.Timings`
        The seconds in each phase.
    method : str
        The name of the method that ran.
    linear_algebra : str
        A description of the Newton system and its factor.
    main_iterations : int or None
        For a published method, the number of updates of μ.
    iteration_bound : float or None
        For a published method, its theorem's bound on `iterations`.
    basis : :class:`~iipm.result.Basis` or None
        With `vertex=True`, that of the vertex, if one was found.

    Examples
    --------
    >>> result = iipm.solve(iipm.read("examples/dispatch.mps"))
    >>> print(result.status, round(result.objective))
    optimal 71505
    >>> len(result.history["gap"]) == result.iterations
    True
    """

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
    basis: Basis | None = None

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the errors and the step lengths against the Newton steps.

        Parameters
        ----------
        path : str or path-like, optional
            Where to save the figure, in the format that the extension names. Without a path, it becomes
            pyplot's current figure, ready for `pyplot.show()`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Raises
        ------
        ImportError
            If matplotlib, the `plot` extra, is not installed.

        Examples
        --------
        >>> result = iipm.solve(iipm.read("examples/dispatch.mps"))
        >>> figure = result.plot("convergence.png")
        """
        from ._reports.plot import plot

        title = f"{self.status} after {self.iterations} steps ({self.method})"
        if np.isfinite(self.objective):
            title += f", objective {self.objective:.8g}"
        return plot(self.history, title, path)

    def explain(self, problem: Problem, limit: int | None = 10) -> str:
        """Name the few constraints that make `problem` infeasible, or the variables that make it unbounded.

        A certificate from an interior-point method involves every constraint that could take part in one,
        so an auxiliary problem is solved to thin it out. Those that weigh almost nothing are left out. So
        where a model is only just infeasible, the listed constraints alone may be met by values of 1e8 or
        more.

        Parameters
        ----------
        problem : :class:`Problem`
            The problem that was solved. Its names are used, or else positions counted from 0.
        limit : int or None, default 10
            The most entries to list. None lists all.

        Returns
        -------
        str
            A heading, then a line for each constraint or variable, the heaviest in the certificate first.
            A second-order or semidefinite cone is one entry. For an unbounded problem, each line gives
            the relative rate at which its variable moves.

        Raises
        ------
        InputError
            If the status is neither `primal_infeasible` nor `dual_infeasible`, or the problem has another
            shape than the result.

        Examples
        --------
        >>> problem = iipm.Problem.linear([1], [[2]], 5, None, upper=1, row_names=["order"])
        >>> print(iipm.solve(problem).explain(problem))
        The proof that there is no solution rests on these constraints:
          row 'order' >= 5
          variable 0 <= 1
        """
        from ._reports.explain import explain

        return explain(problem, self.status, self.x, self.y, self.timings.total, limit)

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


def _positions_of(problem: Problem, result: Result) -> NDArray[np.intc]:
    """Its basis, the columns before the rows."""
    if not isinstance(result, Result):
        raise InputError(f"result must be an iipm.Result, not {type(result).__name__}")
    if (basis := result.basis) is None:
        raise InputError("the result has no basis: only an optimum from vertex=True has one")
    positions, shape = np.concatenate([basis.columns, basis.rows]), (len(basis.rows), len(basis.columns))
    if not shape == problem.shape == (len(result.y), len(result.x)) or np.sum(positions == 0) != shape[0]:
        raise InputError("the result's basis is not one of this problem")
    return positions.astype(np.intc)


def _finish(
    run: Run, status: Status, message: str, answer: Answer | Vectors, method: str, **extra: Any
) -> Result:
    """The result. Raises what the callback or Ctrl-C raised; the latter carries the result."""
    monitor, timings = run.monitor, run.timings()
    # Not Result(...): a frozen dataclass takes as long to initialise as a tiny problem takes to solve.
    result = object.__new__(Result)
    result.__dict__.update(
        status=status,
        message=message,
        x=answer.x,
        y=answer.y,
        s=answer.s,
        objective=answer.objective,
        dual_objective=answer.dual_objective,
        primal_error=answer.primal_error,
        dual_error=answer.dual_error,
        gap=answer.gap,
        iterations=monitor.iterations,
        history=np.frombuffer(monitor.history(), _HISTORY_ROW),
        timings=timings,
        method=method,
        linear_algebra=run.linear_algebra,
        **extra,
    )
    if run.settings.verbose:
        log.note(str(result))
    if monitor.exception is not None:
        if isinstance(monitor.exception, KeyboardInterrupt):
            monitor.exception.__dict__["result"] = result
        raise monitor.exception
    return result
