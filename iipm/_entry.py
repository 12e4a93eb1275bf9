"""The way into a solve: a small problem's compiled methods first, and then the general one."""

import dataclasses
from typing import Any

from ._core.errors import CutShortError
from ._core.model import OPTIMUM, ProblemData
from ._core.small import ACTIVE_SET, DENSE_INTERIOR, Results, SmallEntry
from ._runtime import log
from ._runtime.blas_threads import serial_blas_for
from ._runtime.bookkeeping import Run
from ._strategy.best_answer import PROVED
from ._strategy.restarts import DEFAULT_ITERATIONS, Search
from ._strategy.vertex import find_vertex, is_linear_program
from ._strategy.warm_start import WarmStarter
from .errors import InputError
from .problem import Problem
from .result import _HISTORY_ROW, Result, Status, Timings, _finish
from .settings import Settings

_OPTIMAL = dict.fromkeys(field.name for field in dataclasses.fields(Result))
_OPTIMAL |= {"status": Status.OPTIMAL, "message": PROVED[OPTIMUM][1]}
_FIXED_FIELDS = {
    way: _OPTIMAL | {"method": method, "linear_algebra": algebra}
    for way, method, algebra in (
        (ACTIVE_SET, "active-set", "dense Cholesky factor of P, and an updated factor of the working set"),
        (DENSE_INTERIOR, "predictor-corrector", "dense Cholesky factor of the reduced system"),
    )
}
SMALL_RESULTS = Results(Result, Timings, _HISTORY_ROW, _FIXED_FIELDS, serial_blas_for)


def checked(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be an iipm.Problem, not {type(problem).__name__}")
    return problem


def enter(problem: Problem, settings: Settings) -> Result:
    data = checked(problem)._data
    return SmallEntry(SMALL_RESULTS, settings).solve(data, False) or solve_generally(problem, settings)


def solve_generally(
    problem: Problem, settings: Settings, starter: WarmStarter | None = None, warm: bool = False
) -> Result:
    data = problem._data
    if settings.vertex and not is_linear_program(data):
        raise InputError("vertex is for linear programs: with no P, and only Zero, Nonnegative or Free cones")
    if settings.verbose:
        log.note(repr(problem)[1:-1])
    with serial_blas_for(data.rows + data.columns):
        return _solve(data, settings, starter, warm)


def _solve(data: ProblemData, settings: Settings, starter: WarmStarter | None, warm: bool) -> Result:
    if settings.method is not None:
        from ._published.search import solve_published

        found = solve_published(data, settings)
        return _conclude(found, settings.method.name, **found.follower.counts())
    search = Search(data, Run(settings, DEFAULT_ITERATIONS))
    try:
        if starter is None:
            search.solve()
        else:
            starter.solve(search, warm)
    except CutShortError:
        pass
    return _conclude(search, "predictor-corrector")


def _conclude(search: Search, method: str, **extra: Any) -> Result:
    run, (status, message, answer) = search.run, search.conclusion()
    vertex = search.vertex if search.vertex and search.vertex.answer is answer else None
    if run.settings.vertex and status == Status.OPTIMAL:
        if vertex := vertex or find_vertex(search.data, run, answer):
            answer, extra["basis"] = vertex
        else:
            cause = "was cut short" if run.monitor.cut_short() else "found no vertex that passes the check"
            message += f". Crossover {cause}, so this is the interior optimum, and has no basis"
    return _finish(run, status, message + ", at a vertex" * bool(vertex), answer, method, **extra)
