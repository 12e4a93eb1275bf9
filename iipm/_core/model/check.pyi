import numpy as np
from numpy.typing import NDArray

from .model import Claim, Solution
from .statement import Statement

class Answer:
    claim: Claim
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    error: float
    part_residual: float
    part_gap: float
    defect: float
    reach: float
    def __init__(self, problem: Statement, solution: Solution) -> None: ...

def check(
    problem: Statement,
    claim: int,
    x: NDArray[np.float64] | None = None,
    y: NDArray[np.float64] | None = None,
    s: NDArray[np.float64] | None = None,
) -> Answer: ...
