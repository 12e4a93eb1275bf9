"""iipm as a Pyomo solver: after this import, `SolverFactory("iipm")` works in both of Pyomo's factories."""

from __future__ import annotations

import contextlib
import datetime
import io
import logging
import re
import time
from collections.abc import Iterator, Sequence
from typing import Any

from .._version import __version__
from ..errors import InputError
from ..result import Status
from ._bounds import Vector
from ._linear import Answer, has_point, refusing_as
from ._quadratic_rows import solve_with_rows

try:
    from pyomo.common.collections import ComponentMap
    from pyomo.common.timing import HierarchicalTimer
    from pyomo.contrib.solver.common import util
    from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
    from pyomo.contrib.solver.common.factory import SolverFactory
    from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.common.solution_loader import SolutionLoader
    from pyomo.core.staleflag import StaleFlagManager

    from ._pyomo_problem import Translation
except ImportError as error:
    raise ImportError("this interface needs Pyomo 6.11 or later: install iipm's `pyomo` extra") from error

__all__: list[str] = []

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.PRIMAL_INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.DUAL_INFEASIBLE: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.minStepLength,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
}


class _RefusedError(InputError, util.IncompatibleModelError):
    pass


@SolverFactory.register("iipm", doc="The iipm interior-point solver")
class _Solver(SolverBase):
    """Its `solver_options`, or `options` in the classic factory, are the settings of `iipm.solve`."""

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)[:3]))

    def solve(self, model: Any, **options: Any) -> Any:
        start = time.perf_counter()
        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config = self.config(value=options, preserve_implicit=True)
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
        results.timing_info.timer = timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        with refusing_as(_RefusedError):
            with _timed(timer, "translate"):
                translation = Translation(model)
            with _timed(timer, "solve"):
                answer, results.solver_log = _run(translation, config)
        _report(results, translation, answer)
        results.timing_info.wall_time = time.perf_counter() - start

        result = answer.result
        outcome = f"iipm ended {result.status}: {result.message}"
        if result.status != Status.OPTIMAL and config.raise_exception_on_nonoptimal_result:
            raise util.NoOptimalSolutionError(f"{outcome}. {util.NoOptimalSolutionError.default_message}")
        if config.load_solutions:
            if result.status != Status.OPTIMAL:
                logging.getLogger("pyomo.solvers").warning(outcome)
            # Without a point this raises, but classic scripts expect to go on and read the condition.
            if has_point(result) or not isinstance(self, LegacySolverWrapper):
                results.solution_loader.load_solution()
        return results


@contextlib.contextmanager
def _timed(timer: Any, phase: str) -> Iterator[None]:
    timer.start(phase)
    try:
        yield
    finally:
        timer.stop(phase)


class _Log(io.StringIO):
    """Keeps what is written, and passes it on."""

    def __init__(self, streams: list[Any]) -> None:
        super().__init__()
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return super().write(text)


def _run(translation: Translation, config: Any) -> tuple[Answer, str]:
    settings = {
        "verbose": bool(config.tee),
        "time_limit": config.time_limit,
        "threads": config.threads or None,
    }
    settings |= config.solver_options.value()
    log = _Log(config.tee)
    with contextlib.redirect_stdout(log) if config.tee else contextlib.nullcontext():
        return solve_with_rows(translation.parts, translation.quadratic_rows, settings), log.getvalue()


def _report(results: Any, translation: Translation, answer: Answer) -> None:
    result = results.extra_info.result = answer.result
    results.solution_loader = _Loader(translation, answer)
    results.termination_condition = _CONDITIONS.get(result.status, TerminationCondition.error)
    if result.status == Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
        results.objective_bound = result.dual_objective
    elif has_point(result):
        results.solution_status = SolutionStatus.feasible if answer.feasible else SolutionStatus.infeasible
    if answer.feasible:
        results.incumbent_objective = result.objective


class _Loader(SolutionLoader):
    def __init__(self, translation: Translation, answer: Answer) -> None:
        self._pyomo_model, self._answer = translation.model, answer
        self._variables, self._constraints = translation.variables, translation.constraints

    def get_number_of_solutions(self) -> int:
        return int(has_point(self._answer.result))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return self._chosen(self._variables, self._answer.result.x, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return self._chosen(self._variables, self._answer.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return dict(self._chosen(self._constraints, self._answer.duals, cons_to_load))

    def load_import_suffixes(self) -> None:
        if self.get_number_of_solutions():
            super().load_import_suffixes()
        else:
            self._collect_and_clear_import_suffixes()

    def _chosen(self, owners: list[Any], values: Vector, wanted: Sequence[Any] | None) -> Any:
        if not self.get_number_of_solutions():
            raise util.NoSolutionError(f"iipm ended {self._answer.result.status}, so it has no solution")
        found = ComponentMap(zip(owners, values.tolist(), strict=True))
        return found if wanted is None else ComponentMap((one, found[one]) for one in wanted if one in found)
