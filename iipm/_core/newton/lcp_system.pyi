from collections.abc import Callable

from .complementarity import Complementarity
from .lcp_matrix import NewtonMatrix

class ComplementarityNewton:
    problem: Complementarity
    matrix: NewtonMatrix
    def __init__(self, problem: Complementarity, stop: Callable[[], bool]) -> None: ...
