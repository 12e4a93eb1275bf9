from .model import Stage
from .statement import Statement

def lower(problem: Statement) -> Stage: ...
