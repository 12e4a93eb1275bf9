"""The status of a solve, and its records of steps, times and basis. `iipm.result` exports them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Status(StrEnum):
    """How a solve ended. Each member is also a string: its name in lower case.

    The first four are given only after a test on the user's own data. :doc:`/guide/statuses` has the exact
    promises.

    Attributes
    ----------
    OPTIMAL
        The errors are within the tolerance.
    PRIMAL_INFEASIBLE
        The constraints have no solution.
    DUAL_INFEASIBLE
        There is a direction in which the objective improves without limit.
    INACCURATE
        Progress stopped, within a looser tolerance.
    ITERATION_LIMIT, TIME_LIMIT
        That limit was reached.
    INTERRUPTED
        The callback or Ctrl-C stopped the solve.
    BOUND_EXCEEDED
        A published method found no solution within the size that it assumed.
    NUMERICAL_ERROR
        Progress stopped, short of the looser tolerance.

    Examples
    --------
    >>> status = iipm.solve(iipm.Problem.linear([1], [[1]], 2, None)).status
    >>> status == iipm.Status.OPTIMAL, status == "optimal"
    (True, True)
    """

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

    Attributes
    ----------
    iteration : int
        The number of steps so far, over all restarts.
    objective, dual_objective : float
        The values of the current primal and dual points.
    primal_error, dual_error, gap : float
        The iteration's own estimates of the relative errors.
    mu : float
        The mean product of a slack and its multiplier, or a published method's barrier parameter.
    step : float
        The share of the Newton step that was taken.
    nu, theta, proximity : float
        Quantities of the :doc:`published methods </guide/methods>`. They are NaN for the default one.
    seconds : float
        The time since the solve began.

    Examples
    --------
    >>> states = []
    >>> result = iipm.solve(iipm.read("examples/dispatch.mps"), callback=states.append)
    >>> states[0].iteration, states[-1].gap < states[0].gap
    (1, True)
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
    """The seconds that a solve spent in each phase, over all restarts.

    Attributes
    ----------
    presolve : float
        Reformulating and reducing the problem.
    setup : float
        Scaling, ordering and allocation.
    iterate : float
        The Newton steps.
    postsolve : float
        Mapping the answer back, and checking it.
    total : float
        The whole solve.

    Examples
    --------
    >>> timings = iipm.solve(iipm.read("examples/dispatch.mps")).timings
    >>> timings.iterate <= timings.total
    True
    """

    presolve: float
    setup: float
    iterate: float
    postsolve: float
    total: float


@dataclass(frozen=True, eq=False)
class Basis:
    """Where each variable and each row stands at a :doc:`vertex </guide/vertices>`.

    Each entry is 0 if it is basic, -1 at its lower bound, 1 at its upper bound, or 2 if it is free and at
    zero. As many are basic as there are rows.

    Attributes
    ----------
    columns : ndarray of int, shape (n,)
        For the variables.
    rows : ndarray of int, shape (m,)
        For the rows' values, Ax.
    pivots : int
        The number of exchanges that crossover made.

    Examples
    --------
    >>> basis = iipm.solve(iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2), vertex=True).basis
    >>> print(basis.columns, basis.rows)
    [1 0] [-1]
    """

    columns: NDArray[np.intc]
    rows: NDArray[np.intc]
    pivots: int = 0

    def __post_init__(self) -> None:
        for name in "columns", "rows":
            self.__dict__[name] = np.array(self.__dict__[name])
            self.__dict__[name].flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Basis, (self.columns, self.rows, self.pivots)
