from collections.abc import Callable
from typing import Any

from .model import Point
from .newton import DirectNewton, Newton

RUNNING: int
CONVERGED: int
INFEASIBLE: int
UNBOUNDED: int
STALLED: int
OUT_OF_ITERATIONS: int
OUT_OF_TIME: int
INTERRUPTED: int
OUT_OF_BOUNDS: int

class Monitor:
    limit: int
    sign: float
    swapped: bool
    iterations: int
    exception: BaseException | None
    def __init__(
        self, limit: int, seconds: float, listener: Callable[[tuple[Any, ...]], object] | None
    ) -> None: ...
    def state(self) -> int: ...
    def cut_short(self) -> bool: ...
    def history(self) -> bytes: ...

COLD: int
WARM: int
HOMOGENEOUS: int

class PredictorCorrector:
    newton: DirectNewton
    progress: Progress
    best: BestPoint
    latest: Point
    def __init__(self, newton: Newton, correctors: int) -> None: ...
    def start(self, monitor: Monitor, kind: int) -> None: ...
    def run(self, once: bool = False) -> int: ...
    def polished(self) -> Point | None: ...

class BestPoint:
    def forget(self) -> None: ...
    def point(self, latest: Point) -> Point: ...

class Progress:
    def take_scales(self) -> None: ...
    def require(self, tolerance: float) -> None: ...
    def demand(self, claim: int, factor: float) -> None: ...
