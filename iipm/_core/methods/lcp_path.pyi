import numpy as np
from numpy.typing import NDArray

from ..newton.lcp_system import ComplementarityNewton
from .lcp_judge import Judge
from .monitor import Monitor
from .path import Path

class ComplementarityPath(Path):
    judge: Judge
    def __init__(self, newton: ComplementarityNewton, monitor: Monitor, tolerance: float) -> None: ...
    def prefer_latest(self) -> None: ...
    def latest_excess(self) -> NDArray[np.float64]: ...
