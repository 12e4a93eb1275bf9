"""What the plug-ins share: the linear form from named terms, refusals, and answers with prices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse, vstack

from ..errors import InputError
from ..problem import Problem
from ..result import Result, Status
from ..settings import check_settings
from ..solver import solve
from ._bounds import Vector


class Answer(NamedTuple):
    """A result, with the rates at which the optimum changes as a row's limit or a variable's bound rises."""

    result: Result
    duals: Vector
    reduced_costs: Vector
    feasible: bool


def has_point(result: Result) -> bool:
    """Whether `x` is an optimum or the best iterate, and not a ray or NaN."""
    return result.status not in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)


def solve_priced(
    problem: Problem,
    settings: dict[str, Any],
    multipliers: Callable[[Result], tuple[Vector, Vector]] = lambda result: (result.y, result.s),
) -> Answer:
    """For a problem in another form, `multipliers` gives those of the linear form that it stands for."""
    tol = check_settings(**settings).tol
    result = solve(problem, **settings)
    y, s = multipliers(result)
    sign = -1.0 if problem.maximize else 1.0
    return Answer(result, sign * y + 0.0, sign * s + 0.0, has_point(result) and result.primal_error <= tol)


def stacked(rows: Sequence[tuple[Sequence[int], Sequence[float]]], columns: int) -> csr_array:
    """A matrix from the columns and the values of each of its rows."""
    starts = np.cumsum([0, *(len(places) for places, _ in rows)])
    places = np.fromiter((place for row, _ in rows for place in row), np.intp)
    values = np.fromiter((value for _, row in rows for value in row), float)
    return csr_array((values, places, starts), shape=(len(rows), columns))


def one_above(upper: Any, lower: Any) -> Any:
    """The rows of two matrices, dense or sparse. None has no rows."""
    if upper is None or lower is None:
        return lower if upper is None else upper
    if upper.shape[0] == 0 or lower.shape[0] == 0:
        return upper if upper.shape[0] else lower
    if issparse(upper) or issparse(lower):
        return vstack([csr_array(upper), csr_array(lower)])
    return np.vstack([upper, lower])


def limits(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    """The lower and the upper limits, with None as no limit."""
    lower = [-np.inf if low is None else low for low, _ in pairs]
    upper = [np.inf if high is None else high for _, high in pairs]
    return np.array(lower, float), np.array(upper, float)


def refuse_integers(
    discrete: ArrayLike, lower: Vector, upper: Vector, name: Callable[[int], str], advice: str
) -> None:
    """One whose bounds fix it at a whole number may stay: that is how users get the prices of a MIP."""
    places = np.flatnonzero(np.array(discrete, bool) & ((lower != upper) | (lower != np.round(lower))))
    if len(places):
        raise InputError(f"variable {name(places[0])} is not continuous, and iipm has no integers; {advice}")


@contextmanager
def refusing_as(kind: type[InputError]) -> Iterator[None]:
    """`kind` is also the library's own exception, so that a caller may catch either."""
    try:
        yield
    except InputError as error:
        raise kind(str(error)) from None
