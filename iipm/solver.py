"""Solving a problem."""

from typing import Any

from . import _log
from ._default import DEFAULT_ITERATIONS, Search
from ._machine import serial_blas
from ._run import Run
from .errors import InputError
from .problem import Problem
from .result import Result
from .settings import Callback, Settings, check_settings

__all__ = ["solve"]

# With fewer rows and columns than this, no matrix is large enough for BLAS to start threads.
_BLAS_FROM = 48


def solve(
    problem: Problem,
    method: Any = "auto",
    tol: float = 1e-8,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Find an optimum, or a certificate that there is none.

    Args:
        method: "auto", or a published method: its name, or an instance from `iipm.methods`.
        tol: The bound on the relative primal and dual residuals and on the relative gap.
        max_iterations: Newton steps, over all restarts. The method chooses when None.
        time_limit: Seconds, setup included. It is checked between phases and after each step.
        threads: The most threads to use; all cores when None. Small problems use one.
        verbose: Print a line for each step.
        callback: Called with an `Iteration` after each step. Return True to stop.

    Raises:
        InputError: A setting is invalid, or the problem cannot fit in memory.
        KeyboardInterrupt: On Ctrl-C; its `result` attribute holds the best iterate.
    """
    settings = check_settings(method, tol, max_iterations, time_limit, threads, verbose, callback)
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be an iipm.Problem, not {type(problem).__name__}")
    if verbose:
        _log.note(repr(problem)[1:-1])
    if problem._statement.rows + problem._statement.columns < _BLAS_FROM:
        return _solve(problem, settings)
    with serial_blas:
        return _solve(problem, settings)


def _solve(problem: Problem, settings: Settings) -> Result:
    search = Search(problem._statement, Run(settings, DEFAULT_ITERATIONS))
    search.solve()
    return search.result()
