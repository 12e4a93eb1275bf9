import numpy as np
from numpy.typing import NDArray

class Judge:
    residual: float
    defect: float
    conclusive: bool
    def solution(self) -> tuple[NDArray[np.float64], NDArray[np.float64], float, float, float]: ...
    def proof(self) -> NDArray[np.float64]: ...
