from typing import Any

from .model import ProblemData

UNSOLVED: int
ACTIVE_SET: int
DENSE_INTERIOR: int
FIGURES: int

class Results:
    def __init__(
        self, result_type: type, timings_type: type, history_type: Any, fields: Any, serial_blas_for: Any
    ) -> None: ...
    def of_member(self, x: Any, y: Any, s: Any, figures: list[float], seconds: float) -> Any: ...

class SmallEntry:
    allowed: bool
    def __init__(self, results: Results, settings: tuple[Any, ...]) -> None: ...
    def batch_solver(self, problem: ProblemData) -> Any: ...
    def solve(self, problem: ProblemData, warm: bool) -> Any: ...

def copy_members(arrays: dict[str, Any], threads: int) -> dict[str, tuple[Any, Any]]: ...

class Stack:
    def __init__(
        self, solvers: list[Any], arrays: dict[str, Any], x: Any, y: Any, s: Any, tol: float
    ) -> None: ...
    def solve(self, first: int, end: int, wanted: Any, figures: Any) -> None: ...
    def differentiate(
        self, first: int, end: int, wanted: Any, a: Any, g: Any, done: Any, settle: bool
    ) -> None: ...
