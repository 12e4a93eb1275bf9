"""Solving an optimisation problem with one of the published methods."""

from contextlib import suppress

from .._core.errors import CutShortError
from .._core.methods import CONVERGED
from .._core.model import OPTIMUM, RAY, Answer, ProblemData, loose_tolerance
from .._core.presolve import standardise
from .._core.published import ConicPath, EmbeddedPath, start_at
from .._records import Status
from .._reformulation.stages import Pipeline
from .._runtime.bookkeeping import ITERATE, LIMITS, POSTSOLVE, SETUP, Run
from .._strategy.attempt import CLAIMS, MOST_CLAIMS, TIGHTER
from .._strategy.best_answer import PROVED, is_doubtful
from .._strategy.linear_algebra import describe
from .._strategy.restarts import Search
from ..errors import InputError
from ..methods import LargeUpdate, OneStep
from ..settings import Settings
from .following import Loop, PathFollower


def solve_published(data: ProblemData, settings: Settings) -> "PublishedSearch":
    """The finished search."""
    method = settings.method
    if data.P is not None and data.P.entries and not isinstance(method, OneStep):
        raise InputError(
            f'method "{method.name}" takes only a linear objective, and this problem has a quadratic one; '
            'use "auto" or "one-step"'
        )
    if data.cones is not None:
        data.cones.require_symmetric(f'method "{method.name}"', 'use "auto"')
    search = PublishedSearch(data, PathFollower(Run(settings, default_iterations=1)))
    with suppress(CutShortError):
        search.solve()
    return search


class PublishedSearch(Search):
    """Holds the best answer over the starts."""

    def __init__(self, data: ProblemData, follower: PathFollower) -> None:
        super().__init__(data, follower.run)
        self.follower = follower
        self.method = follower.method
        self.meets_eps: Answer | None = None

    def solve(self) -> None:
        self.try_attempts()
        if self.best.proves(RAY):
            self.look_for_farkas()

    def try_attempts(self) -> None:
        if self.follower.exact:
            self.follow(Pipeline(self.data))
            return
        pipeline = self.reformulate(Pipeline(self.data), presolve=True)
        self.follow(pipeline)
        # With a dense Schur complement the augmented system is no more accurate.
        as_near_as_can_be = pipeline.model.dense_schur and self.best.error <= loose_tolerance(self.tol)
        if self.wants_restart() and not as_near_as_can_be:
            self.note("restarting without presolve, on the augmented system")
            self.follow(self.reformulate(Pipeline(self.data), presolve=False), augmented=True)

    def sibling(self, data: ProblemData) -> Search:
        return PublishedSearch(data, self.follower)

    def follow(self, pipeline: Pipeline, augmented: bool = False) -> None:
        if pipeline.proof is not None:
            self.best.offer(pipeline.answer(pipeline.proof))
            return
        path = self.set_up(pipeline, augmented)
        for loop in self.follower.starts(path, pipeline.swapped):
            self.iterate(pipeline, path, loop)
            if self.best.answer is not None and not self.follower.blames_start(path, self.best.error):
                return

    def set_up(self, pipeline: Pipeline, augmented: bool) -> ConicPath:
        run, method, exact = self.run, self.method, self.follower.exact
        form = standardise(pipeline.model, not exact)
        newton = self.newton_system(form, augmented, nesterov_todd=True)
        run.linear_algebra = describe(newton.reduced)
        self.note(run.linear_algebra)
        run.monitor.sign, run.monitor.swapped = pipeline.sign, pipeline.swapped
        start = method.start if isinstance(method, LargeUpdate) else None
        kind = EmbeddedPath if isinstance(method, LargeUpdate) and start is None else ConicPath
        path = kind(newton, run.monitor, exact)
        path.progress.require(self.tol)
        if start is not None:
            start_at(path, self.data, pipeline.stages[0], *start)
        run.lap(SETUP)
        return path

    def iterate(self, pipeline: Pipeline, path: ConicPath, loop: Loop) -> None:
        """Until a claim passes the check, or nothing more can be had from this start."""
        path.progress.require(self.tol)
        for _ in range(MOST_CLAIMS):
            outcome = self.follower.follow(loop)
            self.run.lap(ITERATE)
            if outcome not in CLAIMS:
                break
            answer = pipeline.answer(path.form.solution(path.point, CLAIMS[outcome]))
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
        point = path.point if outcome in LIMITS else path.best.point(path.point)
        self.best.offer(pipeline.answer(path.form.solution(point, OPTIMUM)))

    def conclusion(self) -> tuple[Status, str, Answer]:
        if self.meets_eps is not None:
            return Status.OPTIMAL, self.follower.success(), self.meets_eps
        answer, proved = self.final_answer()
        if proved and (self.method.eps is None or answer.claim != OPTIMUM):
            return *PROVED[answer.claim], answer
        if self.follower.start_too_small:
            return Status.BOUND_EXCEEDED, self.follower.failure(), answer
        return *self.explain(answer.error), answer
