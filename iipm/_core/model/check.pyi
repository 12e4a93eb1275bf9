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
    def __init__(self, problem: Statement, solution: Solution) -> None: ...

def origin(problem: Statement) -> Answer: ...
def as_ray(problem: Statement, x: NDArray[np.float64]) -> Answer: ...
