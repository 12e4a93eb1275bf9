"""The reformulations between the user's problem and the model that is iterated on."""

import math

from ._core.model.check import Answer
from ._core.model.duality import Dual, burden, dual_rows
from ._core.model.lowering import lower
from ._core.model.model import Claim, Solution, Stage
from ._core.model.statement import Form, Statement
from ._core.presolve.chordal import decompose
from ._core.presolve.far_bounds import drop_far_bounds
from ._core.presolve.reduce import presolve
from ._light_cones import light_cones
from ._noise import without_noise
from ._restate import Restatement

_INEQUALITY, _OPTIMUM = int(Form.INEQUALITY), int(Claim.OPTIMUM)


class Pipeline:
    """Starts as the plain lowering, in which the inequality form stands as its dual.

    With restatements, `statement` is the outcome of the last. `lenient` drops every row that may be noise.
    """

    __slots__ = ("model", "proof", "restatements", "stages", "statement", "swapped")

    def __init__(
        self, statement: Statement, restatements: tuple[Restatement, ...] = (), lenient: bool = False
    ) -> None:
        self.statement, self.restatements = statement, restatements
        self.swapped = statement.form == _INEQUALITY
        self.stages: list[Stage] = []
        self.add(lower(without_noise(statement, sided=lenient)))

    def add(self, stage: Stage) -> None:
        self.stages.append(stage)
        self.model = stage.model
        self.proof = stage.proof

    def dualise(self, dual: Stage | None = None) -> None:
        self.add(dual or Dual(self.model))
        self.swapped = not self.swapped

    def orient(self) -> None:
        """Choose between a conic problem and its dual."""
        model, statement = self.model, self.statement
        if model.cone_count == 0:
            # Without cones both have the same augmented system, and presolve does best on the user's own.
            if self.swapped:
                self.dualise()
        elif self.swapped or statement.P is None:
            cost = burden(model)
            if dual_rows(model) < (model.rows if model.semidefinite else cost):
                dual = Dual(model)
                if burden(dual.model) < cost:
                    self.dualise(dual)

    def reduce(self) -> None:
        """Presolve."""
        if stage := presolve(self.model):
            self.add(stage)
        self.reshape()

    def reshape(self) -> None:
        """The stages whose outcome seldom changes with the values of the data."""
        if self.proof is None and self.model.semidefinite and (stage := decompose(self.model)):
            self.add(stage)
        if self.proof is None and (relaxed := drop_far_bounds(self.model)):
            self.add(relaxed)

    def answer(self, solution: Solution) -> Answer:
        """Undo every stage, and check the outcome on the user's data."""
        for stage in reversed(self.stages):
            solution = stage.undo(solution)
        answer = Answer(self.statement, solution)
        if answer.claim != _OPTIMUM and answer.error < math.inf and (turned := light_cones(self.statement)):
            answer = turned.confirm(answer)
        for restatement in reversed(self.restatements):
            answer = restatement.undo(answer)
        return answer

    @property
    def sign(self) -> float:
        """The user's objective over the model's."""
        sign = -self.statement.sign if self.swapped else self.statement.sign
        return sign / self.restatements[-1].weight if self.restatements else sign
