"""The best answer of a solve so far, and what it proves."""

import math

from ._core.model.check import Answer
from ._core.model.model import Claim
from ._core.model.statement import Statement
from .cones import SecondOrder
from .result import Status

OPTIMUM, FARKAS, RAY = map(int, Claim)

PROVED = {
    OPTIMUM: (Status.OPTIMAL, "the residuals and the gap are within the tolerance"),
    FARKAS: (Status.PRIMAL_INFEASIBLE, "the constraints have no solution; y is the certificate"),
    RAY: (Status.DUAL_INFEASIBLE, "the objective improves without limit along the ray x"),
}

# Each part of a problem is solved to this many times the tolerance in its own size, where that can be done.
_PART = 100
# A part with a residual above this share of its own terms may have no solution at all.
_DOUBTFUL = 1e-3
# `tol` may not loosen a certificate.
_CERTIFICATE_TOLERANCE = 1e-8
# A certificate with a defect leaves room for a solution whose terms cancel to as many digits. The search
# for one goes on until that is this unlikely; further with second-order cones, where squares cancel so.
_CONCLUSIVE, _CONCLUSIVE_WITH_SQUARES = 1e-10, 1e-14


def loose_tolerance(tol: float) -> float:
    """Within which an answer is `inaccurate`."""
    return max(math.sqrt(tol), 1e-4)


def shortfall(optimum: Answer) -> float:
    """Nothing more is asked of an optimum once this is within the tolerance."""
    return max(optimum.error, optimum.part_residual / _PART, optimum.part_gap / _PART)


def is_doubtful(optimum: Answer) -> bool:
    return optimum.part_residual > _DOUBTFUL


class Best:
    __slots__ = ("answer", "reach", "settled", "statement", "tol")

    def __init__(self, statement: Statement, tol: float) -> None:
        self.statement, self.tol = statement, tol
        self.answer: Answer | None = None  # an optimum however poor, or a certificate that holds
        self.settled = False  # no other answer could displace it
        self.reach = 0.0  # no solution has all its entries smaller than this

    def offer(self, answer: Answer) -> None:
        if answer.claim == OPTIMUM:
            settled = shortfall(answer) <= self.tol
        else:
            self.reach = max(self.reach, answer.reach)
            if answer.error > min(self.tol, _CERTIFICATE_TOLERANCE):
                return
            settled = self._is_conclusive(answer)
        if (
            settled
            or self.answer is None
            or (not self.settled and self._rank(answer) < self._rank(self.answer))
        ):
            self.answer, self.settled = answer, settled

    def claims(self, claim: int, within: float) -> bool:
        return self.answer is not None and self.answer.claim == claim and self.answer.error <= within

    @property
    def error(self) -> float:
        return math.inf if self.answer is None else self.answer.error

    def _is_conclusive(self, certificate: Answer) -> bool:
        blocks = self.statement.blocks
        squares = blocks is not None and SecondOrder in map(type, blocks.cones)
        return certificate.defect <= (_CONCLUSIVE_WITH_SQUARES if squares else _CONCLUSIVE)

    def _rank(self, answer: Answer) -> tuple[int, float]:
        """A point that is near an optimum in every part outranks a certificate that is not conclusive."""
        if answer.claim != OPTIMUM:
            return 2, answer.error
        near = answer.error <= loose_tolerance(self.tol) and not is_doubtful(answer)
        if answer.error <= self.tol:
            return (0 if near else 3), shortfall(answer)
        return (1 if near and not self.claims(OPTIMUM, self.tol) else 4), answer.error
