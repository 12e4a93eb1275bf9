from ..linalg.factor import Factor
from .expansion import Expansion

class Reduced:
    rows: int
    kept: int
    order: int
    dense: bool
    assembly_flops: float
    blas_flops: float
    factor: Factor
    def __init__(self, expansion: Expansion, longest: int) -> None: ...
