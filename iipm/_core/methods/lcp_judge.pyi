import numpy as np
from numpy.typing import NDArray

class Judge:
    residual: float
    error: float
    proof: NDArray[np.float64] | None
    proof_error: float
    conclusive: bool
    def solution(self) -> tuple[NDArray[np.float64], NDArray[np.float64], float, float, float]: ...
