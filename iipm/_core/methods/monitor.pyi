from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Outcome(IntEnum):
    RUNNING = 0
    CONVERGED = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    STALLED = 4
    OUT_OF_ITERATIONS = 5
    OUT_OF_TIME = 6
    INTERRUPTED = 7
    OUT_OF_BOUNDS = 8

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
    def history(self) -> NDArray[np.void]: ...
