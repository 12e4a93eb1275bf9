"""Solving a problem, once or again and again."""

from typing import Any

from ._core.errors import CutShortError
from ._runtime import log
from ._runtime.blas_threads import serial_blas
from ._runtime.bookkeeping import Run
from ._strategy.restarts import DEFAULT_ITERATIONS, Search
from ._strategy.warm_start import WarmStarter
from .errors import InputError
from .problem import Problem
from .result import Result, _finish
from .settings import Callback, Settings, check_settings

__all__ = ["Solver", "solve"]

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

    Parameters
    ----------
    problem : :class:`Problem`
        The problem to solve.
    method : str or method instance, default "auto"
        "auto" is the default predictor-corrector. The :doc:`published methods </guide/methods>` are
        "large-update", "darvay", "full-nt", "self-regular" and "one-step", or an instance from
        :doc:`iipm.methods </reference/methods>`.
    tol : float, default 1e-8
        The bound on the :doc:`three relative errors </guide/statuses>` of an optimum. Between 0 and 1.
    max_iterations : int, optional
        The most Newton steps, over all restarts. By default it is 1,000 for "auto", and the theorem's
        bound plus 2 for a published method.
    time_limit : float, optional
        The most seconds, setup included. It is checked between phases, during the ordering and after each
        step.
    threads : int, optional
        The most threads to use. By default, all cores, or fewer if a container's quota or
        `OMP_NUM_THREADS` says so. A small problem uses one.
    verbose : bool, default False
        Whether to print a line for each step, and a summary.
    callback : callable, optional
        Called with an :class:`~iipm.result.Iteration` after each step. If it returns a true value, the
        solve stops with the status `interrupted`. An exception from it is passed on.

    Returns
    -------
    :class:`Result`
        Look at its `status` first: a solve that finds no optimum raises no exception.

    Raises
    ------
    InputError
        If a setting has an invalid value, the method cannot take the problem, or the problem cannot fit
        in memory.
    KeyboardInterrupt
        On Ctrl-C. Its `result` attribute holds the best iterate.

    Examples
    --------
    Minimise x₁ + 2x₂ subject to x₁ + x₂ ≥ 3 and 0 ≤ x ≤ 2:

    >>> problem = iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2)
    >>> result = iipm.solve(problem, time_limit=10)
    >>> print(result.status, result.x.round(4), result.y.round(4))
    optimal [2. 1.] [2.]
    """
    settings = check_settings(method, tol, max_iterations, time_limit, threads, verbose, callback)
    return _enter(_checked(problem), settings, None, False)


class Solver:
    """Solve a problem again and again as its data change.

    A solver keeps the ordering, the workspace and the last optimum, as far as each change allows, and
    does not presolve. :doc:`/guide/solving` has the details. A pickled solver keeps its problem and
    settings, and starts from scratch.

    Parameters
    ----------
    problem : :class:`Problem`
        The first problem. Updates leave this object as it is.
    **settings
        Those of :func:`iipm.solve`, for every solve.

    Raises
    ------
    InputError
        If `problem` is not a `Problem`, or a setting is unknown or invalid.

    Examples
    --------
    >>> solver = iipm.Solver(iipm.Problem.linear([1, 2], [[1, 1]], 3, None, upper=2))
    >>> solver.solve().x.round(4)
    array([2., 1.])
    >>> solver.update(c=[2, 1])
    >>> solver.solve().x.round(4)
    array([1., 2.])
    """

    def __init__(self, problem: Problem, **settings: Any) -> None:
        self._problem = _checked(problem)
        self._settings = check_settings(**settings)
        self._idle: list[WarmStarter] = []

    @property
    def problem(self) -> Problem:
        """The current :class:`Problem`, with every update so far."""
        return self._problem

    def update(self, **data: Any) -> None:
        """Replace some of the problem's data.

        Parameters
        ----------
        **data
            Any of `c`, `A`, `P` and `offset`. In the linear form, also `row_lower`, `row_upper`, `lower`
            and `upper`; in the other forms, `b` and `cones`. Each is given whole, as to the problem's
            constructor, and the sparsity pattern may change. None leaves an item as it is, so to remove a
            bound, pass infinity.

        Raises
        ------
        InputError
            If the form has no such item, or the new data are not valid. Nothing has then changed.

        Examples
        --------
        >>> solver = iipm.Solver(iipm.Problem.linear([1, 2], [[1, 1]], 3, None))
        >>> solver.update(row_lower=5, upper=[4, 4])
        >>> solver.problem.row_lower
        array([5.])
        """
        self._problem = self._problem._replace(
            **{name: item for name, item in data.items() if item is not None}
        )

    def solve(self, warm_start: bool = True) -> Result:
        """Solve the current problem.

        Parameters
        ----------
        warm_start : bool, default True
            Whether to start near the last optimum, if there is one. A warm start that proves slow is
            given up for a start from scratch.

        Returns
        -------
        :class:`Result`
            As from :func:`iipm.solve`, which also lists the exceptions.
        """
        # Taken out while in use, so that a concurrent call makes its own.
        try:
            starter = self._idle.pop()
        except IndexError:
            starter = WarmStarter()
        result = _enter(self._problem, self._settings, starter, warm_start)
        self._idle[:] = [starter]
        return result

    def __getstate__(self) -> dict[str, Any]:
        return {"problem": self._problem, "settings": self._settings._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._problem, self._settings, self._idle = state["problem"], Settings(**state["settings"]), []


def _checked(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be an iipm.Problem, not {type(problem).__name__}")
    return problem


def _enter(problem: Problem, settings: Settings, starter: WarmStarter | None, warm_start: bool) -> Result:
    if settings.verbose:
        log.note(repr(problem)[1:-1])
    if problem._data.rows + problem._data.columns < _BLAS_FROM:
        return _solve(problem, settings, starter, warm_start)
    with serial_blas:
        return _solve(problem, settings, starter, warm_start)


def _solve(problem: Problem, settings: Settings, starter: WarmStarter | None, warm_start: bool) -> Result:
    if settings.method is not None:
        from ._published.search import solve_published

        found = solve_published(problem._data, settings)
        return _finish(found.run, *found.conclusion(), settings.method.name, **found.follower.counts())
    search = Search(problem._data, Run(settings, DEFAULT_ITERATIONS))
    try:
        if starter is None:
            search.solve()
        else:
            starter.solve(search, warm_start)
    except CutShortError:
        pass
    return _finish(search.run, *search.conclusion(), "predictor-corrector")
