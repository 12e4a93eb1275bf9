from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..linalg.sparse import Matrix

def row_bounds(
    rows: NDArray[Any], names: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.float64], list[str]]: ...
def column_bounds(
    columns: NDArray[Any],
) -> tuple[NDArray[np.float64], NDArray[np.float64], dict[str, int]]: ...
def compress(
    entries: NDArray[Any], rows: int, columns: int, mirror: bool = False
) -> tuple[Matrix, tuple[int, int] | None]: ...
