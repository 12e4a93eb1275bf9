from ..newton.lcp_system import ComplementarityNewton
from .lcp_judge import Judge
from .monitor import Monitor

class ComplementarityLoop:
    judge: Judge
    def __init__(self, newton: ComplementarityNewton, monitor: Monitor, tolerance: float) -> None: ...
    def run(self, size: float) -> int: ...
