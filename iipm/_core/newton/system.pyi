from enum import IntEnum

from ..linalg.team import Team
from ..presolve.program import Program
from .expansion import Expansion
from .reduced import Reduced

class Extra(IntEnum):
    POINTS = 1
    TABLES = 2
    SLICES = 4
    ALL_EXTRAS = 7

class Newton:
    program: Program
    expansion: Expansion
    reduced: Reduced
    extras: int
    solves: int
    cone_flops: float
    schur_flops: float
    def __init__(self, program: Program, team: Team, nesterov_todd: bool) -> None: ...
    def use(self, reduced: Reduced, extras: int) -> None: ...
