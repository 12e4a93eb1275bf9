"""Solving an optimisation problem with one of the published methods."""

from ._attempt import CLAIMS, CONVERGED, MOST_CLAIMS, TIGHTER
from ._best import OPTIMUM, PROVED, RAY, is_doubtful, loose_tolerance
from ._choose import describe, newton_system
from ._core.methods.given_start import start_at
from ._core.methods.program_path import EmbeddedPath, ProgramPath
from ._core.model.check import Answer, check
from ._core.model.statement import Statement
from ._core.presolve.program import Program
from ._course import Course, Loop
from ._default import Search
from ._pipeline import Pipeline
from ._run import ITERATE, LIMITS, POSTSOLVE, SETUP, Run
from .errors import InputError
from .methods import LargeUpdate, OneStep
from .result import Result, Status
from .settings import Settings


def solve_published(statement: Statement, settings: Settings) -> Result:
    method = settings.method
    if statement.P is not None and statement.P.entries and not isinstance(method, OneStep):
        raise InputError(
            f'method "{method.name}" takes only a linear objective, and this problem has a quadratic one; '
            'use "auto" or "one-step"'
        )
    search = PublishedSearch(statement, Course(Run(settings, default_iterations=1)))
    search.solve()
    return search.result()


class PublishedSearch(Search):
    """Holds the best answer over the starts."""

    def __init__(self, statement: Statement, course: Course) -> None:
        super().__init__(statement, course.run)
        self.course = course
        self.method = course.method
        self.meets_eps: Answer | None = None

    def solve(self) -> None:
        self.try_attempts()
        if self.best.proves(RAY):
            self.look_for_farkas()

    def try_attempts(self) -> None:
        if self.course.exact:
            self.follow(Pipeline(self.statement))
            return
        pipeline = self.reformulate(Pipeline(self.statement), presolve=True)
        self.follow(pipeline)
        # On semidefinite blocks the augmented system is no more accurate.
        as_near_as_can_be = pipeline.model.semidefinite and self.best.error <= loose_tolerance(self.tol)
        if self.wants_restart() and not as_near_as_can_be:
            self.note("restarting without presolve, on the augmented system")
            self.follow(self.reformulate(Pipeline(self.statement), presolve=False), augmented=True)

    def sibling(self, statement: Statement) -> Search:
        return PublishedSearch(statement, self.course)

    def follow(self, pipeline: Pipeline, augmented: bool = False) -> None:
        if pipeline.proof is not None:
            self.best.offer(pipeline.answer(pipeline.proof))
            return
        path = self.set_up(pipeline, augmented)
        for loop in self.course.starts(path, pipeline.swapped):
            self.iterate(pipeline, path, loop)
            if self.best.answer is not None and not self.course.blames_start(path, self.best.error):
                return

    def set_up(self, pipeline: Pipeline, augmented: bool) -> ProgramPath:
        run, method, exact = self.run, self.method, self.course.exact
        program = Program(pipeline.model, not exact)
        newton = newton_system(
            program, run.team, nesterov_todd=True, augmented=augmented, stop=run.monitor.cut_short
        )
        run.linear_algebra = describe(newton.reduced)
        self.note(run.linear_algebra)
        run.monitor.sign, run.monitor.swapped = pipeline.sign, pipeline.swapped
        start = method.start if isinstance(method, LargeUpdate) else None
        kind = EmbeddedPath if isinstance(method, LargeUpdate) and start is None else ProgramPath
        path = kind(newton, run.monitor, exact)
        path.progress.require(self.tol)
        if start is not None:
            start_at(path, self.statement, pipeline.stages[0], *start)
        run.lap(SETUP)
        return path

    def iterate(self, pipeline: Pipeline, path: ProgramPath, loop: Loop) -> None:
        """Until a claim passes the check, or nothing more can be had from this start."""
        path.progress.require(self.tol)
        for _ in range(MOST_CLAIMS):
            outcome = self.course.follow(loop)
            self.run.lap(ITERATE)
            if outcome not in CLAIMS:
                break
            answer = pipeline.answer(path.program.solution(path.point, CLAIMS[outcome]))
            self.best.offer(answer)
            # With eps the program is the user's own data, so the loop has made the check itself.
            if self.method.eps is not None and outcome == CONVERGED:
                self.meets_eps = answer
                return
            if self.best.settled or (
                outcome == CONVERGED and answer.error <= self.tol and not is_doubtful(answer)
            ):
                return
            wanted = 0.5 * self.tol / answer.error if answer.error > self.tol else 0
            path.progress.demand(outcome, max(wanted, TIGHTER))
            self.run.lap(POSTSOLVE)
        # A run that was cut short is still on the path, where the latest point is the best.
        point = path.point if outcome in LIMITS else path.progress.best(path.point)
        self.best.offer(pipeline.answer(path.program.solution(point, OPTIMUM)))

    def result(self) -> Result:
        answer = self.meets_eps or self.best.answer or check(self.statement, OPTIMUM)
        by_eps = self.method.eps is not None and answer.claim == OPTIMUM
        if self.meets_eps is not None:
            status, message = Status.OPTIMAL, self.course.success()
        elif self.best.error <= self.tol and not by_eps:
            status, message = PROVED[answer.claim]
        elif self.course.start_too_small:
            status, message = Status.BOUND_EXCEEDED, self.course.failure()
        else:
            status, message = self.explain(answer.error)
        return self.run.finish(status, message, answer, self.method.name, **self.course.counts())
