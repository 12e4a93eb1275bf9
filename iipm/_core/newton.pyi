from collections.abc import Callable

from .cones import Product
from .linalg import Factor, Team
from .model import StandardForm

class Expansion:
    form: StandardForm
    clique_flops: float
    longest: int
    def __init__(self, form: StandardForm, team: Team, nesterov_todd: bool) -> None: ...
    def count_longer(self, length: int) -> int: ...
    def least_core(self, per_column: float) -> tuple[int, float]: ...
    def products(self, limit: int) -> float: ...

class Reduced:
    rows: int
    kept: int
    order: int
    dense: bool
    assembly_flops: float
    blas_flops: float
    factor: Factor
    def __init__(
        self, expansion: Expansion, longest: int, stop: Callable[[], bool] | None = None
    ) -> None: ...

def working_bytes(form: StandardForm, nesterov_todd: bool, threads: int) -> float: ...
def factor_bytes(reduced: Reduced) -> float: ...
def extra_bytes(form: StandardForm, reduced: Reduced) -> tuple[tuple[int, float], ...]: ...
def data_bytes(form: StandardForm) -> float: ...

POINTS: int
TABLES: int
SLICES: int
ALL_EXTRAS: int

class Newton:
    form: StandardForm
    cones: Product
    extras: int

class DirectNewton(Newton):
    starts_single: bool
    expansion: Expansion
    reduced: Reduced
    def __init__(self, expansion: Expansion, reduced: Reduced, extras: int) -> None: ...
