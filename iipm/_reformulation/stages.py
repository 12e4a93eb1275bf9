"""The reformulations between the user's problem and the model that is iterated on."""

import math

from .._core.model import (
    INEQUALITY,
    OPTIMUM,
    Answer,
    Dual,
    ProblemData,
    Solution,
    Stage,
    dual_rows,
    lower,
    newton_cost,
)
from .._core.presolve import (
    decompose,
    drop_far_bounds,
    find_hermitian,
    fold,
    presolve,
    reduce_face,
    split_power_cones,
)
from .light_cones import light_cones
from .noise import without_noise
from .variable_change import VariableChange

# Each reduction costs a pass over the data, and one may lead to another.
_MOST_FACES = 4
# Undoing the stages has made a solution huge if it has grown by this factor.
_AMPLIFIED = 1e6


class Pipeline:
    """Starts as the plain lowering, in which the inequality form stands as its dual.

    `data` is the outcome of the last of the `changes`. `lenient` drops every row that may be noise.
    """

    __slots__ = ("changes", "data", "faced", "model", "proof", "stages", "swapped")

    def __init__(
        self, data: ProblemData, changes: tuple[VariableChange, ...] = (), lenient: bool = False
    ) -> None:
        self.data, self.changes = data, changes
        self.swapped = data.form == INEQUALITY
        self.stages: list[Stage] = []
        self.faced = False  # facial reduction has changed the model
        self.add(lower(without_noise(data, sided=lenient)))

    def add(self, stage: Stage) -> None:
        self.stages.append(stage)
        self.model = stage.model
        self.proof = stage.proof

    def dualise(self, dual: Stage | None = None) -> None:
        self.add(dual or Dual(self.model))
        self.swapped = not self.swapped

    def orient(self) -> None:
        """Choose between a conic problem and its dual, and split the cones that are too large to scale."""
        if self.model.dense_schur and (stage := find_hermitian(self.model)):
            self.add(stage)
        model, data = self.model, self.data
        if model.cone_count == 0:
            # Without cones both have the same augmented system, and presolve does best on the user's own.
            if self.swapped:
                self.dualise()
        elif self.swapped or data.P is None:
            cost = newton_cost(model)
            if dual_rows(model) < (model.rows if model.dense_schur else cost):
                dual = Dual(model)
                # Copies of a matrix variable hide its faces.
                hidden = self.swapped and model.dense_schur
                if newton_cost(dual.model) < cost or (hidden and reduce_face(dual.model, False)):
                    self.dualise(dual)
        if model.nonsymmetric and (trees := split_power_cones(self.model)):
            self.add(trees)

    def reduce_faces(self, both_sides: bool) -> Answer | None:
        """Of the user's constraints, and then of their dual's. In the other order, a duality gap would show.

        If the first have no solution, this returns the certificate, though it may not hold.
        """
        for dual in (self.swapped, not self.swapped)[: 1 + both_sides]:
            for _ in range(_MOST_FACES):
                if not (self.model.dense_schur and (stage := reduce_face(self.model, dual))):
                    break
                if stage.proof is not None:
                    return self.answer(stage.proof) if dual == self.swapped else None
                self.add(stage)
                self.faced = True
        return None

    def reduce(self) -> None:
        """Presolve."""
        if stage := fold(self.model):
            self.add(stage)
        if stage := presolve(self.model):
            self.add(stage)
        self.reshape()

    def reshape(self) -> None:
        """The stages whose outcome seldom changes with the values of the data."""
        if self.proof is None and self.model.dense_schur and (stage := decompose(self.model)):
            self.add(stage)
        if self.proof is None and (relaxed := drop_far_bounds(self.model)):
            self.add(relaxed)

    def answer(self, solution: Solution) -> Answer:
        """Undo every stage, and check the outcome on the user's data."""
        size = solution.size
        for stage in reversed(self.stages[1:]):
            solution = stage.undo(solution)
        amplified = solution.size > _AMPLIFIED * size
        answer = Answer(self.data, self.stages[0].undo(solution), amplified)
        if answer.claim != OPTIMUM and answer.error < math.inf and (turned := light_cones(self.data)):
            answer = turned.confirm(answer)
        for change in reversed(self.changes):
            answer = change.undo(answer)
        return answer

    @property
    def sign(self) -> float:
        """The user's objective over the model's."""
        sign = -self.data.sign if self.swapped else self.data.sign
        return sign / self.changes[-1].weight if self.changes else sign
