import numpy as np
from numpy.typing import NDArray

from .methods import Monitor
from .model import Answer, ProblemData

Floats = NDArray[np.float64]

BASIC: int
AT_LOWER: int
AT_UPPER: int
FREE_AT_ZERO: int

class Crossover:
    pivots: int
    work: float
    def __init__(
        self, problem: ProblemData, monitor: Monitor, x: Floats, y: Floats, row_units: Floats | None = None
    ) -> None: ...
    def push(self, most_work: float) -> bool: ...
    def clean_up(self, most_work: float) -> int | None: ...
    def answer(self, claim: int, noise: float = 0) -> Answer: ...
    def tighten(self, factor: float) -> None: ...
    def positions(self) -> NDArray[np.intc]: ...

def find_ranges(
    problem: ProblemData, x: Floats, positions: NDArray[np.intc]
) -> tuple[Floats, Floats, Floats]: ...
