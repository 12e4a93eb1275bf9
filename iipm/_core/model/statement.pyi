from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...cones import Cone
from ..linalg.sparse import Matrix

class Form(IntEnum):
    STANDARD = 0
    INEQUALITY = 1
    LINEAR = 2

class Blocks:
    cones: tuple[Cone, ...]

class Statement:
    form: Form
    rows: int
    columns: int
    A: Matrix
    P: Matrix | None
    c: NDArray[np.float64]
    b: NDArray[np.float64] | None
    lower: NDArray[np.float64] | None
    upper: NDArray[np.float64] | None
    row_lower: NDArray[np.float64] | None
    row_upper: NDArray[np.float64] | None
    blocks: Blocks | None
    offset: float
    sign: float
    def __init__(
        self,
        form: int,
        c: object,
        A: object,
        P: object,
        constraints: tuple[object, ...],
        offset: object,
        maximize: object,
    ) -> None: ...

def take_blocks(cones: object, size: int, covered: str) -> Blocks: ...
