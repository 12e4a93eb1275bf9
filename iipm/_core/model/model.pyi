from enum import IntEnum

class Kind(IntEnum):
    FREE = 0
    ZERO = 1
    NONNEGATIVE = 2
    SECOND_ORDER = 3
    ROTATED = 4
    PSD = 5
    HERMITIAN = 6

class Claim(IntEnum):
    OPTIMUM = 0
    FARKAS = 1
    RAY = 2

class Model:
    rows: int
    columns: int
    linear: int
    cone_count: int
    entries: int
    semidefinite: bool

class Solution:
    claim: Claim

class Stage:
    model: Model
    proof: Solution | None
    def undo(self, solution: Solution) -> Solution: ...
