from typing import Any

from numpy.typing import NDArray

from .scanner import Scanner

class MpsParser(Scanner):
    objective: int
    maximize: bool | None
    blocks: list[tuple[str, str, int, int]]
    doubts: dict[str, tuple[int, str]]
    long_ranges: dict[int, str]
    several_sets: set[str]
    repeating: set[str]
    alternatives: set[str]
    def __init__(self, data: bytes, name: str, fixed: bool) -> None: ...
    def run(self) -> tuple[NDArray[Any], list[str], NDArray[Any], list[str], NDArray[Any], NDArray[Any]]: ...
