from typing import Any

from .model import ProblemData

UNSOLVED: int
ACTIVE_SET: int
DENSE_INTERIOR: int
FIGURES: int

class SmallSolver:
    tries_active: bool
    tries_interior: bool
    def takes(self, problem: ProblemData) -> bool: ...
    def solve(self, problem: ProblemData, tol: float, warm: bool, way: int) -> tuple[Any, ...] | None: ...

def small_solver(
    problem: ProblemData, most_steps: int | None, in_batch: bool = False
) -> SmallSolver | None: ...

class Stack:
    def __init__(
        self, solvers: list[Any], arrays: dict[str, Any], x: Any, y: Any, s: Any, tol: float
    ) -> None: ...
    def solve(self, first: int, end: int, wanted: Any, figures: Any) -> None: ...
    def differentiate(
        self, first: int, end: int, wanted: Any, a: Any, g: Any, done: Any, settle: bool
    ) -> None: ...
