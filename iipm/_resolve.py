"""Solving again, with what the last solve left: its analysis, its workspace and its optimum."""

from ._attempt import COLD, WARM
from ._best import OPTIMUM
from ._core.methods.predictor_corrector import PredictorCorrector
from ._core.newton.system import Newton
from ._core.presolve.program import Program
from ._default import Search
from ._pipeline import Pipeline
from ._run import PRESOLVE

# A warm start is given up once it has taken this many more steps than the last cold one.
_WARM_ALLOWANCE = 3


class Workspace:
    """Presolve is left out: its reductions follow the values, so each update would undo the analysis."""

    def __init__(self) -> None:
        self._method: PredictorCorrector | None = None
        self._at_optimum = False
        self._cold_iterations = 0

    def solve(self, search: Search, warm_start: bool) -> None:
        pipeline, monitor = Pipeline(search.statement), search.run.monitor
        if pipeline.proof is None:
            pipeline.orient()
            pipeline.reshape()
            search.run.lap(PRESOLVE)
        if pipeline.proof is None and search.open():
            method = self._method = self._adapt(search, pipeline)
            warm, self._at_optimum = warm_start and self._at_optimum, False
            if warm:
                limit, monitor.limit = (
                    monitor.limit,
                    min(monitor.limit, self._cold_iterations + _WARM_ALLOWANCE),
                )
                search.attempt(pipeline, method, WARM)
                monitor.limit = limit
            if search.open():
                before = monitor.iterations
                search.attempt(pipeline, method, COLD)
                self._cold_iterations = monitor.iterations - before
            self._at_optimum = search.best.proves(OPTIMUM)
        search.solve()

    def _adapt(self, search: Search, pipeline: Pipeline) -> PredictorCorrector:
        """Keep as much of the last method as the new data allow."""
        old = self._method
        if old is not None and old.newton.program.reload(pipeline.model):
            old.progress.forget()
            return old
        program = Program(pipeline.model)
        if old is None or not program.resembles(old.newton.program):
            self._method, self._at_optimum = None, False
            return search.analyse(program)
        newton = Newton(program, search.run.team, False)
        newton.use(old.newton.reduced, old.newton.extras)
        method = search.method_for(newton)
        program.convert(old.newton.program, old.point, method.point)
        return method
