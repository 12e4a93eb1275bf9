from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...cones import Cone
from ..linalg.sparse import Matrix
from ..linalg.team import Team

class Complementarity:
    size: int
    free: int
    given_M: Matrix
    given_q: NDArray[np.float64]
    largest_entry: float
    q_norm: float
    def __init__(
        self, M: object, q: object, cones: Iterable[Cone] | None, equilibrated: bool, team: Team
    ) -> None: ...
