"""The default method's strategy: a fast attempt, then more careful ones until an answer passes the check."""

import math
from collections.abc import Callable

from . import _log
from ._certificates import recession_problem, without_objective
from ._choose import corrector_budget, describe, newton_system
from ._core.methods.monitor import Outcome
from ._core.methods.predictor_corrector import PredictorCorrector, Start
from ._core.methods.progress import Progress
from ._core.model.check import Answer, as_ray, origin
from ._core.model.model import Claim
from ._core.model.statement import Statement
from ._core.newton.system import Newton
from ._core.presolve.program import Point, Program
from ._pipeline import Pipeline
from ._run import ITERATE, LIMITS, POSTSOLVE, PRESOLVE, SETUP, Run
from .result import Result, Status

DEFAULT_ITERATIONS = 1000

COLD, WARM, HOMOGENEOUS = map(int, Start)
_OPTIMUM, _FARKAS, _RAY = map(int, Claim)
_RUNNING, _CONVERGED, _STALLED = int(Outcome.RUNNING), int(Outcome.CONVERGED), int(Outcome.STALLED)
_CLAIMS = {_CONVERGED: _OPTIMUM, int(Outcome.INFEASIBLE): _FARKAS, int(Outcome.UNBOUNDED): _RAY}

_PROVED = {
    _OPTIMUM: (Status.OPTIMAL, "the residuals and the gap are within the tolerance"),
    _FARKAS: (Status.PRIMAL_INFEASIBLE, "the constraints have no solution; y is the certificate"),
    _RAY: (Status.DUAL_INFEASIBLE, "the objective improves without limit along the ray x"),
}

# An answer within this multiple of the tolerance has met rounding error, and another attempt seldom beats it.
# Semidefinite programs meet it sooner: their Schur complement is dense, and its rounding errors with it.
_NEARLY, _NEARLY_SEMIDEFINITE = 30, 200
# Claims that may fail the check on the user's data before an attempt is given up.
_MOST_CLAIMS = 6


def loose_tolerance(tol: float) -> float:
    """Within which an answer is `inaccurate`."""
    return max(math.sqrt(tol), 1e-4)


class Search:
    """Holds the best answer over the attempts."""

    __slots__ = ("best", "nearly", "run", "statement", "tol")

    def __init__(self, statement: Statement, run: Run) -> None:
        self.statement = statement
        self.run = run
        self.tol = run.settings.tol
        self.nearly = _NEARLY
        self.best: Answer | None = None

    def solve(self) -> None:
        self.try_attempts()
        lost = self.best is None or self.best.error > loose_tolerance(self.tol)
        if lost and self.open():
            self.look_for_ray()
        # A problem that is infeasible on both sides is reported as primal infeasible.
        if lost or (self.best is not None and self.best.claim == _RAY):
            self.look_for_farkas()

    def try_attempts(self) -> None:
        if self.open():
            self.pass_through(self.reformulate(presolve=True), (COLD, HOMOGENEOUS))
        if self.open():
            self.note("restarting without presolve, on the augmented system")
            pipeline = self.reformulate(presolve=False)
            # Without cones, a cold start mends the answers that only the undo of presolve had spoilt.
            starts = (HOMOGENEOUS,) if pipeline.model.cone_count else (HOMOGENEOUS, COLD)
            self.pass_through(pipeline, starts, augmented=True)

    def open(self) -> bool:
        """Whether another attempt is wanted and allowed."""
        if self.best is not None and self.best.error <= self.nearly * self.tol:
            return False
        return self.run.monitor.state() == _RUNNING

    def proved(self) -> bool:
        return self.best is not None and self.best.error <= self.tol

    def reformulate(self, presolve: bool) -> Pipeline:
        pipeline = Pipeline(self.statement)
        if pipeline.proof is None:
            pipeline.orient()
            if presolve:
                pipeline.reduce()
        self.run.lap(PRESOLVE)
        return pipeline

    def pass_through(self, pipeline: Pipeline, starts: tuple[int, ...], augmented: bool = False) -> None:
        if pipeline.proof is not None:
            self.offer(pipeline.answer(pipeline.proof))
        elif self.open():
            method = self.method_for(
                newton_system(
                    Program(pipeline.model),
                    self.run.team,
                    augmented=augmented,
                    stop=self.run.monitor.cut_short,
                )
            )
            for start in starts:
                if self.open():
                    self.attempt(pipeline, method, start)

    def method_for(self, newton: Newton) -> PredictorCorrector:
        return PredictorCorrector(newton, corrector_budget(newton))

    def attempt(self, pipeline: Pipeline, method: PredictorCorrector, start: int) -> None:
        """Iterate until a claim passes the check, or nothing more can be had."""
        run, program = self.run, method.newton.program
        if pipeline.model.semidefinite:
            self.nearly = _NEARLY_SEMIDEFINITE
        run.linear_algebra = describe(method.newton.reduced)
        if run.settings.verbose:
            _announce(pipeline, run.linear_algebra, start)
        run.monitor.sign, run.monitor.swapped = pipeline.sign, pipeline.swapped
        run.lap(SETUP)
        method.progress.require(self.tol)
        method.start(run.monitor, start)
        outcome = self.pursue(pipeline, method.progress, method.point, method.run)
        if outcome not in _CLAIMS:
            self.offer(pipeline.answer(program.solution(method.progress.best(method.point), _OPTIMUM)))
        elif outcome == _CONVERGED and (point := method.polished()) is not None:
            self.offer(pipeline.answer(program.solution(point, _OPTIMUM)))

    def pursue(self, pipeline: Pipeline, progress: Progress, point: Point, iterate: Callable[[], int]) -> int:
        """Returns the claim that passed the check, or else what ended the iteration."""
        failed = math.inf
        for _ in range(_MOST_CLAIMS):
            outcome = iterate()
            self.run.lap(ITERATE)
            if outcome not in _CLAIMS:
                return outcome
            answer = pipeline.answer(progress.program.solution(point, _CLAIMS[outcome]))
            if self.accept(answer):
                return outcome
            if outcome == _CONVERGED:
                if answer.error > failed / 2:
                    break  # The error comes from rounding in the undo, which more steps do not mend.
                failed = answer.error
            progress.demand(outcome, max(0.5 * self.tol / answer.error, 1e-3))
            self.run.lap(POSTSOLVE)
        return _STALLED

    def accept(self, answer: Answer) -> bool:
        self.offer(answer)
        return answer.error <= self.tol

    def offer(self, answer: Answer) -> None:
        if answer.error <= self.tol or (
            answer.claim == _OPTIMUM and (self.best is None or answer.error < self.best.error)
        ):
            self.best = answer

    def look_for_farkas(self) -> None:
        if (
            answer := self.side_search("without the objective", without_objective)
        ) and answer.claim == _FARKAS:
            self.best = answer

    def look_for_ray(self) -> None:
        if (answer := self.side_search("for a ray alone", recession_problem)) and answer.claim == _RAY:
            self.offer(as_ray(self.statement, answer.x))

    def side_search(self, purpose: str, restate: Callable[[Statement], Statement]) -> Answer | None:
        if self.run.monitor.state() != _RUNNING:
            return None
        self.note(f"solving {purpose}, in case that gives a certificate")
        search, own = self.sibling(restate(self.statement)), self.run.linear_algebra
        search.try_attempts()
        if own != "none":
            self.run.linear_algebra = own
        return search.best

    def sibling(self, statement: Statement) -> "Search":
        return Search(statement, self.run)

    def note(self, text: str) -> None:
        if self.run.settings.verbose:
            _log.note(text)

    def result(self) -> Result:
        best = self.best or origin(self.statement)
        if best.error <= self.tol:
            status, message = _PROVED[best.claim]
        else:
            status, message = self.explain_shortfall(best.error)
        return self.run.finish(status, message, best, "predictor-corrector")

    def explain_shortfall(self, error: float) -> tuple[Status, str]:
        state, loose = self.run.monitor.state(), loose_tolerance(self.tol)
        own_limit = state == Outcome.OUT_OF_ITERATIONS and self.run.settings.max_iterations is None
        stopped = f"progress stopped at an error of {error:.1e}"
        if error <= loose and (state == _RUNNING or own_limit):
            return Status.INACCURATE, f"{stopped}, within the looser tolerance {loose:.0e}"
        return LIMITS.get(state, (Status.NUMERICAL_ERROR, f"{stopped}; this is the best iterate"))


def _announce(pipeline: Pipeline, linear_algebra: str, start: int) -> None:
    model = pipeline.model
    side = "the dual" if pipeline.swapped else "the problem"
    how = ("from a cold start", "from a warm start", "in the homogeneous embedding")[start]
    _log.note(f"solving {side} {how}: {model.rows} rows, {model.columns} columns, {model.entries} nonzeros")
    _log.note(linear_algebra)
