from ..newton.system import Newton
from ..presolve.program import Program
from .monitor import Monitor
from .path import Path
from .progress import Progress

class ProgramPath(Path):
    program: Program
    progress: Progress
    def __init__(self, newton: Newton, monitor: Monitor, exact: bool) -> None: ...

class EmbeddedPath(ProgramPath): ...
