"""The default method's strategy: a fast attempt, then more careful ones until an answer passes the check."""

import math

from . import _log
from ._choose import corrector_budget, describe, newton_system
from ._core.methods.monitor import Outcome
from ._core.methods.predictor_corrector import PredictorCorrector
from ._core.model.check import Answer
from ._core.model.model import Claim
from ._core.model.statement import Statement
from ._core.presolve.program import Program
from ._pipeline import Pipeline
from ._run import ITERATE, LIMITS, POSTSOLVE, PRESOLVE, SETUP, Run
from .result import Result, Status
import os

DEFAULT_ITERATIONS = 500

_OPTIMUM, _FARKAS, _RAY = map(int, Claim)
_RUNNING, _CONVERGED, _INFEASIBLE, _UNBOUNDED = map(int, list(Outcome)[:4])

_PROVED = {
    _OPTIMUM: (Status.OPTIMAL, "the residuals and the gap are within the tolerance"),
    _FARKAS: (Status.PRIMAL_INFEASIBLE, "the constraints have no solution; y is the certificate"),
    _RAY: (Status.DUAL_INFEASIBLE, "the objective improves without limit along the ray x"),
}

# A stalled answer within this multiple of the tolerance is not worth another attempt.
_NEARLY = float(os.environ.get("NEARLY", 30))
_HOM = bool(os.environ.get("HOM"))
_AUG = bool(os.environ.get("AUG"))
_ONCE = bool(os.environ.get("ONCE"))
# Claims that fail the check on the user's data before an attempt is given up.
_MOST_CLAIMS = 6


def loose_tolerance(tol: float) -> float:
    """Within which an answer is `inaccurate`."""
    return min(math.sqrt(tol), 1e4 * tol) if tol >= 1e-8 else 1e-4


class Search:
    """Holds the best answer over the attempts."""

    __slots__ = ("best", "run", "statement", "tol")
    best: Answer

    def __init__(self, statement: Statement, run: Run) -> None:
        self.statement = statement
        self.run = run
        self.tol = run.settings.tol

    def solve(self) -> None:
        pipeline = self.reformulate(presolve=True)
        if pipeline.proof is not None:
            self.offer(pipeline.answer(pipeline.proof))
        else:
            method = self.set_up(pipeline)
            self.attempt(pipeline, method, homogeneous=_HOM)
            if _ONCE:
                return
            if not self.finished():
                self.note("restarting in the homogeneous embedding")
                self.attempt(pipeline, method, homogeneous=True)
            del method
        self.fall_back()
        if self.best.claim == _RAY:
            self.look_for_farkas()

    def look_for_farkas(self) -> None:
        """A problem that is infeasible on both sides is reported as primal infeasible."""
        self.note("found a ray; solving without the objective, to see whether there is a feasible point")
        search = Search(self.statement.without_objective(), self.run)
        search.solve()
        if search.best.claim == _FARKAS:
            self.best = search.best

    def fall_back(self) -> None:
        if not self.finished():
            self.note("restarting without presolve, on the augmented system")
            pipeline = self.reformulate(presolve=False)
            self.attempt(pipeline, self.set_up(pipeline, augmented=True), homogeneous=True)

    def reformulate(self, presolve: bool) -> Pipeline:
        pipeline = Pipeline(self.statement)
        if pipeline.proof is None:
            pipeline.orient()
            if presolve:
                pipeline.reduce()
        self.run.lap(PRESOLVE)
        return pipeline

    def set_up(self, pipeline: Pipeline, augmented: bool = False) -> PredictorCorrector:
        newton = newton_system(Program(pipeline.model), self.run.team, augmented=augmented or _AUG)
        self.run.linear_algebra = describe(newton.reduced)
        if self.run.settings.verbose:
            model = pipeline.model
            side = "the dual" if pipeline.swapped else "the problem"
            _log.note(f"solving {side} as {model.rows} rows, {model.columns} columns, {model.entries} nonzeros")
            _log.note(self.run.linear_algebra)
        self.run.lap(SETUP)
        return PredictorCorrector(newton, self.tol, corrector_budget(newton))

    def attempt(self, pipeline: Pipeline, method: PredictorCorrector, homogeneous: bool) -> None:
        """Iterate until a claim passes the check, or nothing more can be had."""
        run, progress, program = self.run, method.progress, method.newton.program
        run.monitor.sign, run.monitor.swapped = pipeline.sign, pipeline.swapped
        progress.tolerance = progress.certificate_tolerance = self.tol
        method.start(run.monitor, homogeneous)
        for _ in range(_MOST_CLAIMS):
            outcome = method.run()
            run.lap(ITERATE)
            if outcome not in (_CONVERGED, _INFEASIBLE, _UNBOUNDED):
                break
            answer = pipeline.answer(program.solution(method.point, outcome - _CONVERGED))
            self.offer(answer)
            if answer.error <= self.tol:
                if outcome == _CONVERGED and (point := method.polished()) is not None:
                    self.offer(pipeline.answer(program.solution(point, _OPTIMUM)))
                return
            method.demand(outcome, max(0.5 * self.tol / answer.error, 1e-3))
            run.lap(POSTSOLVE)
        self.offer(pipeline.answer(program.solution(progress.best, _OPTIMUM)))

    def offer(self, answer: Answer) -> None:
        if answer.error <= self.tol or (
            answer.claim == _OPTIMUM and (not hasattr(self, "best") or answer.error < self.best.error)
        ):
            self.best = answer

    def finished(self) -> bool:
        if not hasattr(self, "best"):
            return False
        return self.best.error <= _NEARLY * self.tol or self.run.monitor.state() != _RUNNING

    def note(self, text: str) -> None:
        if self.run.settings.verbose:
            _log.note(text)

    def result(self) -> Result:
        best, state, loose = self.best, self.run.monitor.state(), loose_tolerance(self.tol)
        if best.error <= self.tol:
            status, message = _PROVED[best.claim]
        elif state != _RUNNING and (best.error > loose or state != Outcome.OUT_OF_ITERATIONS or self.run.settings.max_iterations is not None):
            status, message = LIMITS[state]
        elif best.error <= loose:
            status = Status.INACCURATE
            message = f"progress stopped at an error of {best.error:.1e}, within the looser tolerance {loose:.0e}"
        else:
            status = Status.NUMERICAL_ERROR
            message = f"progress stopped at an error of {best.error:.1e}; this is the best iterate"
        return self.run.finish(status, message, best, "predictor-corrector")
