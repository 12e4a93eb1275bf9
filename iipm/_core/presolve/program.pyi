from ..model.model import Model, Solution

class Point: ...

class Program:
    rows: int
    columns: int
    equations: int
    free: int
    boxed: int
    linear: int
    conic: int
    quadratic: bool
    model: Model
    def __init__(self, model: Model, scaled: bool = True) -> None: ...
    def solution(self, point: Point, claim: int) -> Solution: ...
