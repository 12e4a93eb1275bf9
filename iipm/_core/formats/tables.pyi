from typing import Any

import numpy as np
from numpy.typing import NDArray

from .scanner import Scanner

class TableScanner(Scanner):
    def words(self) -> list[str]: ...
    def whole_line(self) -> bytes: ...
    def numbers(self, count: int, what: str, whole: bool = False) -> NDArray[np.float64]: ...
    def table(
        self, count: int, indices: int, valued: bool, what: str, labelled: bool = False
    ) -> tuple[NDArray[Any], list[str], dict[int, str]]: ...
