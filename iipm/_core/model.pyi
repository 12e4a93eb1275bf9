import numpy as np
from numpy.typing import NDArray

from .cones import ConeList
from .linalg import Matrix

class Answer:
    claim: int
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    s: NDArray[np.float64]
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    error: float
    part_residual: float
    part_gap: float
    defect: float
    reach: float
    def __init__(self, problem: ProblemData, solution: Solution, amplified: bool = False) -> None: ...

def check(
    problem: ProblemData,
    claim: int,
    x: NDArray[np.float64] | None = None,
    y: NDArray[np.float64] | None = None,
    s: NDArray[np.float64] | None = None,
) -> Answer: ...

class Dual(Stage):
    def __init__(self, source: Model) -> None: ...

def dual_rows(model: Model) -> int: ...
def newton_cost(model: Model) -> float: ...
def lower(problem: ProblemData) -> Stage: ...

OPTIMUM: int
PART_ALLOWANCE: int
FARKAS: int
RAY: int

class Model:
    rows: int
    columns: int
    linear: int
    cone_count: int
    entries: int
    dense_schur: bool
    nonsymmetric: bool

class Solution:
    @property
    def size(self) -> float: ...
    claim: int

class Stage:
    model: Model
    proof: Solution | None
    def undo(self, solution: Solution) -> Solution: ...

STANDARD: int
INEQUALITY: int
LINEAR: int

class ProblemData:
    form: int
    rows: int
    columns: int
    A: Matrix
    P: Matrix | None
    c: NDArray[np.float64]
    b: NDArray[np.float64] | None
    lower: NDArray[np.float64] | None
    upper: NDArray[np.float64] | None
    row_lower: NDArray[np.float64] | None
    row_upper: NDArray[np.float64] | None
    cones: ConeList | None
    offset: float
    sign: float
    def __init__(
        self,
        form: int,
        c: object,
        A: object,
        P: object,
        constraints: tuple[object, ...],
        offset: object,
        maximize: object,
    ) -> None: ...
    def with_vectors(self, changes: dict[str, object]) -> ProblemData | None: ...

class Point: ...

class StandardForm:
    columns: int
    equations: int
    free: int
    boxed: int
    linear: int
    conic: int
    span: int
    quadratic: bool
    model: Model
    def solution(self, point: Point, claim: int) -> Solution: ...

def loose_tolerance(tol: float) -> float: ...
def real_array(value: object, name: str) -> NDArray[np.float64]: ...
