"""One run of the default method from one start, with the check on the user's data as its stopping rule."""

import math

from .._core.methods import CONVERGED, INFEASIBLE, OUT_OF_TIME, UNBOUNDED, PredictorCorrector
from .._core.model import FARKAS, OPTIMUM, RAY, Answer, Point, loose_tolerance
from .._reformulation.stages import Pipeline
from .._runtime import log
from .._runtime.bookkeeping import ITERATE, POSTSOLVE, SETUP, Run
from .best_answer import Best, is_doubtful, shortfall
from .linear_algebra import describe

CLAIMS = {CONVERGED: OPTIMUM, INFEASIBLE: FARKAS, UNBOUNDED: RAY}

# Certificates that may fail the check before an attempt is given up, and how much more each is asked for.
MOST_CLAIMS = 6
TIGHTER = 1e-2
# Checked steps that may pass without halving the shortfall. More while it is above `_UNSEEN`: a part's errors
# stay near 1 until mu has come down to that part's size.
_PATIENCE, _LONG_PATIENCE = 3, 8
_UNSEEN = 1e-5


class Attempt:
    """The iteration measures the problem as a whole, which costs nothing. Once that converges, or suggests a
    certificate, the check has the last word."""

    __slots__ = ("best", "method", "pipeline", "refuted", "run")

    def __init__(self, pipeline: Pipeline, method: PredictorCorrector, run: Run, best: Best) -> None:
        self.pipeline, self.method, self.run, self.best = pipeline, method, run, best
        self.refuted = False  # the check turned down a claim of the iteration

    def make(self, start: int) -> Answer | None:
        """Offers its answers to `best`. Unless one settles it, returns the last iterate."""
        run, method, pipeline = self.run, self.method, self.pipeline
        run.linear_algebra = describe(method.newton.reduced)
        if run.settings.verbose:
            self._announce(start)
        run.monitor.sign, run.monitor.swapped = pipeline.sign, pipeline.swapped
        run.lap(SETUP)
        method.progress.require(self.best.tol)
        method.start(run.monitor, start)
        outcome = self._iterate()
        if self.best.good:
            if outcome == CONVERGED and (point := method.polished()) is not None:
                self._offer(point, OPTIMUM)
            return None
        if (point := method.best.point(method.latest)) is not method.latest:
            self._offer(point, OPTIMUM)
        last = self._offer(method.latest, OPTIMUM)
        # The certificate of a small part gains too little for the iteration to notice.
        for claim in (FARKAS, RAY):
            if not self.best.settled and (is_doubtful(last) or self.refuted) and outcome != OUT_OF_TIME:
                self._offer(method.latest, claim)
        run.lap(POSTSOLVE)
        return last

    def _iterate(self) -> int:
        method = self.method
        stepwise, least, idle, claims = False, math.inf, 0, 0
        while True:
            outcome = method.run(stepwise)
            self.run.lap(ITERATE)
            if outcome not in CLAIMS:
                return outcome
            answer = self._offer(method.latest, CLAIMS[outcome])
            if self.best.settled:
                return outcome
            self.run.lap(POSTSOLVE)
            if outcome != CONVERGED:
                self.refuted, claims = True, claims + 1
                if claims > MOST_CLAIMS:
                    return outcome
                method.progress.demand(outcome, TIGHTER)
                continue
            if self.pipeline.faced and (value := self._value_alone(answer)) is not None:
                self.best.value = value
                return outcome
            self.refuted = self.refuted or answer.error > self.best.tol or is_doubtful(answer)
            idle = 0 if shortfall(answer) < least / 2 else idle + 1
            least = min(least, shortfall(answer))
            stepwise = idle < self._patience(least)
            if not (stepwise or is_doubtful(answer)):
                return outcome
            # A part that stays doubtful is left to diverge into a certificate, or to stall.
            method.progress.demand(outcome, TIGHTER if stepwise else 0)

    def _value_alone(self, answer: Answer) -> float | None:
        """The objective of the side that is right, if the other has not survived the way back from a face."""
        if answer.error <= loose_tolerance(self.best.tol):
            return None
        if answer.primal_error <= self.best.tol and math.isfinite(answer.objective):
            return answer.objective
        if answer.dual_error <= self.best.tol and math.isfinite(answer.dual_objective):
            return answer.dual_objective
        return None

    def _patience(self, least: float) -> int:
        if self.best.good:
            return 1 if self.pipeline.model.dense_schur else 2
        # A restart costs more than a few short steps; but near the end, those on a dense Schur complement
        # seldom recover.
        hopeful = not (self.pipeline.model.dense_schur or self.best.within(self.best.tol))
        return _LONG_PATIENCE if hopeful or least > _UNSEEN else _PATIENCE

    def _offer(self, point: Point, claim: int) -> Answer:
        answer = self.pipeline.answer(self.method.newton.form.solution(point, claim))
        self.best.offer(answer)
        return answer

    def _announce(self, start: int) -> None:
        model = self.pipeline.model
        side = "the dual" if self.pipeline.swapped else "the problem"
        how = ("from a cold start", "from a warm start", "in the homogeneous embedding")[start]
        log.note(
            f"solving {side} {how}: {model.rows} rows, {model.columns} columns, {model.entries} nonzeros"
        )
        log.note(self.run.linear_algebra)
