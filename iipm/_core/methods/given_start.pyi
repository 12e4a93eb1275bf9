from numpy.typing import ArrayLike

from ..model.model import Stage
from ..model.statement import Statement
from .program_path import ProgramPath

def start_at(
    path: ProgramPath, problem: Statement, lowering: Stage, x: ArrayLike, y: ArrayLike, s: ArrayLike
) -> None: ...
