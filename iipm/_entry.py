"""The way into a solve: a small problem's compiled methods first, and then the general one."""

from time import perf_counter
from typing import Any

import numpy as np

from ._core.errors import CutShortError
from ._core.model import OPTIMUM, ProblemData
from ._core.small import ACTIVE_SET, DENSE_INTERIOR, SmallSolver, small_solver
from ._runtime import log
from ._runtime.blas_threads import serial_blas_for
from ._runtime.bookkeeping import Run
from ._strategy.best_answer import PROVED
from ._strategy.restarts import DEFAULT_ITERATIONS, Search
from ._strategy.warm_start import WarmStarter
from .errors import InputError
from .problem import Problem
from .result import _HISTORY_ROW, Result, Status, Timings, _finish
from .settings import Settings

# The compiled methods keep no best iterate, so they run only where a limit is far off.
_AMPLE_ITERATIONS, _AMPLE_SECONDS = 100, 0.2

_FIXED_FIELDS = {
    way: {
        "status": Status.OPTIMAL,
        "message": PROVED[OPTIMUM][1],
        "method": method,
        "linear_algebra": algebra,
    }
    for way, method, algebra in (
        (ACTIVE_SET, "active-set", "dense Cholesky factor of P, and an updated factor of the working set"),
        (DENSE_INTERIOR, "predictor-corrector", "dense Cholesky factor of the reduced system"),
    )
}


class Memory:
    """What a Solver keeps from one solve to the next."""

    def __init__(self) -> None:
        self.small: SmallSolver | None = None
        self.starter = WarmStarter()


def checked(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be an iipm.Problem, not {type(problem).__name__}")
    return problem


def enter(problem: Problem, settings: Settings, memory: Memory | None = None, warm: bool = False) -> Result:
    data = problem._data
    if allows_small(settings):
        small = memory.small if memory else None
        if small is None or not small.takes(data):
            small = small_solver(data, settings.max_iterations)
            if memory:
                memory.small = small
        if small and (result := _solve_small(small, data, settings.tol, warm)):
            return result
    elif settings.verbose:
        log.note(repr(problem)[1:-1])
    with serial_blas_for(data.rows + data.columns):
        return _solve(data, settings, memory, warm)


def allows_small(settings: Settings) -> bool:
    method, _, iterations, seconds, _, verbose, callback = settings
    unwatched = method is None and callback is None and not verbose
    return unwatched and seconds >= _AMPLE_SECONDS and (iterations is None or iterations >= _AMPLE_ITERATIONS)


def small_result(way: int, found: tuple[Any, ...], seconds: float) -> Result:
    """`found` is as SmallSolver.solve gives it."""
    result = object.__new__(Result)
    fields = result.__dict__
    fields.update(_FIXED_FIELDS[way])
    (
        fields["x"], fields["y"], fields["s"], fields["objective"], fields["dual_objective"],
        fields["primal_error"], fields["dual_error"], fields["gap"], steps,
    ) = found  # fmt: skip
    history = fields["history"] = np.frombuffer(steps, _HISTORY_ROW)
    fields["iterations"] = len(history)
    fields["timings"] = tuple.__new__(Timings, (0.0, 0.0, seconds, 0.0, seconds))
    return result


def _solve_small(small: SmallSolver, data: ProblemData, tol: float, warm: bool) -> Result | None:
    started = perf_counter()
    if found := small.solve(data, tol, warm, ACTIVE_SET):
        return small_result(ACTIVE_SET, found, perf_counter() - started)
    if not small.tries_interior:
        return None
    with serial_blas_for(data.rows + data.columns):
        found = small.solve(data, tol, warm, DENSE_INTERIOR)
    return small_result(DENSE_INTERIOR, found, perf_counter() - started) if found else None


def _solve(data: ProblemData, settings: Settings, memory: Memory | None, warm: bool) -> Result:
    if settings.method is not None:
        from ._published.search import solve_published

        found = solve_published(data, settings)
        return _finish(found.run, *found.conclusion(), settings.method.name, **found.follower.counts())
    search = Search(data, Run(settings, DEFAULT_ITERATIONS))
    try:
        if memory is None:
            search.solve()
        else:
            memory.starter.solve(search, warm)
    except CutShortError:
        pass
    return _finish(search.run, *search.conclusion(), "predictor-corrector")
