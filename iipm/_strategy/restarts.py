"""The default method's strategy: a fast attempt, then more careful ones until an answer passes the check."""

import math
from collections.abc import Callable

from .._core.methods import COLD, HOMOGENEOUS, OUT_OF_ITERATIONS, RUNNING, PredictorCorrector
from .._core.model import FARKAS, OPTIMUM, RAY, Answer, ProblemData, StandardForm, check, loose_tolerance
from .._core.newton import DirectNewton
from .._core.presolve import standardise
from .._records import Status
from .._reformulation.auxiliary import recession_problem, without_objective
from .._reformulation.balancing import balanced_cones
from .._reformulation.stages import Pipeline
from .._reformulation.units import Sizes, Units
from .._runtime import log
from .._runtime.bookkeeping import LIMITS, PRESOLVE, SETUP, Run
from ..errors import InputError
from .attempt import Attempt
from .best_answer import PROVED, Best, shortfall
from .linear_algebra import corrector_budget, newton_system, repays_single_precision
from .vertex import Vertex, find_vertex, interior_work, is_linear_program

DEFAULT_ITERATIONS = 1000


# An answer within this multiple of the tolerance has met rounding error, and in the same units another
# attempt seldom beats it. A dense Schur complement meets it sooner.
_NEARLY, _NEARLY_DENSE = 30, 200
# Changes of units in a row. Near an optimum, each must gain this factor for another to follow.
_MOST_RESCALINGS = 4
_RESCALING_GAIN = 10
# Likewise, of the coordinates inside the cones. An attempt can carry a coordinate across some 20 digits.
_MOST_BALANCINGS = 6
# Crossover may take this multiple of the work so far. After all restarts, it gets about a second besides.
_SIMPLEX_MULTIPLE, _LAST_SIMPLEX_WORK = 2, 1e9
# A bound on the size of solutions is worth reporting from here on.
_NOTABLE_REACH = 1e3

_WEAKLY_INFEASIBLE = (
    "facial reduction shows that the constraints have no solution, but no certificate of that was found: "
    "the problem is weakly infeasible, or nearly so"
)
_UNATTAINED = (
    "facial reduction gave the optimal value, but the solution or its multipliers are too large to "
    "represent: the optimum is not attained, or its dual's is not"
)


class Search:
    """Holds the best answer over the attempts."""

    __slots__ = ("best", "data", "last", "nearly", "refuted", "run", "tol", "units", "vertex")

    def __init__(self, data: ProblemData, run: Run) -> None:
        self.data = data
        self.run = run
        self.tol = run.settings.tol
        self.nearly = _NEARLY
        self.best = Best(self.tol)
        self.last: Answer | None = None  # iterate of the latest attempt that failed
        self.refuted = False  # the check has turned down a claim, as it does when units are far apart
        self.units: Units | None = None
        self.vertex: Vertex | None = None

    def solve(self) -> None:
        if self.open():
            self.try_attempts()
        best = self.best
        if best.settled and best.settled.claim != RAY:
            return
        if best.value is not None:
            return
        if best.infeasible:
            self.look_for_farkas()
            return
        lost = not (best.settled or best.within(loose_tolerance(self.tol)))
        # Beside a point that is near an optimum, a ray that is not conclusive may yet become so.
        rival = best.ray_error <= loose_tolerance(self.tol)
        if (lost or rival) and self.open():
            self.look_for_ray()
        # A problem that is infeasible on both sides is reported as primal infeasible.
        if lost or best.proves(RAY):
            self.look_for_farkas()

    def try_attempts(self) -> None:
        self.try_presolved()
        if self.best.settled or self.best.infeasible:
            return
        if self.wants_restart():
            self.try_augmented()
        if self.open() and (self.units is None or self.wants_restart()):
            self.try_other_units()
        self.try_simplex(math.inf, _LAST_SIMPLEX_WORK)

    def try_presolved(self) -> None:
        pipeline = self.reformulate(Pipeline(self.data), presolve=True)
        if (method := self.prepare(pipeline)) is None:
            return
        self.attempt(pipeline, method, HOMOGENEOUS if self.best.infeasible else COLD)
        if self.best.settled or self.best.infeasible:
            return
        if pipeline.faced and self.best.value is not None:
            self.note("restarting without facial reduction, whose multipliers are out of range")
            self.try_presolved()
            return
        self.try_simplex(loose_tolerance(self.tol))
        if pipeline.model.nonsymmetric:
            self.try_balanced_cones()
        if self.refuted and self.open():
            self.try_other_units()
        if self.wants_restart():
            self.attempt(pipeline, method, HOMOGENEOUS)

    def try_simplex(self, error: float, extra_work: float = 0) -> None:
        """From an LP's best point if it is that near."""
        start = self.best.optimum
        if start is not None and start.error < error and self.open() and is_linear_program(self.data):
            work = _SIMPLEX_MULTIPLE * interior_work(self.data, self.run) + extra_work
            if vertex := find_vertex(self.data, self.run, start, work, self.best):
                self.vertex = vertex
                self.best.offer(vertex.answer)

    def try_augmented(self) -> None:
        self.note("restarting without presolve, on the augmented system")
        pipeline = self.reformulate(Pipeline(self.data, lenient=True), presolve=False)
        # Without cones, a cold start mends the answers that only the undo of presolve had spoilt.
        starts = (HOMOGENEOUS,) if pipeline.model.cone_count else (HOMOGENEOUS, COLD)
        method = self.prepare(pipeline, augmented=True)
        for start in starts:
            if method is not None and self.wants_restart():
                self.attempt(pipeline, method, start)

    def try_other_units(self) -> None:
        """Those of the data, unless a point has come near an optimum; then those of each last iterate."""
        best, start = self.best, COLD if self.units is None else HOMOGENEOUS
        units = self.units = self.units or Units(self.data)
        for turn in range(_MOST_RESCALINGS):
            near = best.optimum if best.optimum and best.optimum.error <= loose_tolerance(self.tol) else None
            if near is None and turn == 0 and start == COLD:
                sizes = units.of_data()
            elif self.last is None:
                return
            elif near is None or (self.refuted and near.error > self.tol) or units.are_uneven(self.last):
                sizes = units.of_iterate(self.last)
            else:
                return
            if not (self.try_units(units, sizes, start) and self.open()):
                return
            if near is not None and shortfall(best.optimum or near) > shortfall(near) / _RESCALING_GAIN:
                return

    def try_balanced_cones(self) -> None:
        """As long as each attempt ends far from the axis of some cone, in the coordinates of the last."""
        change = None
        for _ in range(_MOST_BALANCINGS):
            if (last := self.last) is None or not self.open():
                return
            if change is not None and balanced_cones(change.data, change.restate(last)) is None:
                return
            if (change := balanced_cones(self.data, last)) is None:
                return
            units = Units(self.data, change)
            self.try_units(units, units.of_iterate(last), COLD)

    def try_units(self, units: Units, sizes: Sizes, start: int) -> bool:
        """False if a side is then out of range, the noise in P is not convex, or memory is short."""
        try:
            pipeline = self.reformulate(units.pipeline(sizes), presolve=False)
            method = self.prepare(pipeline, scaled=False)
        except InputError:
            return False
        if method is not None:
            self.note("restarting in other units")
            self.attempt(pipeline, method, start)
        return True

    def open(self) -> bool:
        """Whether a better answer is wanted, and there is still time for it."""
        return not self.best.good and self.run.monitor.state() == RUNNING

    def wants_restart(self) -> bool:
        """Whether an attempt in the same units may do better."""
        return self.open() and not self.best.within(self.nearly * self.tol)

    def reformulate(self, pipeline: Pipeline, presolve: bool) -> Pipeline:
        if pipeline.proof is None:
            pipeline.orient()
            self.reduce_faces(pipeline, both_sides=presolve)
            if presolve:
                pipeline.reduce()
        self.run.lap(PRESOLVE)
        return pipeline

    def reduce_faces(self, pipeline: Pipeline, both_sides: bool) -> None:
        if (
            pipeline.model.dense_schur
            and self.best.value is None
            and (proof := pipeline.reduce_faces(both_sides))
        ):
            self.best.infeasible = True
            self.best.offer(proof)

    def prepare(
        self, pipeline: Pipeline, augmented: bool = False, scaled: bool = True
    ) -> PredictorCorrector | None:
        """None if the pipeline has found a certificate itself, or time is up."""
        if pipeline.proof is not None:
            self.best.offer(pipeline.answer(pipeline.proof))
        elif self.open():
            method = self.analyse(standardise(pipeline.model, scaled), augmented)
            return method if self.open() else None
        return None

    def analyse(self, form: StandardForm, augmented: bool = False) -> PredictorCorrector:
        return self.method_for(self.newton_system(form, augmented))

    def newton_system(self, form: StandardForm, augmented: bool, nesterov_todd: bool = False) -> DirectNewton:
        try:
            return newton_system(form, self.run.team, nesterov_todd, augmented, self.run.monitor.cut_short)
        finally:
            self.run.lap(SETUP)

    def method_for(self, newton: DirectNewton) -> PredictorCorrector:
        newton.starts_single = repays_single_precision(newton)
        return PredictorCorrector(newton, corrector_budget(newton))

    def attempt(self, pipeline: Pipeline, method: PredictorCorrector, start: int) -> None:
        attempt = Attempt(pipeline, method, self.run, self.best)
        last = attempt.make(start)
        if last is not None:
            self.refuted = self.refuted or attempt.refuted
            self.last = last if last.error < math.inf else self.last
            if pipeline.model.dense_schur:
                self.nearly = _NEARLY_DENSE
            elif self.refuted and not pipeline.model.cone_count:
                self.nearly = 1  # an LP or a QP that converged as a whole has not met rounding error

    def look_for_farkas(self) -> None:
        found = self.side_search("without the objective", without_objective)
        self.best.reach = max(self.best.reach, found.reach)
        if (answer := found.answer) is not None and answer.claim == FARKAS:
            if self.best.proves(RAY):
                self.best = Best(self.tol)
            self.best.offer(answer)
        elif found.within(self.tol) and self.best.proves(FARKAS):
            self.best.certificate = None  # it was not conclusive, and here is a feasible point

    def look_for_ray(self) -> None:
        found = self.side_search("for a ray alone", recession_problem).answer
        if found is not None and found.claim == RAY:
            self.best.offer(check(self.data, RAY, found.x))

    def side_search(self, purpose: str, restate: Callable[[ProblemData], ProblemData]) -> Best:
        search, own = self.sibling(restate(self.data)), self.run.linear_algebra
        if search.open():
            self.note(f"solving {purpose}, in case that gives a certificate")
            search.try_attempts()
        if own != "none":
            self.run.linear_algebra = own
        return search.best

    def sibling(self, data: ProblemData) -> "Search":
        return Search(data, self.run)

    def note(self, text: str) -> None:
        if self.run.settings.verbose:
            log.note(text)

    def conclusion(self) -> tuple[Status, str, Answer]:
        answer, proved = self.final_answer()
        return *(PROVED[answer.claim] if proved else self.explain(answer.error)), answer

    def final_answer(self) -> tuple[Answer, bool]:
        answer, proved = self.best.final(cut_short=self.run.monitor.state() != RUNNING)
        return answer or check(self.data, OPTIMUM), proved

    def explain(self, error: float) -> tuple[Status, str]:
        """The status of a solve that proved nothing."""
        state, loose = self.run.monitor.state(), loose_tolerance(self.tol)
        if self.best.infeasible and state == RUNNING:
            return Status.NUMERICAL_ERROR, _WEAKLY_INFEASIBLE
        if self.best.value is not None and error > loose and state == RUNNING:
            return Status.NUMERICAL_ERROR, _UNATTAINED
        own_limit = state == OUT_OF_ITERATIONS and self.run.settings.max_iterations is None
        stopped = f"progress stopped at an error of {error:.1e}"
        if error <= loose and (state == RUNNING or own_limit):
            return Status.INACCURATE, f"{stopped}, within the looser tolerance {loose:.0e}"
        status, message = LIMITS.get(state, (Status.NUMERICAL_ERROR, f"{stopped}; this is the best iterate"))
        if _NOTABLE_REACH < self.best.reach < math.inf:
            size = 10.0 ** math.floor(math.log10(self.best.reach))
            message += f". No x with all its entries below {size:.0e} in size meets the constraints"
        return status, message
