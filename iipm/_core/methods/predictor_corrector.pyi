from enum import IntEnum

from ..newton.system import Newton
from ..presolve.program import Point
from .monitor import Monitor
from .progress import Progress

class Start(IntEnum):
    COLD = 0
    WARM = 1
    HOMOGENEOUS = 2

class PredictorCorrector:
    newton: Newton
    progress: Progress
    point: Point
    def __init__(self, newton: Newton, correctors: int) -> None: ...
    def start(self, monitor: Monitor, kind: int) -> None: ...
    def run(self, once: bool = False) -> int: ...
    def polished(self) -> Point | None: ...
