from ..newton.system import Newton
from ..presolve.program import Point
from .monitor import Monitor
from .progress import Progress

class PredictorCorrector:
    newton: Newton
    progress: Progress
    point: Point
    homogeneous: bool
    def __init__(self, newton: Newton, tolerance: float, correctors: int) -> None: ...
    def start(self, monitor: Monitor, homogeneous: bool) -> None: ...
    def run(self) -> int: ...
    def demand(self, claim: int, factor: float) -> None: ...
