"""Solving again, with what the last solve left: its analysis, its workspace and its optimum."""

from .._core.methods import COLD, WARM, PredictorCorrector
from .._core.model import OPTIMUM
from .._core.newton import DirectNewton, Expansion
from .._core.presolve import convert_point, reload, resembles, standardise
from .._reformulation.stages import Pipeline
from .._runtime.bookkeeping import PRESOLVE
from .restarts import Search

# A warm start is given up once it has taken this many more steps than the last cold one.
_WARM_ALLOWANCE = 3


class WarmStarter:
    """Presolve is left out: its reductions follow the values, so each update would undo the analysis."""

    def __init__(self) -> None:
        self._method: PredictorCorrector | None = None
        self._at_optimum = False
        self._cold_iterations = 0

    def solve(self, search: Search, warm_start: bool) -> None:
        pipeline, monitor = Pipeline(search.data), search.run.monitor
        if pipeline.proof is None:
            pipeline.orient()
            search.reduce_faces(pipeline, both_sides=False)
            pipeline.reshape()
            search.run.lap(PRESOLVE)
        if pipeline.proof is None and search.open() and not search.best.infeasible:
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
        if old is not None and reload(old.newton.form, pipeline.model):
            old.progress.take_scales()
            old.best.forget()
            return old
        form = standardise(pipeline.model)
        if old is None or not resembles(form, old.newton.form):
            self._method, self._at_optimum = None, False
            return search.analyse(form)
        expansion = Expansion(form, search.run.team, False)
        newton = DirectNewton(expansion, old.newton.reduced, old.newton.extras)
        method = search.method_for(newton)
        convert_point(old.newton.form, old.latest, form, method.latest)
        return method
