"""One call of a solve: its limits, log and timings, and the Result at its end."""

import functools
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _log
from ._core.linalg.team import Team
from ._core.methods.monitor import Monitor, Outcome
from ._core.model.check import Answer
from ._machine import cores
from .result import Iteration, Result, Status, Timings
from .settings import Settings

# Indices of the phases in Timings.
PRESOLVE, SETUP, ITERATE, POSTSOLVE = range(4)

# The status and message of a run that was cut short.
LIMITS: dict[int, tuple[Status, str]] = {
    Outcome.OUT_OF_ITERATIONS: (
        Status.ITERATION_LIMIT,
        "reached the iteration limit; this is the best iterate",
    ),
    Outcome.OUT_OF_TIME: (Status.TIME_LIMIT, "reached the time limit; this is the best iterate"),
    Outcome.INTERRUPTED: (Status.INTERRUPTED, "stopped on request; this is the best iterate"),
}


class Vectors(NamedTuple):
    """What a Result needs of an Answer, for a solve that has none."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float


class Run:
    __slots__ = ("_lap", "_phases", "_started", "linear_algebra", "monitor", "settings", "team")

    def __init__(self, settings: Settings, default_iterations: int) -> None:
        self._started = self._lap = perf_counter()
        self._phases = [0.0, 0.0, 0.0, 0.0]
        self.settings = settings
        self.linear_algebra = "none"
        self.team = Team(settings.threads or cores())
        limit = default_iterations if settings.max_iterations is None else settings.max_iterations
        listening = settings.verbose or settings.callback is not None
        listener = functools.partial(_listen, settings) if listening else None
        self.monitor = Monitor(limit, settings.time_limit, listener)

    def lap(self, phase: int) -> None:
        """Count the time since the last lap to `phase`."""
        now = perf_counter()
        self._phases[phase] += now - self._lap
        self._lap = now

    def finish(
        self, status: Status, message: str, answer: Answer | Vectors, method: str, **extra: Any
    ) -> Result:
        """The result. Raises what the callback or Ctrl-C raised; the latter carries the result."""
        self.lap(POSTSOLVE)
        monitor = self.monitor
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
            history=monitor.history(),
            timings=tuple.__new__(Timings, (*self._phases, self._lap - self._started)),
            method=method,
            linear_algebra=self.linear_algebra,
            **extra,
        )
        if self.settings.verbose:
            _log.summary(result)
        if monitor.exception is not None:
            if isinstance(monitor.exception, KeyboardInterrupt):
                monitor.exception.__dict__["result"] = result
            raise monitor.exception
        return result


def _listen(settings: Settings, fields: tuple[Any, ...]) -> bool:
    state = Iteration._make(fields)
    if settings.verbose:
        if state.iteration == 1:
            _log.heading()
        _log.row(state)
    return settings.callback is not None and bool(settings.callback(state))
