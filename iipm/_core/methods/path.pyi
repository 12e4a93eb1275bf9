from ..presolve.program import Point

class Path:
    rank: int
    mu: float
    nu: float
    point: Point
    def expected_size(self) -> float: ...
