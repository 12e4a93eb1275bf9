"""Solving a problem, once or again and again."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._core.small import SmallEntry
from ._entry import SMALL_RESULTS, checked, enter, solve_generally
from ._strategy.warm_start import WarmStarter
from .errors import InputError
from .problem import Problem, _wrap
from .result import Result
from .settings import Callback, Settings, check_settings

if TYPE_CHECKING:
    from .batch import Batch
    from .derivative import Derivative

__all__ = ["Solver", "solve"]


def solve(
    problem: Problem,
    method: Any = "auto",
    tol: float = 1e-8,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    callback: Callback | None = None,
    vertex: bool = False,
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
    vertex : bool, default False
        Whether to end at a :doc:`vertex </guide/vertices>` of a linear program, and give its `basis`. If
        none is found, the interior optimum is kept and the message says so.

    Returns
    -------
    :class:`Result`
        Look at its `status` first: a solve that finds no optimum raises no exception.

    Raises
    ------
    InputError
        If a setting has an invalid value, the method cannot take the problem, a vertex is asked of
        anything but a linear program, or the problem cannot fit in memory.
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
    settings = check_settings(method, tol, max_iterations, time_limit, threads, verbose, callback, vertex)
    return enter(problem, settings)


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
        self._begin(checked(problem), check_settings(**settings))

    def _begin(self, problem: Problem, settings: Settings) -> None:
        # An update of vectors changes only the data; the problem follows when it is asked for.
        self._problem, self._data, self._settings = problem, problem._data, settings
        self._small = SmallEntry(SMALL_RESULTS, settings)
        self._idle: list[WarmStarter] = []
        self._last: tuple[Any, Any] | None = None  # data and their result, or members and their batch

    @property
    def problem(self) -> Problem:
        """The current :class:`Problem`, with every update so far."""
        problem = self._problem = self._problem._with_data(self._data)
        return problem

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
        if (new := self._data.with_vectors(data)) is None:
            self._problem = self.problem._replace(**_given(data))
            new = self._problem._data
        self._data = new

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
        data = self._data
        if (result := self._small.solve(data, warm_start)) is None:
            # Taken out while in use, so that a concurrent call makes its own.
            try:
                starter = self._idle.pop()
            except IndexError:
                starter = WarmStarter()
            result = solve_generally(self._problem._with_data(data), self._settings, starter, warm_start)
            self._idle = [starter]
        self._last = data, result
        return result

    def solve_batch(self, **data: Any) -> Batch:
        """Solve many variants of the current problem, on all the solver's threads.

        The solver's own problem does not change. :doc:`/guide/batches` has the details.

        Parameters
        ----------
        **data
            Any items of :meth:`update`, each with a leading axis that has an entry for each member. The
            rest is shared. `A` and `P` may also be lists of sparse matrices. All members have the current
            problem's shape.

        Returns
        -------
        :class:`~iipm.batch.Batch`
            A member whose own data are not valid gets the status `numerical_error` and a message with the
            cause. The others are not affected.

        Raises
        ------
        InputError
            If no item is given, the form has no such item, or the shapes do not agree.

        Examples
        --------
        >>> solver = iipm.Solver(iipm.Problem.linear([0], None, None, None, P=[[2]]))
        >>> solver.solve_batch(c=[[-2], [-4], [6]]).x.round(4).tolist()
        [[1.0], [2.0], [0.0]]
        """
        from ._members import Members
        from .batch import _solve_members

        members = Members(self.problem, _given(data), self._settings.threads)
        if not members.items:
            raise InputError("solve_batch needs at least one item with a leading axis, such as c")
        batch = _solve_members(members, self._settings)
        self._last = members, batch
        return batch

    def derivative(self) -> Derivative:
        """The derivative of the last solve or batch. Later updates and solves leave it as it is.

        Returns
        -------
        :class:`~iipm.derivative.Derivative`
            In a batch, a member that has no optimum has a derivative of zero, and is flagged.

        Raises
        ------
        InputError
            If nothing has been solved yet, or a single solve ended neither `optimal` nor `inaccurate`.

        Examples
        --------
        >>> solver = iipm.Solver(iipm.Problem.linear([-2], None, None, None, P=[[2]]))
        >>> _ = solver.solve()
        >>> solver.derivative().forward(c=[1]).x.round(4)
        array([-0.5])
        """
        from ._members import Members
        from .derivative import Derivative

        if self._last is None:
            raise InputError("there is nothing to differentiate: call solve or solve_batch first")
        given, found = self._last
        if isinstance(found, Result):
            if found.status not in ("optimal", "inaccurate"):
                raise InputError(f"the last solve ended {found.status}, so it has no derivative")
            given = Members(_wrap(given, None, None), {})
        vectors = tuple(map(np.atleast_2d, (found.x, found.y, found.s)))
        return Derivative(given, vectors, np.atleast_1d(found.status), self._settings)

    def __getstate__(self) -> dict[str, Any]:
        return {"problem": self.problem, "settings": self._settings._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._begin(state["problem"], Settings(**state["settings"]))


def _given(data: dict[str, Any]) -> dict[str, Any]:
    return {name: item for name, item in data.items() if item is not None}
