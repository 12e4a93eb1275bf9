"""Solve many problems at once: in threads, or through an executor."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from typing import Any, cast

import numpy as np

from ._core.machine import cores
from ._entry import enter
from ._runtime.blas_threads import serial_blas
from .errors import InputError
from .problem import Problem
from .result import _HISTORY_ROW, Iteration, Result, Status, Timings
from .settings import Settings, check_settings

# A problem with fewer nonzeros and variables than this is solved within milliseconds. Such problems travel
# to an executor together, since a task costs as much, and need no callback to be stopped promptly.
_SMALL = 5000
# Problems travel together only as far as leaves this many tasks to spread over the workers.
_LEAST_TASKS = 64
# Solves that iterate for less than this spend most of their time under the GIL, and handing it to and fro
# makes two threads slower than one. While solves are so brief, all threads but the first rest between them.
_BRIEF_SECONDS, _REST_SECONDS = 2.5e-4, 0.02
_LATEST_WEIGHT = 0.1  # so that one brief solve among long ones sends no thread to rest
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


def solve_many(
    problems: Iterable[Problem], executor: Executor | None = None, *, progress: bool = False, **settings: Any
) -> list[Result]:
    """Solve independent problems, several at a time.

    :doc:`/guide/batches` covers threads, processes and clusters.

    Parameters
    ----------
    problems : iterable of :class:`Problem`
        The problems to solve.
    executor : concurrent.futures.Executor, optional
        Where to run the solves. It is left running. By default they run in threads of this process.
    progress : bool, default False
        Whether to draw a progress bar on standard error.
    **settings
        Those of :func:`solve`, for each problem. Without an executor, `threads` is for the whole batch,
        and is by default one for each core. With one, it is for each solve, and is by default 1.

    Returns
    -------
    list of :class:`Result`
        In the order of the problems. A problem that raises an exception, or whose worker is lost, gets
        the status `numerical_error` and a message with the cause. The others are not affected.

    Raises
    ------
    InputError
        If an argument or a setting is invalid. Nothing has then been solved.
    KeyboardInterrupt
        On Ctrl-C. Its `results` attribute holds the results so far, with None for the rest.

    Examples
    --------
    >>> problems = [iipm.Problem.linear([2], [[1]], least, None) for least in (1, 2, 3)]
    >>> [round(result.objective, 4) for result in iipm.solve_many(problems)]
    [2.0, 4.0, 6.0]
    """
    if not isinstance(problems, Iterable):
        raise InputError(f"solve_many needs an iterable of problems, not {type(problems).__name__}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__} "
            "(for a Dask client, pass client.get_executor())"
        )
    chosen = check_settings(**settings)
    batch = Tasks(list(problems), progress)
    try:
        if executor is None:
            solve_in_threads(batch, chosen)
        else:
            _run_on_executor(batch, executor, chosen._replace(threads=chosen.threads or 1))
    except KeyboardInterrupt as interrupt:
        interrupt.results = batch.results  # type: ignore[attr-defined]
        raise
    finally:
        batch.show_progress(last=True)
    return cast(list[Result], batch.results)


def solve_in_threads(batch: Tasks, settings: Settings) -> None:
    with serial_blas:  # once, rather than whenever no solve happens to be running
        _Crew(batch, settings).run()


class Tasks:
    """The problems, a place for each result, and the progress bar."""

    def __init__(self, problems: list[Problem], progress: bool = False) -> None:
        self.problems = problems
        self.results: list[Result | None] = [None] * len(problems)
        self._progress = progress
        self._start = time.monotonic()
        self._drawn = -math.inf

    def show_progress(self, last: bool = False) -> None:
        now = time.monotonic()
        if not self._progress or (now < self._drawn + _REDRAW_SECONDS and not last):
            return
        self._drawn, total = now, len(self.results)
        done = sum(result is not None for result in self.results)
        bar = "#" * (_BAR_WIDTH * done // max(total, 1))
        line = f"\r[{bar:<{_BAR_WIDTH}}] {done}/{total} in {now - self._start:.1f} s"
        print(line, end="\n" if last else "", file=sys.stderr, flush=True)


class _Crew:
    """Threads that each take the next problem themselves: a future would cost as much as a small solve."""

    def __init__(self, batch: Tasks, settings: Settings) -> None:
        threads = settings.threads or cores()
        self._batch = batch
        self._size = min(threads, len(batch.problems))
        self._plain = settings._replace(threads=threads // max(self._size, 1))
        self._places, self._lock = iter(range(len(batch.problems))), threading.Lock()
        self._drained, self._stopped = threading.Event(), False
        self._typical_seconds = _BRIEF_SECONDS  # a running mean of the time that a solve spends iterating

    def run(self) -> None:
        # Events, because a `join` that Ctrl-C interrupts takes its thread for finished before Python 3.13.
        running: list[threading.Event] = []
        try:
            for member in range(self._size):
                finished = threading.Event()
                threading.Thread(target=self._work, args=(member, finished), name="iipm.solve_many").start()
                running.append(finished)
            for finished in running:
                while not finished.wait(_REDRAW_SECONDS):
                    self._batch.show_progress()
        finally:
            self._stopped = True
            for finished in running:
                finished.wait()

    def _work(self, member: int, finished: threading.Event) -> None:
        # Not a field: the cycle through the bound method would keep the whole batch in memory.
        stoppable = self._plain._replace(callback=self._listen)
        try:
            while (place := self._next_place()) is not None:
                problem = self._batch.problems[place]
                result = _attempt(problem, self._plain if _size(problem) < _SMALL else stoppable)
                self._batch.results[place] = result
                self._typical_seconds += _LATEST_WEIGHT * (result.timings.iterate - self._typical_seconds)
                if member > 0 and self._typical_seconds < _BRIEF_SECONDS:
                    self._drained.wait(_REST_SECONDS)
        finally:
            self._drained.set()
            finished.set()

    def _next_place(self) -> int | None:
        with self._lock:
            return None if self._stopped else next(self._places, None)

    def _listen(self, iteration: Iteration) -> bool:
        """Only the main thread sees Ctrl-C, so a solve in another learns of it through this callback."""
        callback = self._plain.callback
        return self._stopped or (callback is not None and bool(callback(iteration)))


def _run_on_executor(batch: Tasks, executor: Executor, settings: Settings) -> None:
    pending: dict[Future[list[Result]], list[int]] = {}
    finished: SimpleQueue[Future[list[Result]]] = SimpleQueue()

    def submit(places: list[int]) -> None:
        future: Future[list[Result]]
        try:
            future = executor.submit(_solve_group, [batch.problems[place] for place in places], settings)
        except Exception as error:  # it cannot send them, or has broken down
            future = Future()
            future.set_exception(error)
        pending[future] = places
        future.add_done_callback(finished.put)

    try:
        for places in _groups(batch.problems):
            submit(places)
        while pending:
            future = finished.get()
            places = pending.pop(future)
            try:
                for place, result in zip(places, future.result(), strict=True):
                    batch.results[place] = result
            except Exception as error:
                if len(places) == 1:
                    batch.results[places[0]] = failure(error, batch.problems[places[0]])
                else:  # try them one by one, so that only the culprit is lost
                    for place in places:
                        submit([place])
            batch.show_progress()
    finally:
        for future in pending:
            future.cancel()


def _groups(problems: list[Problem]) -> Iterator[list[int]]:
    places: list[int] = []
    size = 0
    for place, problem in enumerate(problems):
        places.append(place)
        size += _size(problem)
        if size >= _SMALL or len(places) >= len(problems) // _LEAST_TASKS or place == len(problems) - 1:
            yield places
            places, size = [], 0


def _size(problem: object) -> int:
    if not isinstance(problem, Problem):
        return 0
    statement = problem._data
    return statement.columns + statement.A.entries + (0 if statement.P is None else statement.P.entries)


def _solve_group(problems: list[Problem], settings: Settings) -> list[Result]:
    return [_attempt(problem, settings) for problem in problems]


def _attempt(problem: Problem, settings: Settings) -> Result:
    try:
        return enter(problem, settings)
    except Exception as error:
        return failure(error, problem)


def failure(error: Exception, problem: object) -> Result:
    rows, columns = problem.shape if isinstance(problem, Problem) else (0, 0)
    slacks = rows if isinstance(problem, Problem) and problem.form == "inequality" else columns
    return Result(
        status=Status.NUMERICAL_ERROR,
        message=f"not solved, because of {type(error).__name__}: {error}",
        x=np.broadcast_to(math.nan, columns),
        y=np.broadcast_to(math.nan, rows),
        s=np.broadcast_to(math.nan, slacks),
        objective=math.nan,
        dual_objective=math.nan,
        primal_error=math.nan,
        dual_error=math.nan,
        gap=math.nan,
        iterations=0,
        history=np.frombuffer(b"", _HISTORY_ROW),
        timings=Timings(0.0, 0.0, 0.0, 0.0, 0.0),
        method="",
        linear_algebra="",
    )
