from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..linalg.sparse import Matrix

class Values(IntEnum):
    FINITE = 0
    BOUNDS = 1

def take_vector(value: object, name: str, length: int, allowed: int) -> NDArray[np.float64]: ...
def take_matrix(value: object, name: str, columns: int) -> Matrix: ...
