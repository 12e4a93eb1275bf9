from ..linalg.team import Team
from ..model.model import Model
from ..presolve.program import Program
from .expansion import Expansion
from .reduced import Reduced

class Newton:
    program: Program
    expansion: Expansion
    reduced: Reduced
    solves: int
    cone_flops: float
    schur_flops: float
    def __init__(self, program: Program, team: Team, nesterov_todd: bool) -> None: ...
    def use(self, reduced: Reduced) -> None: ...

def working_bytes(model: Model, nesterov_todd: bool, threads: int) -> float: ...
