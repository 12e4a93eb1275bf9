"""Problems of one structure, solved together."""

import operator
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core.small import FIGURES, UNSOLVED, SmallEntry
from ._entry import SMALL_RESULTS
from ._many import Tasks, failure, solve_in_threads
from ._members import Members
from ._runtime.blas_threads import serial_blas
from .errors import InputError
from .result import Result, Status
from .settings import Settings

__all__ = ["Batch"]


class Batch:
    """What :meth:`iipm.Solver.solve_batch` returns: read-only arrays with a row for each member.

    `batch[k]` is member k's :class:`~iipm.Result`, and `len(batch)` is their number. A member that the
    compiled methods solved keeps no `history`, and its `timings` are the mean of all such members.

    Attributes
    ----------
    x, y, s : ndarray
        As in a :class:`~iipm.Result`, stacked.
    objective : ndarray
        Each member's objective.
    status : ndarray of :class:`~iipm.Status`
        Each member's status. `batch.status == "optimal"` gives an array of booleans.

    Examples
    --------
    >>> solver = iipm.Solver(iipm.Problem.linear([1], [[1]], 0, None, upper=2))
    >>> batch = solver.solve_batch(row_lower=[[1], [3]])
    >>> print(*batch.status, round(batch[0].objective, 4))
    optimal primal_infeasible 1.0
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: NDArray[np.float64]
    status: NDArray[Any]
    _figures: NDArray[np.float64]
    _seconds: float
    _general: dict[int, Result]

    def __len__(self) -> int:
        return len(self.status)

    def __getitem__(self, member: int) -> Result:
        k = range(len(self))[operator.index(member)]
        if k in self._general:
            return self._general[k]
        figures = self._figures[k].tolist()
        return SMALL_RESULTS.of_member(self.x[k], self.y[k], self.s[k], figures, self._seconds)

    def __iter__(self) -> Iterator[Result]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Batch: {np.sum(self.status == Status.OPTIMAL)} of {len(self)} optimal>"


def _solve_members(members: Members, settings: Settings) -> Batch:
    count, (m, n) = members.count, members.problem.shape
    batch = object.__new__(Batch)
    batch.x, batch.y = np.empty((count, n)), np.empty((count, m))
    batch.s = np.empty((count, m if members.problem.form == "inequality" else n))
    batch._figures, started = np.zeros((count, FIGURES)), perf_counter()
    allowed = SmallEntry(SMALL_RESULTS, settings).allowed
    if allowed and (compiled := members.stack(batch.x, batch.y, batch.s, settings)):
        stack, plain = compiled
        with serial_blas:
            for first, end in members.shares():
                stack.solve(first, end, plain, batch._figures)
    batch._seconds = (perf_counter() - started) / max(count, 1)
    batch.objective, batch.status = batch._figures[:, 2].copy(), np.empty(count, object)
    batch.status.fill(Status.OPTIMAL)
    batch._general = _solve_generally(members, np.flatnonzero(batch._figures[:, 0] == UNSOLVED), settings)
    for k, result in batch._general.items():
        batch.x[k], batch.y[k], batch.s[k] = result.x, result.y, result.s
        batch.objective[k], batch.status[k] = result.objective, result.status
    for array in batch.x, batch.y, batch.s, batch.objective, batch.status:
        array.flags.writeable = False
    return batch


def _solve_generally(members: Members, places: NDArray[np.intp], settings: Settings) -> dict[int, Any]:
    problems, refused = {}, {}
    for k in places.tolist():
        try:
            problems[k] = members[k]
        except InputError as error:
            refused[k] = failure(error, members.problem)
    tasks = Tasks(list(problems.values()))
    if problems:
        solve_in_threads(tasks, settings)
    return dict(zip(problems, tasks.results, strict=True)) | refused
