from re import Pattern
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .linalg import Matrix

def row_bounds(
    rows: NDArray[Any], names: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.float64], list[str]]: ...
def column_bounds(
    columns: NDArray[Any],
) -> tuple[NDArray[np.float64], NDArray[np.float64], dict[str, int]]: ...
def compress(
    entries: NDArray[Any], rows: int, columns: int, mirror: bool = False
) -> tuple[Matrix, tuple[int, int] | None]: ...

HEADINGS: Pattern[bytes]

class LpParser(Scanner):
    offset: float
    maximize: bool
    blocks: list[tuple[int, int, int, int]]
    first_integer: tuple[str, int] | None
    def __init__(self, data: bytes, name: str) -> None: ...
    def run(self) -> tuple[NDArray[Any], list[Any], NDArray[Any], list[str], NDArray[Any], NDArray[Any]]: ...

class MpsParser(Scanner):
    objective: int
    maximize: bool | None
    blocks: list[tuple[str, str, int, int]]
    long_ranges: dict[int, str]
    several_sets: set[str]
    repeating: set[str]
    alternatives: set[str]
    def __init__(self, data: bytes, name: str, fixed: bool) -> None: ...
    def run(self) -> tuple[NDArray[Any], list[str], NDArray[Any], list[str], NDArray[Any], NDArray[Any]]: ...

class Scanner:
    doubts: dict[str, tuple[int | None, str]]
    @property
    def name(self) -> str: ...
    @property
    def line(self) -> int: ...
    def __init__(self, data: bytes, name: str, comment_marks: bytes, separators: bytes = b"") -> None: ...
    def error(self, cause: str) -> InputError: ...

def quote(text: str) -> str: ...

class TableScanner(Scanner):
    def words(self) -> list[str]: ...
    def whole_line(self) -> bytes: ...
    def numbers(self, count: int, what: str, whole: bool = False) -> NDArray[np.float64]: ...
    def table(
        self, count: int, indices: int, valued: bool, what: str, labelled: bool = False
    ) -> tuple[NDArray[Any], list[str], dict[int, str]]: ...
