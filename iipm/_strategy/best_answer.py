"""The best answer of a solve so far, and what it proves."""

import math

from .._core.model import FARKAS, OPTIMUM, PART_ALLOWANCE, RAY, Answer, loose_tolerance
from .._records import Status

PROVED = {
    OPTIMUM: (Status.OPTIMAL, "the residuals and the gap are within the tolerance"),
    FARKAS: (Status.PRIMAL_INFEASIBLE, "the constraints have no solution; y is the certificate"),
    RAY: (Status.DUAL_INFEASIBLE, "the objective improves without limit along the ray x"),
}

# No restart is made for a small part that is within this factor of its allowance.
_GOOD = 30
# A part with a residual above this share of its own terms may have no solution at all.
_DOUBTFUL = 1e-3
# `tol` may not loosen a certificate.
_CERTIFICATE_TOLERANCE = 1e-8
# A certificate with a defect leaves room for a solution whose terms cancel to as many digits. The search
# for one goes on until the defect is mere rounding.
_CONCLUSIVE = 1e-13


def shortfall(optimum: Answer) -> float:
    """Nothing more is asked of an optimum once this is within the tolerance."""
    return max(optimum.error, optimum.part_residual / PART_ALLOWANCE, optimum.part_gap / PART_ALLOWANCE)


def is_doubtful(optimum: Answer) -> bool:
    return optimum.part_residual > _DOUBTFUL


class Best:
    __slots__ = ("certificate", "infeasible", "optimum", "ray_error", "reach", "settled", "tol", "value")

    def __init__(self, tol: float) -> None:
        self.tol = tol
        self.optimum: Answer | None = None  # however poor
        self.certificate: Answer | None = None  # that holds
        self.settled: Answer | None = None  # one of them, once no other answer could displace it
        self.infeasible = False  # as the problem's structure shows, with or without a certificate
        self.value: float | None = None  # the optimal one, if that is known without an answer that holds
        self.reach = 0.0  # no solution has all its entries smaller than this
        self.ray_error = math.inf  # the least of any ray, whether or not it holds

    def offer(self, answer: Answer) -> None:
        if self.infeasible and answer.claim != FARKAS:
            return
        if self.value is not None and not self._agrees(answer, self.value):
            return
        if answer.claim == OPTIMUM:
            if shortfall(answer) <= self.tol:
                self.optimum = self.settled = answer
            elif self.optimum is None or self._rank(answer) < self._rank(self.optimum):
                self.optimum = answer
            return
        self.reach = max(self.reach, answer.reach)
        if answer.claim == RAY:
            self.ray_error = min(self.ray_error, answer.error)
        if answer.error > min(self.tol, _CERTIFICATE_TOLERANCE):
            return
        if answer.defect <= _CONCLUSIVE:
            self.certificate = self.settled = answer
        elif self.certificate is None or answer.defect < self.certificate.defect:
            self.certificate = answer

    @property
    def answer(self) -> Answer | None:
        """A point that is near an optimum in every part outranks a certificate that is not conclusive."""
        return self.settled or self.within(loose_tolerance(self.tol)) or self.certificate or self.optimum

    @property
    def error(self) -> float:
        return math.inf if (answer := self.answer) is None else answer.error

    @property
    def good(self) -> bool:
        """Whether more work would not repay itself."""
        if self.settled is not None:
            return True
        return (optimum := self.within(self.tol)) is not None and shortfall(optimum) <= _GOOD * self.tol

    def within(self, error: float) -> Answer | None:
        """The optimum, if it is that near and no part of it is in doubt."""
        optimum = self.optimum
        return (
            optimum if optimum is not None and optimum.error <= error and not is_doubtful(optimum) else None
        )

    def final(self, cut_short: bool) -> tuple[Answer | None, bool]:
        """The answer to give, and whether it proves its claim.

        What is still in doubt when a limit ends the search is not claimed.
        """
        if self.settled is not None:
            return self.settled, True
        if self.infeasible and self.certificate is None:
            return None, False
        if cut_short and not self.within(self.tol):
            return self.optimum, False
        return self.answer, self.error <= self.tol

    def proves(self, claim: int) -> bool:
        return (answer := self.answer) is not None and answer.claim == claim and answer.error <= self.tol

    def _agrees(self, answer: Answer, value: float) -> bool:
        return abs(answer.objective - value) <= PART_ALLOWANCE * self.tol * (1 + abs(value))

    def _rank(self, optimum: Answer) -> tuple[float, float]:
        return max(optimum.error, self.tol), shortfall(optimum)
