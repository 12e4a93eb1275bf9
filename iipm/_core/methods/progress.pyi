from ..presolve.program import Point

class Progress:
    tolerance: float
    certificate_tolerance: float
    best: Point
    best_error: float
    def forget(self) -> None: ...
